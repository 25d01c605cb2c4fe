use darn_model::{Ask, Code, Error, Notice, Phase, RunState, Spending, Topic};
use darn_store::{Store, Undelivered};

use crate::scratch;

async fn notify(store: &Store, id: &str, routes: &[&str]) -> i64 {
    let run = crate::run(id, Phase::Asking { ask: Ask::new(Topic::Question, "Which?", &[]), error: None });
    let notice = Notice { title: "Title".into(), body: "Body".into(), options: vec![], batch: None };
    store.save_run(&run, Some(&notice), &Spending::default()).await.unwrap();
    let id = store.undelivered().await.unwrap().pop().unwrap().id;
    store.address(id, &routes.iter().map(|&route| route.to_owned()).collect::<Vec<_>>()).await.unwrap();
    id
}

fn ids(items: &[Undelivered]) -> Vec<i64> {
    items.iter().map(|item| item.id).collect()
}

#[tokio::test]
async fn each_route_keeps_its_own_place_over_a_restart() {
    let (dir, store) = scratch().await;
    let first = notify(&store, "aaaa", &["desktop", "phone", "team"]).await;
    let second = notify(&store, "bbbb", &["desktop", "team"]).await;
    store.settle("phone", &[first]).await.unwrap();
    store.postpone("team", first, 7000).await.unwrap();
    store.mark_shown("desktop", &[first, second], "41").await.unwrap();
    store.close().await;

    let store = Store::open(&dir.path().join("darn.db")).await.unwrap();
    assert_eq!(store.undelivered().await.unwrap(), []);
    assert_eq!(store.busy_routes().await.unwrap(), ["team"]);
    let waiting = store.waiting_for("team").await.unwrap();
    let progress: Vec<_> = waiting.iter().map(|item| (item.id, item.failures, item.due_at)).collect();
    assert_eq!(progress, [(first, 1, 7000), (second, 0, 0)]);
    assert_eq!(ids(&store.shown_by("desktop").await.unwrap()["41"]), [first, second]);
}

#[tokio::test]
async fn a_notice_ends_with_its_last_route_and_its_id_is_not_used_again() {
    let (_dir, store) = scratch().await;
    let id = notify(&store, "aaaa", &["phone", "team"]).await;
    store.settle("phone", &[id]).await.unwrap();
    assert_eq!(ids(&store.waiting_for("team").await.unwrap()), [id]);
    store.settle("team", &[id]).await.unwrap();
    assert!(notify(&store, "aaaa", &[]).await > id);
    assert_eq!(store.undelivered().await.unwrap(), []);
    assert_eq!(store.busy_routes().await.unwrap(), [""; 0]);
}

#[tokio::test]
async fn a_notice_keeps_the_run_as_it_stood() {
    let (_dir, store) = scratch().await;
    notify(&store, "aaaa", &["team"]).await;
    let later = crate::run("aaaa", Phase::DONE);
    store.save_run(&later, None, &Spending::default()).await.unwrap();
    assert_eq!(store.waiting_for("team").await.unwrap()[0].told.state(), RunState::NeedsYou);
}

#[tokio::test]
async fn a_route_error_lasts_until_a_success_or_other_settings() {
    let (_dir, store) = scratch().await;
    let error = Error::new(Code::RouteFailed, "It refused.", "Mend it.");
    store.set_route_error("team", "old", Some(&error)).await.unwrap();
    assert_eq!(store.route_error("team", "old").await.unwrap(), Some(error));
    assert_eq!(store.route_error("team", "new").await.unwrap(), None);
    store.set_route_error("team", "old", None).await.unwrap();
    assert_eq!(store.route_error("team", "old").await.unwrap(), None);
}
