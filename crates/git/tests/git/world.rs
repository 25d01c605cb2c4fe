//! A scratch home with a bare `origin`, the user's `clone` of it, and a mirror.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::Arc,
};

use darn_git::{Checkout, Git, Mirror, Source, Worktree};
use darn_model::{
    CommitId, Snapshot,
    launch::{Launch, Launcher},
};
use darn_sandbox::{Host, Policy, Sandbox};
use tokio::sync::OnceCell;

pub struct World {
    dir: tempfile::TempDir,
    pub env: BTreeMap<String, String>,
    pub git: Git,
    pub mirror: Mirror,
    sandbox: OnceCell<Sandbox>,
}

impl World {
    /// `files` is a script that fills the first commit.
    pub async fn new(files: &str) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let env = BTreeMap::from([
            ("PATH".to_owned(), std::env::var("PATH").unwrap()),
            ("HOME".to_owned(), dir.path().join("home").display().to_string()),
            ("GIT_CONFIG_NOSYSTEM".to_owned(), "1".to_owned()),
        ]);
        let git = Git::new(env.clone());
        let mirror = Mirror::open(&git, dir.path().join("mirror")).await.unwrap();
        let world = Self { dir, env, git, mirror, sandbox: OnceCell::new() };
        world.sh(&format!(
            "mkdir home; git config --global user.name Contributor; git config --global user.email contributor@example.com
            git config --global maintenance.auto false
            git init -q --bare -b trunk origin; git init -q -b trunk clone; cd clone; git remote add origin ../origin
            {files}
            git add -A; git commit -qm First; git push -q origin trunk"
        ));
        world
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().canonicalize().unwrap().join(name)
    }

    pub fn sh(&self, script: &str) -> String {
        let mut command = Command::new("sh");
        checked(command.args(["-ec", script]).env_clear().envs(&self.env).current_dir(self.path("")).output().unwrap())
    }

    pub async fn checkout(&self, name: &str) -> Checkout {
        Checkout::find(&self.git, self.path(name)).await.unwrap()
    }

    pub fn origin(&self) -> Source {
        Source::new(self.path("origin").display().to_string())
    }

    /// The clone's HEAD, once the mirror has it.
    pub async fn head(&self) -> CommitId {
        self.mirror.import_head(&self.checkout("clone").await).await.unwrap()
    }

    /// Commits what `script` does in the clone.
    pub async fn next(&self, script: &str) -> CommitId {
        self.sh(&format!("cd clone\n{script}\ngit add -A; git commit -qm Next"));
        self.head().await
    }

    /// Every file under `name`, with its time and content.
    pub fn fingerprint(&self, name: &str) -> String {
        self.sh(&format!("cd {name}; find . -type f -printf '%p %T@ ' -exec cksum {{}} ';' | sort"))
    }

    pub async fn bench(&self, name: &str) -> Bench {
        let bench = self.open(name).await;
        bench.worktree.create(&bench.base, "fix/it").await.unwrap();
        bench
    }

    pub async fn copy(&self, from: &str, to: &str) -> Bench {
        self.sh(&format!("cp -R {from} {to}"));
        self.open(to).await
    }

    pub async fn open(&self, name: &str) -> Bench {
        let sandbox = self.sandbox.get_or_init(|| async {
            let built = std::env::current_exe().unwrap();
            let init = built.parent().and_then(Path::parent).unwrap().join("darn-sandbox-init");
            assert!(init.exists(), "run `cargo build --workspace --bin darn-sandbox-init` first");
            let host = Arc::new(Host::discover(&self.env).await);
            Sandbox::new(host, &init, &self.path("sandbox"), vec![self.path("")]).unwrap()
        });
        let worktree = Worktree::at(&self.mirror, &self.path(name), name);
        let launcher = sandbox.await.launcher(Policy { mounts: worktree.mounts(), ..Policy::default() });
        Bench { worktree, launcher, base: self.head().await, mirror: self.mirror.clone() }
    }
}

/// A worktree with its sandbox.
pub struct Bench {
    pub worktree: Worktree,
    pub launcher: Arc<dyn Launcher>,
    pub base: CommitId,
    mirror: Mirror,
}

impl Bench {
    pub async fn sh(&self, script: &str) -> String {
        let command = self.launcher.command(Launch::new(["sh", "-ec", script])).unwrap();
        checked(tokio::process::Command::from(command).output().await.unwrap())
    }

    pub async fn snapshot(&self) -> Snapshot {
        self.worktree.snapshot(&*self.launcher, &self.base, "Turn").await.unwrap()
    }

    /// What a snapshot changes, as in `Added a.txt`.
    pub async fn changed(&self) -> Vec<String> {
        let changes = self.mirror.changes(&self.base, &self.snapshot().await.tree).await.unwrap();
        changes.iter().map(|change| format!("{:?} {}", change.status, change.path)).collect()
    }

    pub fn read(&self, path: &str) -> Option<String> {
        fs::read_to_string(self.worktree.path().join(path)).ok()
    }
}

pub fn code<T>(result: darn_model::Result<T>) -> String {
    result.err().unwrap().code.to_string()
}

fn checked(output: std::process::Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim_end().to_owned()
}
