//! Pull requests and their rounds.

use darn_model::{CheckState, Ci, Gap, HistoryEdit, Hold, Lesson, LessonFate, Sort};
use darn_protocol::{CommitView, ItemSource, ItemStatus, ItemView, PullView, RunRef, RunView};

use super::{bullets, clip, facts, headed, indent, one_line, repos::in_repo, section, table, when};

pub fn list(pulls: &[PullView], repo: Option<&str>) -> String {
    let Some(first) = pulls.iter().find(|pull| pull.run.is_none()).or(pulls.first()) else {
        return format!("You have no open pull request here.\n\nNext: {}", in_repo("darn issues", repo));
    };
    let row = |pull: &PullView| {
        let closes: Vec<_> = pull.closes.iter().map(|number| format!("#{number}")).collect();
        let title = format!("{}{}", clip(&pull.title, 60), if pull.draft { " (draft)" } else { "" });
        [
            format!("#{}", pull.number),
            title,
            clip(&pull.branch, 30),
            closes.join(" "),
            pull.run.clone().unwrap_or_default().to_string(),
        ]
    };
    let next = match &first.run {
        Some(run) => format!("darn round show {run}"),
        None => in_repo(&format!("darn fix PR#{}", first.number), repo),
    };
    format!("{}\nNext: {next}", headed(["PR", "TITLE", "BRANCH", "CLOSES", "RUN"], pulls.iter().map(row)))
}

pub fn commits(commits: &[CommitView], run: &RunRef) -> String {
    let row = |commit: &CommitView| {
        let author = if commit.own { "you".to_owned() } else { clip(&commit.author, 24) };
        [commit.id.chars().take(7).collect(), author, clip(commit.message.lines().next().unwrap_or_default(), 72)]
    };
    format!("{}\nNext: darn history {run} --squash", headed(["COMMIT", "AUTHOR", "SUBJECT"], commits.iter().map(row)))
}

pub fn follow_up(run: &RunView) -> String {
    let Some(pull) = &run.follow_up else { return String::new() };
    let with = |state| pull.checks.iter().filter(|check| check.state == state).count();
    let checks = match pull.ci {
        Ci::Unknown => "unknown".to_owned(),
        Ci::None => "none has reported".to_owned(),
        Ci::Pending => format!("{} of {} still run", with(CheckState::Pending), pull.checks.len()),
        Ci::Failed => {
            format!("{} of {} failed: {}", with(CheckState::Failed), pull.checks.len(), run.failing_checks.join(", "))
        }
        Ci::Passed => format!("all {} pass", pull.checks.len()),
    };
    let age = pull.synced_at.map_or("never".to_owned(), when);
    let rows = facts([
        ("Checks", Some(checks)),
        ("Conflicts", Some(pull.conflicts.join(", "))),
        ("Open threads", (pull.open_threads > 0).then(|| pull.open_threads.to_string())),
        ("Approved by", Some(pull.approved_by.join(", "))),
        ("Changes asked by", Some(pull.changes_requested_by.join(", "))),
        (
            "Synced",
            Some(pull.stale.as_ref().map_or(age.clone(), |error| format!("{age}, and OUT OF DATE. {}", error.message))),
        ),
    ]);
    let draft = if pull.draft { ", a draft" } else { "" };
    let mut text = section(&format!("Pull request #{}{draft}", run.pr_number.map_or(0, |number| number.0)), &rows);
    let items = |items: &[ItemView]| items.iter().map(item).collect::<String>();
    match (&pull.round, pull.past.first()) {
        (Some(round), _) => text += &section(&format!("Round {}", round.number), &items(&round.items)),
        (None, Some(last)) if last.sent.is_empty() => {
            text += &section(&format!("Round {}, which sent nothing", last.number), &items(&last.items))
        }
        (None, Some(last)) => text += &section(&format!("Round {} sent", last.number), &bullets(&last.sent)),
        (None, None) => {}
    }
    let uses = pull
        .permission_uses
        .iter()
        .map(|used| [format!("round {}", used.round), when(used.at), used.actions.join(" ")]);
    text + &section("Waiting", &items(&pull.waiting))
        + &section("Proposed for the instructions", &pull.lessons.iter().map(lesson).collect::<String>())
        + &section("Sent on your standing permission", &table(uses))
}

