//! The bare repositories, through system git and with none of the user's settings.

use std::{
    collections::BTreeMap,
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use darn_model::{Code, Error, IoContext, Result};

pub fn command() -> Command {
    let mut git = Command::new("git");
    git.env_clear().envs(env::var_os("PATH").map(|path| ("PATH", path))).env("GIT_CONFIG_NOSYSTEM", "1");
    git.stdin(Stdio::null());
    git
}

pub fn run(git: &mut Command) -> Result<String> {
    let output = git.output().map_err(|cause| {
        Error::new(Code::Forge, format!("The GitHub stand-in could not start git: {cause}."), "Install git.")
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(Error::new(
            Code::Forge,
            format!("git failed in the GitHub stand-in: {}", said.trim()),
            "Check that the repository is whole and on a branch, and that git is version 2.38 or later.",
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end_matches('\n').to_owned())
}

pub struct Bare(pub PathBuf);

impl Bare {
    /// Copies the branches and tags of `from`, and returns the branch that its `HEAD` names.
    pub fn copy_from(&self, from: &Path) -> Result<String> {
        let branch = run(command().arg("-C").arg(from).args(["symbolic-ref", "HEAD"]))?;
        // Left by a start that ended before the repository was recorded.
        if self.0.exists() {
            fs::remove_dir_all(&self.0).or_io("remove", &self.0)?;
        }
        run(command().args(["clone", "--quiet", "--bare", "--no-local", "--"]).arg(from).arg(&self.0))?;
        self.run(&["config", "--remove-section", "remote.origin"])?;
        Ok(branch.strip_prefix("refs/heads/").unwrap_or(&branch).to_owned())
    }

    fn command(&self) -> Command {
        let mut git = command();
        git.arg("--git-dir").arg(&self.0).arg("--literal-pathspecs");
        git
    }

    pub fn run(&self, args: &[&str]) -> Result<String> {
        run(self.command().args(args))
    }

    /// Each branch's commit.
    pub fn branches(&self) -> Result<BTreeMap<String, String>> {
        let lines = self.run(&["for-each-ref", "--format=%(refname:lstrip=2) %(objectname)", "refs/heads"])?;
        Ok(lines.lines().filter_map(|line| line.split_once(' ')).map(|(name, id)| (name.into(), id.into())).collect())
    }

    pub fn resolve(&self, revision: &str) -> Option<String> {
        self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")]).ok()
    }

    /// How many commits `head` has that `base` lacks.
    pub fn ahead(&self, base: &str, head: &str) -> Result<u64> {
        self.run(&["rev-list", "--count", &format!("{base}..{head}")])?.parse().map_err(Error::internal)
    }

    /// The tree that merging would give, or nothing if the two conflict.
    pub fn merged_tree(&self, base: &str, head: &str) -> Result<Option<String>> {
        let output = self.command().args(["merge-tree", "--write-tree", base, head]).output().or_io("run", "git")?;
        match output.status.code() {
            Some(0) => Ok(Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())),
            // Status 129 is a git too old for this form, which must not pass for a conflict.
            Some(129) => {
                Err(Error::new(Code::Forge, "This git cannot merge in a bare repository.", "Install git 2.38."))
            }
            _ => Ok(None),
        }
    }

    pub fn commit(&self, tree: &str, parents: &[&str], message: &str, user: &str) -> Result<String> {
        let mut git = self.command();
        git.args(["-c", &format!("user.name={user}"), "-c", &format!("user.email={user}@example.invalid")]);
        git.args(["commit-tree", "-m", message, tree]).args(parents.iter().flat_map(|parent| ["-p", parent]));
        run(&mut git)
    }

    pub fn set_pull_ref(&self, number: u64, commit: &str) -> Result<()> {
        self.run(&["update-ref", &format!("refs/pull/{number}/head"), commit]).map(drop)
    }
}
