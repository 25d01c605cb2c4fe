use std::{fs, path::Path, time::Duration};

use darn_demo::tour::{self, REPO, Tour};
use darn_model::{Code, Places};
use darn_workflow::untrusted;
use serde_json::Value;
use tempfile::TempDir;
use tokio::{net::TcpListener, process::Command};

fn demo(home: &TempDir) -> Places {
    let places = Places::under(home.path()).demo();
    tour::prepare(&places).unwrap();
    places
}

async fn git(dir: &Path, args: &[&str]) -> String {
    let mut git = Command::new("git");
    git.args(args).current_dir(dir).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
    let output = git.output().await.unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

async fn issues(tour: &Tour) -> Vec<Value> {
    list(tour, "issues").await
}

async fn list(tour: &Tour, path: &str) -> Vec<Value> {
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let client = reqwest::Client::builder().no_proxy().tls_certs_only([]).user_agent("test").build().unwrap();
    let request = client.get(format!("{}/repos/{REPO}/{path}", tour.forge.api_url())).bearer_auth(&tour.env()[0].1);
    request.send().await.unwrap().json().await.unwrap()
}

#[tokio::test]
async fn the_first_start_makes_the_repository_issues_clone_and_settings() {
    let home = TempDir::new().unwrap();
    let places = demo(&home);
    let tour = tour::start(&places).await.unwrap();
    let issues = issues(&tour).await;
    assert_eq!(issues.len(), 7);
    assert!(tour.forge.pulls(REPO).is_empty());
    // The agent knows each issue from its title and body, and the question is not answered in advance.
    for issue in &issues {
        let mut out = Vec::new();
        let prompt = format!("{}\n{}", issue["title"], issue["body"]);
        tour::agent_turn("analyse", &prompt, &tour.clone, home.path(), 0.0, &mut out).unwrap();
        let expected = if issue["number"] == 3 { "half a cent?" } else { "\"root_cause\"" };
        assert!(String::from_utf8(out).unwrap().contains(expected), "{issue}");
    }

    assert_eq!(git(&tour.clone, &["status", "--porcelain"]).await, "");
    assert_eq!(git(&tour.clone, &["config", "user.name"]).await, "Demo User");
    assert!(git(&tour.clone, &["ls-files"]).await.contains(".darn/config.toml"));
    let head = git(&tour.clone, &["rev-parse", "HEAD"]).await;
    assert_eq!(git(&tour.clone, &["ls-remote", "origin", "main"]).await, format!("{head}\trefs/heads/main"));
    assert!(fs::read_to_string(&places.config_file).unwrap().contains(&tour.forge.api_url()));
    assert!(!home.path().join("config.toml").exists());
}

#[tokio::test]
async fn no_issue_raises_a_warning_or_a_doubt() {
    let home = TempDir::new().unwrap();
    let tour = tour::start(&demo(&home)).await.unwrap();
    for issue in issues(&tour).await {
        let labels = issue["labels"].as_array().unwrap().iter().map(|label| label["name"].as_str().unwrap().to_owned());
        assert_eq!(untrusted::doubtful_label(&labels.collect::<Vec<_>>()), None);
        let comments = list(&tour, &format!("issues/{}/comments", issue["number"])).await;
        for text in comments.iter().map(|comment| &comment["body"]).chain([&issue["title"], &issue["body"]]) {
            assert_eq!(untrusted::warnings("The issue", text.as_str().unwrap()), []);
        }
    }
}

#[tokio::test]
async fn a_later_start_keeps_the_work_and_follows_the_port() {
    let home = TempDir::new().unwrap();
    let first = tour::start(&demo(&home)).await.unwrap();
    let (host, env) = (first.forge.host(), first.env());
    git(&first.clone, &["branch", "mine"]).await;
    drop(first);

    let second = tour::start(&demo(&home)).await.unwrap();
    assert_eq!((second.forge.host(), second.env(), &second.moved_from), (host.clone(), env, &None));
    drop(second);

    let _taken = tokio::time::timeout(Duration::from_secs(60), async {
        loop {
            match TcpListener::bind(&host).await {
                Ok(listener) => return listener,
                Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
            }
        }
    })
    .await
    .unwrap();
    let places = demo(&home);
    let third = tour::start(&places).await.unwrap();
    assert_eq!(third.moved_from, Some(host));
    assert_eq!(issues(&third).await.len(), 7);
    assert_eq!(git(&third.clone, &["remote", "get-url", "origin"]).await, third.forge.plain_clone_url(REPO));
    assert_eq!(git(&third.clone, &["branch", "--list", "mine"]).await, "mine");
    assert!(fs::read_to_string(&places.config_file).unwrap().contains(&third.forge.api_url()));
}

#[tokio::test]
async fn the_users_own_folder_is_refused() {
    let home = TempDir::new().unwrap();
    let places = Places::under(home.path());
    fs::write(&places.config_file, "max_parallel = 2\n").unwrap();
    assert_eq!(tour::start(&places).await.err().unwrap().code, Code::NotDemo);
    assert_eq!(fs::read_to_string(&places.config_file).unwrap(), "max_parallel = 2\n");
}
