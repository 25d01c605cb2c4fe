//! The examples at the end of the help.

/// Each is a command and, after two spaces, what it does. It is shown in the help of its own command.
const EXAMPLES: &str = r#"
fix 12 14  one run for each issue
fix 12 --agent claude --agent codex  race two agents, and let the proof pick
fix --text "Totals skip the last item"  with no GitHub; it ends in a local branch
fix PR#34  follow up a pull request of yours
task "Rename Ledger to Book" --max-cost 2  free-form work, on a budget
review  your branch, against the default one
review --pr 34  a pull request
verify 34  prove anyone's pull request
verify --base main --head HEAD --json  as a step in CI
show 12  the run for issue 12
wait k3f9 --timeout 20m  until it needs you
log 12 --follow  watch the agent work
diff 12 --files  just the names
diff k3f9 --since 2  what changed after checkpoint 2
answer 12 continue  pick an option that `darn show` lists
reply 12 "Keep the old name too"  ask for a change
reply 12 "Why round here?" --at src/split.py:8  about one line
rewind 12  list the checkpoints
rewind 12 2  go back to one
drop 12 README.md  take a file out of the proposal
edit 12 --title "Keep the last cent"  reword the pull request
approve 12  read the diff and the proof, and be asked
approve k3f9 --digest 680a763  in a script
allow 12 docs.example.com --remember  for later runs too
commands 12 --test "make check" --remember  correct the test command
try 12 "pytest -x"  on a throwaway copy
retry 12 --stage fix  do one stage again
pick 12 2 --with-test 3  attempt 2, with the test of attempt 3 too
history 12 --squash  one commit
issues --label bug rounding  open bugs that mention rounding
repo add  the clone that you are in
repo prefs --agent codex  this repository's usual agent
auth login  paste a token, unseen
agent key claude  save an API key in the keyring
machine add builder.example.com  run there, and see it here
doctor --report  write darn-report.txt for a bug report
completions bash  load it with: source <(darn completions bash)
manual  read it with: darn manual | man -l -
"#;

const FIRST_STEPS: &str = r#"
demo  take the offline tour
doctor  check this machine
fix 12  start a fix of issue 12, in the clone that you are in
wait 12  until it needs you
approve 12  read the diff and the proof, and publish
"#;

pub fn add(darn: clap::Command) -> clap::Command {
    darn.after_help(help(FIRST_STEPS.lines())).mut_subcommands(|command| {
        let own: Vec<_> = EXAMPLES.lines().filter(|line| line.split(' ').next() == Some(command.get_name())).collect();
        if own.is_empty() { command } else { command.after_help(help(own.into_iter())) }
    })
}

fn help<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let examples: Vec<_> = lines.filter_map(|line| line.split_once("  ")).collect();
    let width = examples.iter().map(|(words, _)| words.len()).max().unwrap_or(0);
    examples
        .iter()
        .fold("Examples:".to_owned(), |text, (words, what)| format!("{text}\n  darn {words:width$}  # {what}"))
}
