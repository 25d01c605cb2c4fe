//! Failures, limits, and where the token may go.

use std::time::Duration;

use darn_demo::forge::{Fault, Settings};
use darn_forge::{
    Forge, Tracker,
    github::{GitHub, default_api_url},
};
use darn_model::{
    Code,
    IssueId::{Key, Number},
    PullId, RepoRef,
};
use jiff::Timestamp;
use serde_json::json;

use crate::world::{REPO, World, answer};

#[test]
fn each_kind_of_host_has_its_address() {
    assert_eq!(default_api_url("GitHub.com"), "https://api.github.com");
    assert_eq!(default_api_url("acme.ghe.com"), "https://api.acme.ghe.com");
    assert_eq!(default_api_url("git.example:8443"), "https://git.example:8443/api/v3");
}

/// Outside a runtime, and with nothing sent.
#[test]
fn unsafe_addresses_and_impossible_tokens_are_refused_at_once() {
    let new = |url, token| GitHub::new("git.example", url, token);
    for url in ["http://127.0.0.1:1/api/v3/", "http://localhost:1", "http://[::1]:1"] {
        assert!(new(url, Some("secret")).is_ok());
    }
    for url in ["", "git.example", "http://git.example", "http://127.0.0.1.example", "https://me:secret@git.example"] {
        let error = new(url, None).err().unwrap();
        assert!(error.is(Code::BadApiUrl) && !error.to_string().contains("secret"), "{url}: {error}");
    }
    for token in ["secret\nmore", "Bearer secret", "secret…"] {
        let error = new("http://127.0.0.1:1", Some(token)).err().unwrap();
        assert!(error.is(Code::BadToken) && !error.to_string().contains("secret"), "{error}");
    }
}

#[tokio::test]
async fn sign_in_problems_are_told_apart() {
    let world = World::new().await;
    let pasted = format!("\u{feff} {}\r\n", world.forge.token());
    assert_eq!(world.client_with(Some(&pasted)).login().await.unwrap(), "contributor");
    for (token, code) in [(None, "not_signed_in"), (Some(" "), "not_signed_in"), (Some("revoked"), "bad_token")] {
        assert_eq!(world.client_with(token).login().await.unwrap_err().code.to_string(), code);
    }
    world.forge.configure(REPO, Settings { private: true, ..Settings::default() });
    let error = world.client_with(None).repo(&world.repo()).await.unwrap_err();
    assert!(error.is(Code::NotFound) && error.hint.contains("sign-in"), "{error}");
    let error = world.client().issue(&world.repo(), &Number(12)).await.unwrap_err();
    assert!(error.is(Code::NotFound) && error.message.contains("acme/shop#12"), "{error}");
}

#[tokio::test]
async fn each_failure_has_its_code_and_is_not_retried() {
    let world = World::new().await;
    let github = world.client();
    for (fault, code, cause) in [
        (answer(403, &[], json!({"message": "Resource protected by SAML"})), "forbidden", "SAML"),
        (answer(410, &[], json!({"message": "This was deleted"})), "not_found", "deleted"),
        (Fault::Status(500), "github", "status 500"),
        (answer(502, &[], "<html>Oops</html>"), "github", "Bad Gateway"),
        (answer(200, &[], "<html>Sign in to the network</html>"), "github", "cannot read"),
        (answer(301, &[], ""), "github", "without saying where"),
        (Fault::DropReply, "network", "Could not reach"),
    ] {
        world.forge.fail_next("GET", "", fault);
        let error = github.repo(&world.repo()).await.unwrap_err();
        assert!(
            error.code.to_string() == code && error.message.contains(cause) && !error.hint.is_empty(),
            "{code}: {error}"
        );
        assert_eq!(world.take_statuses().len(), 1);
    }
    assert!(github.repo(&world.repo()).await.is_ok());

    world.forge.fail_next("GET", "", Fault::Stall);
    let error = github.with_time_limit(Duration::from_millis(200)).login().await.unwrap_err();
    assert!(error.is(Code::Network) && error.message.contains("no answer within 0.2 seconds"), "{error}");
}

#[tokio::test]
async fn a_stopped_server_is_a_network_error() {
    let world = World::new().await;
    let github = world.client();
    github.login().await.unwrap();
    drop(world);
    assert_eq!(github.login().await.unwrap_err().code, Code::Network);
}