fn lesson(lesson: &Lesson) -> String {
    let fate = match lesson.fate {
        None => "",
        Some(LessonFate::Private) => " (in your notes)",
        Some(LessonFate::Pull) => " (in the pull request)",
        Some(LessonFate::Dropped) => " (dropped)",
    };
    format!("{}. {}{fate}\n", lesson.id, one_line(&lesson.text))
}

fn item(item: &ItemView) -> String {
    let (what, said) = match &item.source {
        ItemSource::Check { name, log, .. } => {
            let lines: Vec<_> = log.lines().collect();
            (format!("The check {name} failed"), lines[lines.len().saturating_sub(8)..].join("\n"))
        }
        ItemSource::Comment { author, path, line, body, .. } => {
            let place = path
                .as_ref()
                .map(|path| format!(" on {path}{}", line.map(|line| format!(":{line}")).unwrap_or_default()));
            (format!("{}{}", author.as_deref().unwrap_or("A deleted account"), place.unwrap_or_default()), body.clone())
        }
        ItemSource::Conflict { files } if files.is_empty() => {
            ("You asked for the latest base".to_owned(), String::new())
        }
        ItemSource::Conflict { files } => (format!("A conflict in {}", files.join(", ")), String::new()),
        ItemSource::History { edit: HistoryEdit::Reword { message, .. } } => {
            ("You asked for a new message".to_owned(), message.clone())
        }
        ItemSource::History { .. } => ("You asked for a new history".to_owned(), String::new()),
        ItemSource::Request { text } => ("You asked".to_owned(), text.clone()),
        ItemSource::Lesson { text } => ("For the instructions".to_owned(), text.clone()),
        ItemSource::Edits => ("Edits in the worktree".to_owned(), String::new()),
        ItemSource::Proof => ("The proof failed".to_owned(), String::new()),
    };
    let tags = [
        item.sort.map(|sort| match sort {
            Sort::Change => "change",
            Sort::Nit => "nit",
            Sort::Question => "question",
            Sort::Disagreement => "disagreement",
            Sort::Insists => "insists",
            Sort::None => "asks nothing",
            Sort::Caused => "caused by the change",
            Sort::Format => "formatting",
            Sort::Flaky => "flaky",
            Sort::Base => "fails on the base",
        }),
        item.hold.map(|hold| match hold {
            Hold::Stranger => "a stranger",
            Hold::Echo => "a bot's answer to Darn",
            Hold::SetAside => "set aside",
        }),
        (item.status == ItemStatus::Undecided).then_some("needs your decision"),
        (!item.included).then_some("LEFT OUT"),
    ];
    let tags: Vec<_> = tags.into_iter().flatten().collect();
    let tags = if tags.is_empty() { String::new() } else { format!(" ({})", tags.join(", ")) };
    let mended = matches!(item.source, ItemSource::Check { mended: true, .. });
    let reply_label = if item.reply_held { "Reply, HELD until you word it with `darn round reply`" } else { "Reply" };
    let done = [
        Some(one_line(&item.title)).filter(|title| !title.is_empty()),
        mended.then(|| "Darn ran the check's command: it fails before this change and passes after.".to_owned()),
        item.rerun.then(|| "Rerun the job.".to_owned()),
        item.gap.filter(|_| item.included).map(|gap| match gap {
            Gap::NotMade => "Nothing was changed for this.".to_owned(),
            Gap::Undone => "All or part of this change is no longer in the push.".to_owned(),
            Gap::OtherFile => "The reply names a file that the push does not change.".to_owned(),
        }),
        item.reply.as_ref().map(|reply| format!("{reply_label}:\n{}", indent(reply, 4).trim_end())),
        (item.resolve == Some(true)).then(|| "Resolve the thread.".to_owned()),
    ];
    let done: String = done.into_iter().flatten().map(|line| format!("-> {line}\n")).collect();
    let quoted: String = said.lines().map(|line| format!("| {line}\n")).collect();
    format!("{}. {}{tags}\n{}", item.id, one_line(&what), indent(&(quoted + &done), 3))
}
