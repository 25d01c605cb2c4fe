//! Checks, their logs and reruns.

use darn_demo::forge::{Fault, NewCheck};
use darn_forge::{Forge, LONGEST_LOG};
use darn_model::{
    CheckKind,
    CheckState::{Failed, Passed, Pending},
    Code, CommitId,
};
use serde_json::json;

use crate::{
    schema::assert_conforms,
    world::{REPO, World, answer},
};

pub fn job(name: &str, conclusion: Option<&str>, log: &str) -> NewCheck {
    let (conclusion, log) = (conclusion.map(str::to_owned), Some(log.to_owned()));
    NewCheck { name: name.into(), conclusion, summary: "The summary".into(), log }
}

#[tokio::test]
async fn check_runs_and_statuses_are_read_alike() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    let commit = CommitId::new(world.push("fix", "cart.txt", "mended\n").await);
    let note =
        json!({"path": "cart.txt", "start_line": 2, "end_line": 2, "annotation_level": "failure", "message": "Long"});
    let output = json!({"title": "One fault", "summary": "In cart.txt", "text": "Details", "annotations": [note]});
    let details = format!("http://{}/{REPO}/actions/runs/7/job/8", world.forge.host());
    let new = json!({"name": "a", "head_sha": commit, "status": "in_progress", "details_url": details});
    let id = world.maintainer("POST /check-runs", new).await.expect(201)["id"].clone();
    assert_eq!(github.checks(&repo, &commit).await.unwrap()[0].state, Pending);
    let done = json!({"status": "completed", "conclusion": "failure", "output": output});
    world.maintainer(&format!("PATCH /check-runs/{id}"), done).await.expect(200);
    for (name, word) in [("b", "skipped"), ("c", "timed_out"), ("d", "action_required")] {
        world.forge.add_check(REPO, &commit, job(name, Some(word), ""));
    }
    for (context, state, text) in [("e", "error", "Broke"), ("f", "pending", "")] {
        let status = json!({"context": context, "state": state, "description": text, "target_url": "javascript:0"});
        world.maintainer(&format!("POST /statuses/{commit}"), status).await.expect(201);
    }

    let checks = github.checks(&repo, &commit).await.unwrap();
    assert_eq!(
        checks.iter().map(|it| it.state).collect::<Vec<_>>(),
        [Failed, Passed, Failed, Pending, Failed, Pending]
    );
    assert_eq!((checks[0].workflow_run, checks[4].kind, &checks[4].url), (None, CheckKind::Status, &None));
    let own_output = "One fault\n\nIn cart.txt\n\nDetails\n\ncart.txt:2: failure: Long";
    for (at, log) in [(0, Some(own_output)), (4, Some("Broke")), (5, None)] {
        assert_eq!(github.check_log(&repo, &checks[at]).await.unwrap().as_deref(), log);
    }
    assert!(github.rerun_check(&repo, &checks[0]).await.unwrap_err().is(Code::CannotRerun));
    assert_eq!(github.checks(&repo, &CommitId::new("trunk")).await.unwrap(), []);

    let mut run = world.get(&format!("/check-runs/{id}")).await;
    let later = run.clone();
    (run["id"], run["conclusion"]) = (json!(1), json!("cancelled"));
    world.forge.fail_next("GET", "/check-runs", answer(200, &[], json!({"check_runs": [run, later]})));
    assert_eq!(github.checks(&repo, &CommitId::new("trunk")).await.unwrap(), checks[..1]);
    world.get(&format!("/check-runs/{id}/annotations")).await;
    assert_conforms(&world).await;
}

#[tokio::test]
async fn a_jobs_log_is_its_end_and_comes_without_the_token() {
    let world = World::new().await;
    let (github, repo) = (world.client(), world.repo());
    let commit = CommitId::new(world.push("fix", "cart.txt", "mended\n").await);
    world.forge.add_check(REPO, &commit, job("long", Some("failure"), &format!("{}FAILED\n", "é".repeat(LONGEST_LOG))));
    world.forge.add_check(REPO, &commit, job("short", Some("failure"), "\u{feff}FAILED\n"));
    world.forge.rename_repo(REPO, "acme-labs/store").unwrap();
    let [long, short] = &github.checks(&repo, &commit).await.unwrap()[..] else { panic!("expected two checks") };
    let log = github.check_log(&repo, long).await.unwrap().unwrap();
    assert!(log.starts_with('é') && log.ends_with("éFAILED\n") && log.len() == LONGEST_LOG - 1);
    assert_eq!(github.check_log(&repo, short).await.unwrap().unwrap(), "FAILED\n");
    let last = world.forge.requests().pop().unwrap();
    assert!(last.path.starts_with("/-/files/") && last.user.is_none(), "{last:?}");

    world.forge.fail_next("GET", "/logs", Fault::Status(410));
    assert_eq!(github.check_log(&repo, short).await.unwrap().unwrap(), "The summary");
    world.forge.fail_next("GET", "/logs", Fault::Status(502));
    assert!(github.check_log(&repo, short).await.unwrap_err().is(Code::Github));
}

#[tokio::test]
async fn a_rerun_happens_once() {
    let world = World::new().await;
    let (github, repo, forge) = (world.client(), world.repo(), &world.forge);
    let commit = CommitId::new(world.push("fix", "cart.txt", "mended\n").await);
    let run = forge.add_check(REPO, &commit, job("flaky", Some("failure"), "")).workflow_run.unwrap();
    forge.add_check(REPO, &commit, job("lint", None, ""));
    let flaky = github.checks(&repo, &commit).await.unwrap().remove(0);
    assert_eq!(flaky.workflow_run, Some(run));
    assert!(github.rerun_failed(&repo, run).await.unwrap_err().is(Code::StillRunning));
    forge.add_check(REPO, &commit, job("lint", Some("success"), ""));
    assert!(world.visitor().rerun_failed(&repo, run).await.unwrap_err().is(Code::Forbidden));

    forge.fail_next("POST", "/rerun-failed-jobs", Fault::DropReply);
    github.rerun_check(&repo, &flaky).await.unwrap();
    github.rerun_failed(&repo, run).await.unwrap();
    let checks = github.checks(&repo, &commit).await.unwrap();
    assert_eq!((checks[0].state, checks[1].state), (Pending, Passed));
    forge.add_check(REPO, &commit, job("flaky", Some("failure"), ""));
    github.rerun_check(&repo, &flaky).await.unwrap();
    forge.add_check(REPO, &commit, job("flaky", Some("success"), ""));
    github.rerun_failed(&repo, run).await.unwrap();
    assert_eq!(forge.reruns(REPO), [run]);
}
