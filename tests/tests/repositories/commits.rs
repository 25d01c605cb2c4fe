//! The commit: its words, its signature and the repository's hooks.

use darn_tests::{
    Agent, Text, USER,
    sample::{self, FIX},
    write,
};
use serde_json::json;

use crate::helpers::*;

#[test]
fn the_message_follows_the_defaults_then_the_user_then_the_repository() {
    let mut change = sample::change();
    change["summary"] = json!("Divide exactly.\n\nCo-Authored-By: Agent <agent@example.invalid>");
    let world = with_agent(Agent::fixer().on("fix", FIX, change));
    let repo = world.sample();
    let body = "Floor division drops the fraction.\n\nDivide exactly.\n\nCloses";
    let plain = proposed(&repo, "1");
    assert_eq!(plain["proposal"]["commit_message"], format!("fix: Keep the fraction of a mean (#1)\n\n{body} #1\n"));

    world.configure(json!({"commit": {"trailer": "Assisted-by", "branch": "mine/{number}"}}));
    let settings = "branch = 'bug/{number}-{slug}'\nsubject = '[#{number}] {title}'\nsign_off = true\n";
    push_other(&repo, "main", &[(".darn/config.toml", settings)]);
    repo.issue("Größe: wrong mean?", sample::BODY);
    let run = proposed(&repo, "2");
    let message =
        format!("[#2] Keep the fraction of a mean\n\n{body} #2\n\nAssisted-by: mine\nSigned-off-by: {USER}\n");
    assert_eq!(run["proposal"]["commit_message"], message);
    world.approve(&run).is("in_review");
    let branch = repo.assert_published(&run).head;
    assert!(branch.starts_with("bug/2-") && branch.ends_with("-wrong-mean"), "{branch}");
}

#[test]
fn a_locked_signer_holds_the_run_and_nothing_goes_unsigned() {
    let world = world();
    let repo = world.sample();
    sh(
        &world,
        &repo,
        r#"ssh-keygen -q -t ed25519 -N passphrase -a 1 -f ~/key; echo "* $(cat ~/key.pub)" >~/signers
        git config commit.gpgSign true; git config gpg.format ssh; git config user.signingKey ~/key"#,
    );
    let run = proposed(&repo, "1");
    world.approve(&run).failed("signing").says("passphrase", "");
    repo.assert_nothing_published();

    sh(&world, &repo, "ssh-keygen -q -p -P passphrase -N '' -f ~/key");
    world.settle(&["retry", run.id()]).is("in_review");
    let signers = format!("gpg.ssh.allowedSignersFile={}", world.path("home/signers").display());
    repo.remote_git(&["-c", &signers, "verify-commit", &repo.assert_published(&run).head]);
}

#[test]
fn what_hooks_rewrite_is_proved_again_and_the_clone_is_out_of_their_reach() {
    let world = world();
    let repo = world.sample();
    let format = format!(
        "#!/bin/sh\ngit branch from-a-hook; git config hook.ran yes; touch '{}/from-a-hook'\n\
         grep -q Formatted stats.py || {{ echo '# Formatted' >>stats.py; git add stats.py; }}\n",
        repo.path.display()
    );
    write(repo.path.join(".git/hooks/pre-commit"), &format);
    write(repo.path.join(".git/hooks/commit-msg"), "#!/bin/sh\nprintf '\\nChange-Id: I123\\n' >>\"$1\"\n");
    let before = darn_tests::snapshot(&repo.path);

    let run = fix(&repo, "1").offers("proven");
    assert_holds(&notes(&world, &run), &["hooks changed the files"]);
    assert_eq!(run["proof"]["split"]["green_tree"], run.tree());
    assert_eq!(run["proposal"]["commit_message"].text().matches("Change-Id: I123").count(), 1);
    world.approve(&run).is("in_review");
    repo.assert_published(&run);
    assert_holds(&repo.remote_git(&["show", "fix/issue-1:stats.py"]), &["# Formatted"]);
    assert_eq!(darn_tests::snapshot(&repo.path), before);
}

#[test]
fn a_hook_that_refuses_is_shown_and_goes_to_the_agent() {
    let document = "asked 'lacks a licence line' && echo '# Licence: MIT' >>stats.py";
    let world = with_agent(Agent::fixer().before("repair", document));
    let hook = "#!/bin/sh\ngrep -q Licence stats.py || { echo 'stats.py lacks a licence line'; exit 1; }\n";
    let repo = sample_with(&world, &[(".githooks/pre-commit", hook)]);
    repo.git(&["config", "core.hooksPath", ".githooks"]);
    let run = repo.settle(&["fix", "1", "--no-review", "--no-test-first"]).asks("stuck");
    assert_holds(question(&run, "hooks"), &["stats.py lacks a licence line"]);
    assert_eq!(options(&run), ["try_again", "skip_hooks", "discard"]);
    world.darn(&["approve", run.id(), "--digest", run.digest()]).fails("hooks_failed");

    let mended = answer(&world, &run, "try_again").offers("unproven");
    assert_ne!(mended.tree(), run.tree());

    repo.issue("The second", sample::BODY);
    let other = repo.settle(&["fix", "2", "--no-review", "--no-test-first"]).asks("stuck");
    assert_eq!(answer(&world, &other, "skip_hooks").offers("unproven").tree(), run.tree());
}