#[tokio::test]
async fn a_rate_limit_stops_every_clone_for_as_long_as_it_says() {
    let world = World::new().await;
    let wrong_clock =
        [("date", "Thu, 01 Jan 1970 00:00:00 GMT"), ("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", "900")];
    for (fault, seconds) in [
        (Fault::SecondaryRateLimit { seconds: 300 }, 300),
        (answer(403, &[], json!({"message": "You have exceeded a secondary rate limit"})), 60),
        (answer(403, &wrong_clock, "{}"), 900),
        (answer(429, &[("retry-after", "9223372036854775807")], ""), 3660),
        (Fault::RateLimit { seconds: 1800 }, 1800),
    ] {
        let (github, before) = (world.client(), Timestamp::now().as_millisecond());
        let clone = github.clone();
        world.forge.fail_next("GET", "", fault);
        let error = github.login().await.unwrap_err();
        let (until, spent) = (clone.paused_until().unwrap(), Timestamp::now().as_millisecond() - before);
        assert!((until - before - seconds * 1000).abs() <= spent + 2000, "{seconds}: {error}");
        let time = Timestamp::from_millisecond(until).unwrap().strftime("%H:%M:%S UTC").to_string();
        assert!(error.is(Code::RateLimited) && error.message.contains(&time), "{error}");
        assert!(clone.open_issues(&world.repo(), &[], &drop).await.unwrap_err().is(Code::RateLimited));
        assert!(clone.open_pulls_for_issue(&world.repo(), &Number(1)).await.unwrap_err().is(Code::RateLimited));
        assert_eq!(world.take_statuses().len(), 1);
    }
    let github = world.client();
    assert!(github.open_pulls_for_issue(&world.repo(), &Number(1)).await.unwrap_err().is(Code::RateLimited));
    assert_eq!((world.take_statuses(), github.paused_until().is_some()), (vec![200], true));
}

#[tokio::test]
async fn requests_resume_when_the_limit_resets() {
    let world = World::new().await;
    let github = world.client();
    world.forge.fail_next("GET", "", Fault::RateLimit { seconds: 1 });
    let retry = async {
        while let Err(error) = github.login().await {
            assert!(error.is(Code::RateLimited), "{error}");
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), retry).await.unwrap();
    assert_eq!((world.take_statuses(), github.paused_until()), (vec![403, 200], None));
}

#[tokio::test]
async fn nothing_is_sent_to_another_host() {
    let (world, other) = (World::new().await, World::new().await);
    let (github, elsewhere) = (world.client(), format!("{}/repos/acme/shop", other.forge.api_url()));
    world.forge.fail_next("GET", "", answer(301, &[("location", &elsewhere)], "{}"));
    let error = github.repo(&world.repo()).await.unwrap_err();
    assert!(error.is(Code::Github) && error.message.contains(&other.forge.host()), "{error}");

    world.add_issues(1);
    let link = format!("<{elsewhere}/issues/1/comments?page=2>; rel=\"next\"");
    world.forge.fail_next("GET", "/comments", answer(200, &[("link", &link)], "[]"));
    github.comments(&world.repo(), &Number(1)).await.unwrap();
    assert_eq!(world.take_statuses(), [301, 200, 200]);

    github.repo(&other.repo()).await.unwrap_err();
    for name in ["..", "shop/issues", "shop?x", ""] {
        assert!(github.repo(&RepoRef { name: name.into(), ..world.repo() }).await.unwrap_err().is(Code::NotFound));
    }
    assert_eq!((world.forge.requests(), other.forge.requests()), (vec![], vec![]));
}

#[tokio::test]
async fn what_github_cannot_have_is_explained_and_never_asked_for() {
    let world = World::new().await;
    let (github, repo, key) = (world.client(), world.repo(), Key("SHOP-12".into()));
    let nested = RepoRef { owner: "acme/shop/issues".into(), ..world.repo() };
    for error in [
        github.repo(&nested).await.unwrap_err(),
        github.fork(&nested).await.unwrap_err(),
        github.issue(&nested, &Number(1)).await.unwrap_err(),
        github.open_pulls_for_issue(&nested, &Number(1)).await.unwrap_err(),
    ] {
        assert!(error.is(Code::NotFound) && error.message.contains("no nested groups"), "{error}");
    }
    for error in [
        github.issue(&repo, &key).await.unwrap_err(),
        github.comments(&repo, &key).await.unwrap_err(),
        github.put_comment(&repo, &key, "<!-- darn -->", "Text").await.unwrap_err(),
        github.close_issue(&repo, &key).await.unwrap_err(),
    ] {
        assert!(error.is(Code::BadReference) && error.message.contains("SHOP-12"), "{error}");
    }
    // As a forge, it serves a repository whose issues are elsewhere.
    assert_eq!(github.open_pulls_for_issue(&repo, &key).await.unwrap(), []);
    assert_eq!(world.forge.requests(), []);
}

#[tokio::test]
async fn git_gets_the_token_only_for_this_host_and_finds_a_pull_requests_head() {
    let world = World::new().await;
    let (github, url) = (world.client(), world.forge.plain_clone_url(REPO));
    let login = github.git_login(&url).unwrap();
    assert_eq!((login.user.as_str(), login.token), ("x-access-token", world.forge.token()));
    assert!(github.git_login("https://git.example/acme/shop.git").is_none());
    assert!(world.client_with(None).git_login(&url).is_none());

    let pull = world.open_pull("fix", "cart.txt", "").await;
    assert_eq!(world.forge_git(&["rev-parse", &github.pull_head_ref(PullId(1))]).await, pull["head"]["sha"]);
}

#[tokio::test]
async fn endless_redirects_end() {
    let world = World::new().await;
    for _ in 0..20 {
        world.forge.fail_next("GET", "", answer(302, &[("location", "/api/v3/user")], ""));
    }
    assert!(world.client().login().await.unwrap_err().message.contains("circle"));
}
