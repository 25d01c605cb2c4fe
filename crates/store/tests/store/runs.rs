use darn_model::{Ask, Effect, Notice, Pending, Phase, Run, Spending, Topic};
use darn_store::Store;

use crate::scratch;

const PENDING: Pending = Pending { id: 2, effect: Effect::Prepare, since: 5 };

fn run(id: &str) -> Run {
    crate::run(id, Phase::DONE)
}

#[tokio::test]
async fn a_run_its_effect_and_its_notice_survive_a_restart() {
    let (dir, store) = scratch().await;
    let waiting = crate::run("k3f9", Phase::Working { pending: PENDING });
    let notice = Notice { title: "Title".into(), body: "Body".into(), options: vec![], batch: None };
    store.save_run(&run("k3f9"), None, &Spending::default()).await.unwrap();
    store.save_run(&run("idle"), None, &Spending::default()).await.unwrap();
    store.save_run(&waiting, Some(&notice), &Spending::default()).await.unwrap();
    store.close().await;

    let store = Store::open(&dir.path().join("darn.db")).await.unwrap();
    let mut all = Vec::new();
    store.each_run(|run| all.push(run)).await.unwrap();
    assert_eq!(all, [run("idle"), waiting.clone()]);
    assert_eq!(store.runs_with_effects().await.unwrap(), [waiting]);
    let undelivered = store.undelivered().await.unwrap();
    assert_eq!((undelivered[0].run.as_str(), &undelivered[0].notice), ("k3f9", &notice));
    store.mark_delivered(undelivered[0].id).await.unwrap();
    assert!(store.undelivered().await.unwrap().is_empty());
}

#[tokio::test]
async fn a_run_is_found_by_a_prefix_that_only_it_has() {
    let (_dir, store) = scratch().await;
    for id in ["ab12", "ab34"] {
        store.save_run(&run(id), None, &Spending::default()).await.unwrap();
    }
    assert_eq!(&*store.find_run("AB1").await.unwrap().id, "ab12");
    for (id, code) in [("ab", "ambiguous_run"), ("", "no_run"), ("%", "no_run"), ("ab1_", "no_run")] {
        assert_eq!(store.find_run(id).await.unwrap_err().code.to_string(), code, "{id}");
    }
}

#[tokio::test]
async fn a_damaged_database_is_named_and_left_alone() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("darn.db");
    let text = "not a database ".repeat(100);
    std::fs::write(&file, &text).unwrap();
    let error = Store::open(&file).await.unwrap_err();
    assert!(error.message.contains("darn.db"), "{error}");
    assert_eq!(std::fs::read_to_string(file).unwrap(), text);
}

#[tokio::test]
async fn a_day_counts_what_each_run_spent_once() {
    let (_dir, store) = scratch().await;
    let spent = |n: u32| Spending { cost_usd: f64::from(n) / 2.0, tokens: n.into(), time_ms: n.into() };
    for (id, total) in [("a", 1), ("b", 10), ("a", 4), ("a", 4)] {
        store.save_run(&run(id), None, &spent(total)).await.unwrap();
    }
    assert_eq!(store.spent_today().await.unwrap().0, spent(14));
}

#[tokio::test]
async fn a_race_counts_as_one_busy_run() {
    let (_dir, store) = scratch().await;
    let (working, queued) = (Phase::Working { pending: PENDING }, Phase::Queued { pending: PENDING, not_before: None });
    for (id, phase) in [
        ("race", working.clone()),
        ("race.1", working.clone()),
        ("race.2", queued.clone()),
        ("next", queued.clone()),
        ("asks", Phase::Blocked { pending: PENDING, ask: Ask::new(Topic::Permission, "ls", &[]) }),
    ] {
        store.save_run(&crate::run(id, phase), None, &Spending::default()).await.unwrap();
    }
    assert_eq!(store.busy_runs().await.unwrap(), 2);
}
