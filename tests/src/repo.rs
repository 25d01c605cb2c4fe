//! The user's clone, and its repository on the stand-in.

use std::path::{Path, PathBuf};

use darn_demo::forge::PullRecord;

use crate::{Darn, NewIssue, Run, USER, World, block_on, stdout, write};

pub struct Repo<'a> {
    /// `acme/NAME`.
    pub name: String,
    /// The user's clone, at `home/code/NAME`.
    pub path: PathBuf,
    world: &'a World,
}

impl World {
    /// A repository that the world already has.
    pub fn existing_repo(&self, name: &str) -> Repo<'_> {
        Repo { name: format!("acme/{name}"), path: self.path("home/code").join(name), world: self }
    }

    /// A repository with no remote, and one commit on `main` that holds `files` and whatever its folder already did.
    pub fn local_repo(&self, name: &str, files: &[(&str, &str)]) -> Repo<'_> {
        let repo = self.existing_repo(name);
        std::fs::create_dir_all(&repo.path).unwrap();
        repo.git(&["init", "--quiet"]);
        repo.commit("Start", files);
        repo
    }

    /// The same, with the stand-in's `acme/NAME` as its `origin`.
    pub fn repo(&self, name: &str, files: &[(&str, &str)]) -> Repo<'_> {
        let repo = self.local_repo(name, files);
        block_on(self.forge.create_repo(&repo.name, &repo.path)).unwrap();
        repo.git(&["remote", "add", "origin", &self.forge.plain_clone_url(&repo.name)]);
        repo
    }

    /// Runs git in `dir`. It must succeed.
    #[track_caller]
    pub fn git(&self, dir: &Path, args: &[&str]) -> String {
        stdout(self.command("git").args(args).current_dir(dir))
    }
}

impl<'a> Repo<'a> {
    /// `darn ARGS`, in the clone.
    pub fn darn(&self, args: &[&str]) -> Darn<'a> {
        self.world.darn(args).within(&self.path)
    }

    /// Runs a command that starts one run, and returns at once.
    #[track_caller]
    pub fn start(&self, args: &[&str]) -> Run {
        self.darn(args).run()
    }

    /// Runs a command that starts one run, then waits for that run.
    #[track_caller]
    pub fn settle(&self, args: &[&str]) -> Run {
        self.world.wait(&self.start(args))
    }

    /// Runs git in the clone.
    #[track_caller]
    pub fn git(&self, args: &[&str]) -> String {
        self.world.git(&self.path, args)
    }

    /// Runs git in the stand-in's bare repository.
    #[track_caller]
    pub fn remote_git(&self, args: &[&str]) -> String {
        self.world.git(&self.world.forge.git_dir(&self.name), args)
    }

    /// Writes `files` in the clone, and commits everything.
    pub fn commit(&self, message: &str, files: &[(&str, &str)]) {
        files.iter().for_each(|(name, text)| write(self.path.join(name), text));
        self.git(&["add", "--all"]);
        self.git(&["commit", "--quiet", "--message", message]);
    }

    /// Pushes from the clone, with credentials that it does not keep.
    pub fn push(&self, refspec: &str) {
        self.git(&["push", "--quiet", &self.world.forge.clone_url(&self.name), refspec]);
    }

    /// Opens an issue, and returns its number.
    pub fn issue(&self, title: &str, body: &str) -> u64 {
        let issue =
            NewIssue { title: title.into(), body: body.into(), author: "reporter".into(), ..NewIssue::default() };
        self.world.forge.add_issue(&self.name, issue)
    }

    pub fn pulls(&self) -> Vec<PullRecord> {
        self.world.forge.pulls(&self.name)
    }

    /// The stand-in must have no pull request, and no branch but `main`.
    #[track_caller]
    pub fn assert_nothing_published(&self) {
        assert_eq!(self.pulls(), []);
        assert_eq!(self.remote_git(&["for-each-ref", "--format=%(refname)"]), "refs/heads/main");
    }

    /// The stand-in must have one pull request: a draft of just what `approved` proposed, under the user's identity.
    #[track_caller]
    pub fn assert_published(&self, approved: &Run) -> PullRecord {
        let [pull] = <[_; 1]>::try_from(self.pulls()).expect("one pull request");
        let proposal = &approved["proposal"];
        assert!(pull.draft && pull.open, "{pull:?}");
        assert_eq!((&*pull.author, &*pull.base), ("contributor", "main"));
        assert_eq!(proposal["title"], pull.title);
        assert_eq!(proposal["body"], pull.body);
        assert_eq!(approved["branch"], pull.head);
        let show = |format: &str| self.remote_git(&["log", "-1", &format!("--format={format}"), &pull.head]);
        assert_eq!(show("%T"), approved.tree());
        assert_eq!(proposal["parent"], show("%P"));
        assert_eq!(show("%B"), proposal["commit_message"].as_str().unwrap().trim_end());
        assert_eq!([show("%an <%ae>"), show("%cn <%ce>")], [USER; 2]);
        pull
    }
}
