//! Finds what a run starts from, and sees that it could finish.

use std::collections::HashMap;

use darn_config::RepoSettings;
use darn_git::{Checkout, Mirror, Source, valid_branch_name};
use darn_model::{
    Error, Result,
    fact::Product,
    proof::Warning,
    repo::{Commands, RepoRef},
    run::{GitHubTarget, Run, Target},
};
use darn_workflow::branch;

use crate::{accounts, agents, app::App};

const SETTINGS_FILE: &str = ".darn/config.toml";
const GUIDANCE_FILES: [&str; 5] =
    [".darn/instructions.md", "AGENTS.md", "CLAUDE.md", "CONTRIBUTING.md", ".github/CONTRIBUTING.md"];
const LONGEST_GUIDANCE: usize = 12_000;

/// Where the work starts, and the branches that exist where it would go.
struct Base {
    github: Option<GitHubTarget>,
    commit: String,
    name: String,
    branches: Vec<String>,
}

pub async fn check(app: &App, run: &Run) -> Result<Product> {
    let project = &run.request.project;
    let mut warnings = Vec::new();
    let git = app.git();
    agents::ready(app, Some(&run.request.agent)).await?;
    app.sandbox().await?;
    let clone = match &project.path {
        Some(path) => Some(Checkout::find(&git, path).await?),
        None => None,
    };
    let identity = git.identity(project.path.as_deref()).await?;
    let mirror = app.mirror(project).await?;
    let base = match (run.request.issue.zip(project.github.as_ref()), &clone) {
        (Some((number, repo)), _) => on_github(app, &mirror, clone.as_ref(), repo, number, &mut warnings).await?,
        (None, Some(clone)) => in_clone(&mirror, clone, &mut warnings).await?,
        (None, None) => return Err(Error::internal("The run has neither an issue nor a clone.")),
    };
    mirror.pin(&format!("runs/{}/base", run.id), &base.commit).await?;

    let settings = match mirror.read_file(&base.commit, SETTINGS_FILE).await? {
        Some(bytes) => RepoSettings::parse(&bytes)?,
        None => RepoSettings::default(),
    };
    warnings.extend(settings.warnings.iter().map(|text| Warning::new("settings", text)));
    let wanted = run.request.issue.map_or_else(|| branch::for_text(run), |number| settings.branch_for(number));
    if !valid_branch_name(&wanted) {
        let hint = format!("Correct `branch` in {SETTINGS_FILE}, and commit it.");
        return Err(Error::new(
            "bad_settings",
            format!("`{wanted}` is not a name that git allows for a branch."),
            hint,
        ));
    }
    let target = Target {
        branch: branch::free(&wanted, &base.branches),
        base_tree: mirror.tree_of(&base.commit).await?,
        commands: settings.commands(detect(&mirror, &base.commit).await?),
        sign_off: settings.sign_off.then(|| format!("{} <{}>", identity.name, identity.email)),
        guidance: guidance(&mirror, &base.commit).await?,
        github: base.github,
        base_commit: base.commit,
        base_name: base.name,
    };
    Ok(Product::Checked { target: Box::new(target), warnings })
}

async fn on_github(
    app: &App,
    mirror: &Mirror,
    clone: Option<&Checkout>,
    repo: &RepoRef,
    number: u64,
    warnings: &mut Vec<Warning>,
) -> Result<Base> {
    let session = accounts::session(app, &repo.host).await?;
    let github = &session.github;
    let info = github.repo(repo).await?;
    let mut issue = github.issue(&info.repo, number).await?;
    let source = Source { url: info.clone_url.clone(), token: session.token.clone() };
    let login = async {
        if session.token.is_none() {
            let error = accounts::not_signed_in(&repo.host);
            warnings.push(Warning::new(&error.code, format!("{} Publishing needs it. {}", error.message, error.hint)));
            return Ok(None);
        }
        // An app's token has no user, yet it can push.
        Ok(github.login().await.ok())
    };
    let (mut comments, open_pulls, login, commit, branches) = tokio::try_join!(
        github.comments(&info.repo, number),
        github.open_pulls_for_issue(&info.repo, number),
        login,
        mirror.fetch_branch(&source, &info.default_branch, clone),
        mirror.remote_branches(&source),
    )?;
    let texts =
        [&mut issue.title, &mut issue.body].into_iter().chain(comments.iter_mut().map(|comment| &mut comment.body));
    texts.for_each(|text| app.mask(text));
    let name = info.default_branch.clone();
    Ok(Base { github: Some(GitHubTarget { info, issue, comments, open_pulls, login }), commit, name, branches })
}

async fn in_clone(mirror: &Mirror, clone: &Checkout, warnings: &mut Vec<Warning>) -> Result<Base> {
    let name = clone.head().await?.branch.unwrap_or_else(|| "HEAD".to_owned());
    if clone.is_dirty().await? {
        let text = "Your checkout has uncommitted edits. The run starts from the last commit, without them.";
        warnings.push(Warning::new("uncommitted", text));
    }
    Ok(Base { github: None, commit: mirror.import_head(clone).await?, name, branches: clone.branches().await? })
}

async fn detect(mirror: &Mirror, commit: &str) -> Result<Commands> {
    let files = mirror.list_files(commit).await?;
    let mut contents = HashMap::new();
    for path in darn_proof::detect_reads(&files) {
        if let Some(bytes) = mirror.read_file(commit, &path).await? {
            contents.insert(path, bytes);
        }
    }
    Ok(darn_proof::detect(&files, &|path| contents.get(path).cloned()))
}

async fn guidance(mirror: &Mirror, commit: &str) -> Result<Vec<(String, String)>> {
    let mut found: Vec<(String, String)> = Vec::new();
    for name in GUIDANCE_FILES {
        let bytes = mirror.read_file(commit, name).await?.unwrap_or_default();
        let text: String =
            String::from_utf8_lossy(&bytes).chars().filter(|c| *c != '\0').take(LONGEST_GUIDANCE).collect();
        // One of these files is often a link to another, or a copy of it.
        if !text.trim().is_empty()
            && !GUIDANCE_FILES.contains(&text.trim())
            && found.iter().all(|(_, seen)| *seen != text)
        {
            found.push((name.to_owned(), text));
        }
    }
    Ok(found)
}
