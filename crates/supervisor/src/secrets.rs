//! Teaches the masker every secret that Darn knows, and keeps them out of the words that a run publishes.
//!
//! Values are held in memory only. After a restart they are read again from where they came from.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use darn_config::Secret;
use darn_model::{
    Code, Error, Result,
    effect::Effect,
    fact::Wish,
    mask::{Origin, values},
    proposal::Action,
    run::{Edits, Run},
    skill::SkillValue,
};
use rustix::fs::{Mode, OFlags};

use crate::{accounts, agents, app::App, scratch::blocking};

/// A larger file holds data, not settings.
const LARGEST_SETTINGS: u64 = 1 << 20;
const SHORTEST_KEY: usize = 12;
/// A value that the repository itself has in `.env.example` or the like is no secret of `.env`.
const TEMPLATE_ENDINGS: [&str; 4] = [".example", ".sample", ".template", ".dist"];

/// Learns what `effect` may come across. Refuses to publish words that hold a secret, whoever approved them.
pub async fn before(app: &App, run: &Run, effect: &Effect) -> Result<()> {
    match effect {
        Effect::Publish { approved } => check_actions(app, run, approved.actions()).await,
        Effect::Inspect { .. } => recall_all(app, run).await,
        _ => recall(app, run).await,
    }
}

/// Learns the secrets of the files at `paths`, which `.worktreeinclude` copied, as they are under each of `roots`.
pub async fn learn_copied(app: &App, run: &Run, roots: Vec<PathBuf>, paths: &[String]) -> Result<()> {
    let Some(target) = run.target.as_ref().filter(|_| !paths.is_empty()) else { return Ok(()) };
    let paths = paths.to_vec();
    let with_secrets = move |path: String| {
        let versions = roots.iter().filter_map(|root| read_settings(root, &path));
        let secrets: Vec<_> = versions.flat_map(|text| values::secrets_in(&text)).collect();
        (!secrets.is_empty()).then_some((path, secrets))
    };
    let files: Vec<_> = blocking(move || Ok(paths.into_iter().filter_map(with_secrets).collect())).await?;
    let mirror = app.mirror(&run.request.project).await?;
    for (path, secrets) in files {
        let mut public = String::new();
        for ending in TEMPLATE_ENDINGS {
            let template = mirror.read_file(&target.base_commit, &format!("{path}{ending}")).await;
            public += &String::from_utf8_lossy(&template.ok().flatten().unwrap_or_default());
        }
        let origin = Origin::File(path);
        for secret in secrets.iter().filter(|secret| !public.contains(*secret)) {
            app.masker.learn_from(&origin, secret);
        }
    }
    Ok(())
}

/// An agent may have put anything in the file's place, so only a plain text file inside `root` is read.
fn read_settings(root: &Path, path: &str) -> Option<String> {
    let root = root.canonicalize().ok()?;
    let real = root.join(path).canonicalize().ok().filter(|real| real.starts_with(&root))?;
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(&real, flags, Mode::empty()).ok()?);
    file.metadata().ok().filter(|about| about.is_file() && about.len() <= LARGEST_SETTINGS)?;
    let mut bytes = Vec::new();
    file.take(LARGEST_SETTINGS).read_to_end(&mut bytes).ok()?;
    (!bytes.contains(&0)).then(|| String::from_utf8_lossy(&bytes).into_owned())
}

/// Learns what the run's own files hold. The clone's file may have changed since it was copied, and the copy too.
pub async fn recall(app: &App, run: &Run) -> Result<()> {
    recall_flagged(app, run).await?;
    let roots = [run.request.project.path.clone(), run.worktree.clone(), Some(app.layout.kept(&run.id))];
    learn_copied(app, run, roots.into_iter().flatten().collect(), &run.included).await
}

/// Learns the secrets of the private settings that the change once held, since other files and words may repeat them.
async fn recall_flagged(app: &App, run: &Run) -> Result<()> {
    let Some(target) = &run.target else { return Ok(()) };
    let private = run.flagged.iter().filter(|file| darn_proof::is_private_settings(&file.path));
    for file in private.filter(|file| !run.choices.not_secrets.contains(&file.blob)) {
        let mirror = app.mirror(&run.request.project).await?;
        let read = async |tree| mirror.read_file(tree, &file.path).await.ok().flatten().unwrap_or_default();
        let (old, new) = (read(&target.base_commit).await, read(&file.tree).await);
        let [old, new] = [old, new].map(|bytes| values::secrets_in(&String::from_utf8_lossy(&bytes)));
        new.difference(&old).for_each(|secret| app.masker.learn_from(&Origin::File(file.path.clone()), secret));
    }
    Ok(())
}

