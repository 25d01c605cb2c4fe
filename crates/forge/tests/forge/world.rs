//! A stand-in with one repository, a clone of it, and a record of the calls made to it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::Mutex,
};

use darn_demo::forge::{Fault, Forge, NewIssue};
use darn_forge::github::GitHub;
use darn_model::{PullSpec, RepoRef};
use http::HeaderMap;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const REPO: &str = "acme/shop";

pub struct World {
    pub forge: Forge,
    pub dir: TempDir,
    pub exchanges: Mutex<Vec<Value>>,
    pub http: reqwest::Client,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub json: Value,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.json);
        self.json
    }
}

impl World {
    pub async fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let forge = Forge::start(&dir.path().join("forge"), 0).await.unwrap();
        // Installs the TLS provider, without which no reqwest client can be built.
        GitHub::new(&forge.host(), &forge.api_url(), None).unwrap();
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]);
        let http = http.redirect(reqwest::redirect::Policy::none()).build().unwrap();
        let world = Self { forge, dir, exchanges: Mutex::default(), http };
        fs::create_dir(world.clone_dir()).unwrap();
        world.git(&["init", "-q", "-b", "trunk"]).await;
        world.commit("cart.txt", "one\ntwo\nthree\n").await;
        world.forge.create_repo(REPO, &world.clone_dir()).await.unwrap();
        world
    }

    pub fn clone_dir(&self) -> PathBuf {
        self.dir.path().join("clone")
    }

    pub async fn try_git(&self, args: &[&str]) -> Output {
        let mut git = Command::new("git");
        git.current_dir(self.clone_dir()).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        git.envs([("GIT_CONFIG_NOSYSTEM", "1"), ("GIT_TERMINAL_PROMPT", "0")]);
        git.args(["-c", "user.name=contributor", "-c", "user.email=contributor@example.invalid"]).args(args);
        tokio::process::Command::from(git).output().await.unwrap()
    }

    pub async fn git(&self, args: &[&str]) -> String {
        let output = self.try_git(args).await;
        assert!(output.status.success(), "git {args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    pub async fn forge_git(&self, args: &[&str]) -> String {
        self.git(&[&["--git-dir", self.forge.git_dir(REPO).to_str().unwrap()], args].concat()).await
    }

    pub async fn commit(&self, file: &str, text: &str) -> String {
        fs::write(self.clone_dir().join(file), text).unwrap();
        self.git(&["add", "."]).await;
        self.git(&["commit", "-qm", &format!("Change {file}")]).await;
        self.git(&["rev-parse", "HEAD"]).await
    }

    /// Makes `branch` one commit on top of the first, by force.
    pub async fn push(&self, branch: &str, file: &str, text: &str) -> String {
        self.git(&["checkout", "-q", "--detach", "trunk"]).await;
        let commit = self.commit(file, text).await;
        self.git(&["push", "-qf", &self.forge.clone_url(REPO), &format!("HEAD:refs/heads/{branch}")]).await;
        commit
    }

    pub fn repo(&self) -> RepoRef {
        RepoRef { host: self.forge.host(), owner: "acme".into(), name: "shop".into() }
    }

    pub fn client(&self) -> GitHub {
        self.client_with(Some(&self.forge.token()))
    }

    pub fn visitor(&self) -> GitHub {
        self.client_with(Some(&self.forge.visitor_token()))
    }

    pub fn client_with(&self, token: Option<&str>) -> GitHub {
        GitHub::new(&self.forge.host(), &self.forge.api_url(), token).unwrap()
    }

    pub fn spec(&self, head: &str, body: &str) -> PullSpec {
        let (head, body) = (head.into(), body.into());
        PullSpec { repo: self.repo(), head, base: "trunk".into(), title: "Fix the total".into(), body, draft: true }
    }

    pub fn add_issues(&self, count: usize) -> Vec<u64> {
        self.forge.add_issues(REPO, (0..count).map(|_| issue("The total is wrong")))
    }

    /// `line` is a method and a path, which is within the repository unless it starts with `/api`.
    pub async fn call(&self, token: Option<&str>, line: &str, body: Value) -> Reply {
        self.call_with(token, line, body, &[]).await
    }

    pub async fn call_with(&self, token: Option<&str>, line: &str, body: Value, headers: &[(&str, &str)]) -> Reply {
        let (method, path) = line.split_once(' ').unwrap_or((line, ""));
        let path = if path.starts_with("/api") { path.to_owned() } else { format!("/api/v3/repos/{REPO}{path}") };
        let request = self.http.request(method.parse().unwrap(), format!("http://{}{path}", self.forge.host()));
        let mut request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        if let Some(token) = token {
            request = request.header("authorization", format!("token {token}"));
        }
        let response = if body.is_null() { request } else { request.json(&body) }.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes().await.unwrap();
        let json = if bytes.is_empty() { Value::Null } else { serde_json::from_slice(&bytes).unwrap() };
        // The schema has a reference's whole name as one part of the path.
        let path = path.split('?').next().map(|path| path.replace("/git/ref/heads/", "/git/ref/heads%2F"));
        let exchange = json!({"method": method, "path": path, "status": status, "request": body, "reply": json});
        self.exchanges.lock().unwrap().push(exchange);
        Reply { status, headers, json }
    }

    pub async fn get(&self, path: &str) -> Value {
        self.contributor(&format!("GET {path}"), Value::Null).await.expect(200)
    }

    pub async fn contributor(&self, line: &str, body: Value) -> Reply {
        self.call(Some(&self.forge.token()), line, body).await
    }

    pub async fn maintainer(&self, line: &str, body: Value) -> Reply {
        self.call(Some(&self.forge.reviewer_token()), line, body).await
    }

    /// Pushes `branch` and opens a pull request that is ready for review.
    pub async fn open_pull(&self, branch: &str, file: &str, body: &str) -> Value {
        self.push(branch, file, &format!("one\n{branch}\nthree\n")).await;
        let pull = json!({"title": "Fix the total", "head": branch, "base": "trunk", "body": body});
        self.contributor("POST /pulls", pull).await.expect(201)
    }

    /// The method and the path's last part of each logged write to the API, other than those that were redirected.
    pub fn writes(&self) -> Vec<String> {
        let mut requests = self.forge.requests();
        requests.retain(|it| it.method != "GET" && it.path.starts_with("/api/") && it.status != 307);
        requests.retain(|it| !it.path.ends_with("/graphql") || it.body.contains("\"mutation "));
        requests.iter().map(|it| format!("{} {}", it.method, it.path.rsplit('/').next().unwrap())).collect()
    }

    /// The statuses of the logged requests, which are then forgotten.
    pub fn take_statuses(&self) -> Vec<u16> {
        let statuses = self.forge.requests().iter().map(|request| request.status).collect();
        self.forge.clear_requests();
        statuses
    }
}

pub fn issue(title: &str) -> NewIssue {
    NewIssue { title: title.into(), author: "reporter".into(), ..NewIssue::default() }
}

pub fn answer(status: u16, headers: &[(&str, &str)], body: impl ToString) -> Fault {
    let headers = headers.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    Fault::Answer { status, headers, body: body.to_string() }
}

/// One field of each item of a list.
pub fn column(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