/// Learns the keys and tokens too, whether or not this supervisor has used them yet. For a check before publishing.
async fn recall_all(app: &App, run: &Run) -> Result<()> {
    recall(app, run).await?;
    let settings = app.settings()?;
    let mut credentials = accounts::tokens(app);
    let registries = app.registry_credentials().await.secrets();
    credentials.extend(registries.into_iter().filter(|secret| values::is_distinctive(secret)));
    for (skill, entry) in &settings.skills.entries {
        let variables = entry.env.iter().map(|(name, value)| (Some(name), value));
        for (name, value) in entry.api_key.iter().map(|value| (None, value)).chain(variables) {
            let found = match value {
                SkillValue::Text(text) => Some(text.clone()),
                SkillValue::Variable(variable) => app.var(variable).map(str::to_owned),
                // A turn that cannot read the key goes without it, and says so.
                SkillValue::Keyring => {
                    app.secrets.get(&Secret::Skill(skill.clone(), name.cloned())).await.ok().flatten()
                }
            };
            // `env` also holds plain settings, such as a region or an address.
            let is_key = |text: &String| match (value, name) {
                (SkillValue::Keyring, _) | (_, None) => true,
                (SkillValue::Variable(_), _) if text.len() >= SHORTEST_KEY && !text.contains('/') => true,
                (_, Some(name)) => !values::secrets_in(&format!("{name}={text}")).is_empty(),
            };
            credentials.extend(found.filter(is_key));
        }
    }
    credentials.iter().for_each(|credential| app.masker.learn(credential));
    // Finding a token or a model's key learns it.
    if let Some(github) = run.github() {
        drop(accounts::session(app, &github.info.repo.host).await);
    }
    for agent in &settings.agents {
        drop(agents::credential(app, agent).await);
    }
    Ok(())
}

/// Refuses an edit that would put a secret into a proposal's words, and an approval of words that hold one.
pub async fn check_wish(app: &App, id: &str, wish: &Wish) -> Result<()> {
    if !matches!(wish, Wish::Edit(_) | Wish::Approve { .. }) {
        return Ok(());
    }
    let run = app.store.find_run(id).await?;
    let Wish::Edit(Edits { commit_message, title, body, decision_log, .. }) = wish else {
        return check_actions(app, &run, run.proposal.as_ref().map_or(&[], |proposal| &proposal.actions)).await;
    };
    let edited = [(MESSAGE, commit_message), (TITLE, title), (TEXT, body), ("The decision log", decision_log)];
    check_words(app, &run, edited.iter().filter_map(|(name, text)| Some((*name, text.as_deref()?))).collect()).await
}

/// Refuses actions whose words hold a secret.
async fn check_actions(app: &App, run: &Run, actions: &[Action]) -> Result<()> {
    check_words(app, run, actions.iter().flat_map(words_of).collect()).await
}

async fn check_words(app: &App, run: &Run, words: Vec<(&str, &str)>) -> Result<()> {
    recall_all(app, run).await?;
    for (name, text) in words {
        if let Some((line, what)) = app.masker.added("", text).first() {
            let message = format!("{name}, line {line}, holds {what}. Nothing was published.");
            return Err(Error::new(Code::Secret, message, "Take the secret out of those words."));
        }
    }
    Ok(())
}

const MESSAGE: &str = "The commit message";
const TITLE: &str = "The title";
const TEXT: &str = "The text";
const BRANCH: &str = "The branch's name";

/// Each text that the action publishes, with its name.
fn words_of(action: &Action) -> Vec<(&'static str, &str)> {
    match action {
        Action::Push { branch, commit, .. } | Action::LocalBranch { branch, commit, .. } => {
            vec![(BRANCH, branch), (MESSAGE, &commit.message)]
        }
        Action::PushRound { commits, .. } => {
            // A commit with an author is replayed from the pull request, which has its message already.
            let new = commits.iter().filter(|commit| commit.author.is_none());
            new.map(|commit| (MESSAGE, commit.message.as_str())).collect()
        }
        Action::OpenPull(pull) | Action::EditPull { pull, .. } => vec![(TITLE, &pull.title), (TEXT, &pull.body)],
        Action::OpenIssue { title, body, .. } => vec![(TITLE, title), (TEXT, body)],
        Action::Comment { body, .. } => vec![("The comment", body)],
        Action::Reply { body, .. } => vec![("A reply", body)],
        Action::Receipt { receipt, measured, .. } => {
            let lines = measured.iter().flat_map(|measured| measured.files.iter().chain([&measured.testing]));
            lines.map(|line| (TEXT, line.as_str())).chain([("The receipt", receipt.as_str())]).collect()
        }
        Action::Fork { .. }
        | Action::KeepTip { .. }
        | Action::CloseIssue { .. }
        | Action::Resolve { .. }
        | Action::Rerun { .. }
        | Action::MarkReady { .. } => Vec::new(),
    }
}
