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
    Action, Code, Command, Edits, Effect, Error, Result, Run, SkillValue,
    mask::{Origin, values},
    text::decode,
};
use rustix::fs::{Mode, OFlags};

use super::{Base, accounts, agents, blocking};

/// A larger file holds data, not settings.
const LARGEST_SETTINGS: u64 = 1 << 20;
const SHORTEST_KEY: usize = 12;
/// A value that the repository itself has in `.env.example` or the like is no secret of `.env`.
const TEMPLATE_ENDINGS: [&str; 4] = [".example", ".sample", ".template", ".dist"];

/// Learns what `effect` may come across. Refuses to publish words that hold a secret, whoever approved them.
pub async fn before(cx: &Base, run: &Run, effect: &Effect) -> Result<()> {
    match effect {
        Effect::Publish { approved } => check_actions(cx, run, approved.actions()).await,
        Effect::Inspect { .. } => recall_all(cx, run).await,
        _ => recall(cx, run).await,
    }
}

/// Learns the secrets of the files at `paths`, which `.worktreeinclude` copied, as they are under each of `roots`.
pub async fn learn_copied(cx: &Base, run: &Run, roots: Vec<PathBuf>, paths: &[String]) -> Result<()> {
    let Some(target) = run.target.as_ref().filter(|_| !paths.is_empty()) else { return Ok(()) };
    let paths = paths.to_vec();
    let with_secrets = move |path: String| {
        let versions = roots.iter().filter_map(|root| read_settings(root, &path));
        let secrets: Vec<_> = versions.flat_map(|text| values::secrets_in(&text)).collect();
        (!secrets.is_empty()).then_some((path, secrets))
    };
    let files: Vec<_> = blocking(move || Ok(paths.into_iter().filter_map(with_secrets).collect())).await?;
    let mirror = cx.mirror(run.project()).await?;
    for (path, secrets) in files {
        let mut public = String::new();
        for ending in TEMPLATE_ENDINGS {
            let template = mirror.read_file(&target.base.commit, &format!("{path}{ending}")).await;
            public += &decode(&template.ok().flatten().unwrap_or_default());
        }
        let origin = Origin::File(path);
        for secret in secrets.iter().filter(|secret| !public.contains(*secret)) {
            cx.masker.learn_from(&origin, secret);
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
    Some(decode(&bytes).into_owned()).filter(|text| !text.contains('\0'))
}

/// Learns what the run's own files hold. The clone's file may have changed since it was copied, and the copy too.
pub async fn recall(cx: &Base, run: &Run) -> Result<()> {
    recall_flagged(cx, run).await?;
    let roots = [run.project().path.clone(), run.worktree().map(Path::to_owned), Some(cx.layout.kept(&run.id))];
    learn_copied(cx, run, roots.into_iter().flatten().collect(), &run.workspace.included).await
}

/// Learns the secrets of the private settings that the change once held, since other files and words may repeat them.
async fn recall_flagged(cx: &Base, run: &Run) -> Result<()> {
    let Some(target) = &run.target else { return Ok(()) };
    let private = run.workspace.flagged.iter().filter(|file| darn_proof::is_private_settings(&file.path));
    for file in private.filter(|file| !run.choices.not_secrets.contains(&file.blob)) {
        let mirror = cx.mirror(run.project()).await?;
        let read = async |tree| mirror.read_file(tree, &file.path).await.ok().flatten().unwrap_or_default();
        let (old, new) = (read(&target.base.tree).await, read(&file.tree).await);
        let [old, new] = [old, new].map(|bytes| values::secrets_in(&decode(&bytes)));
        new.difference(&old).for_each(|secret| cx.masker.learn_from(&Origin::File(file.path.clone()), secret));
    }
    Ok(())
}

/// Learns the keys and tokens too, whether or not this supervisor has used them yet. For a check before publishing.
async fn recall_all(cx: &Base, run: &Run) -> Result<()> {
    recall(cx, run).await?;
    let settings = cx.settings()?;
    let mut credentials = accounts::tokens(cx);
    let registries = cx.registry_credentials().await.secrets();
    credentials.extend(registries.into_iter().filter(|secret| values::is_distinctive(secret)));
    for (skill, entry) in &settings.skills.entries {
        let variables = entry.env.iter().map(|(name, value)| (Some(name), value));
        for (name, value) in entry.api_key.iter().map(|value| (None, value)).chain(variables) {
            let found = match value {
                SkillValue::Text(text) => Some(text.clone()),
                SkillValue::Variable(variable) => cx.var(variable).map(str::to_owned),
                // A turn that cannot read the key goes without it, and says so.
                SkillValue::Keyring => {
                    cx.secrets.get(&Secret::Skill(skill.clone(), name.cloned())).await.ok().flatten()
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
    credentials.iter().for_each(|credential| cx.masker.learn(credential));
    // Finding a token or a model's key learns it.
    if let Some(forge) = run.forge() {
        drop(accounts::session(cx, &forge.info.repo.host).await);
    }
    for agent in &settings.agents {
        drop(agents::credential(cx, agent).await);
    }
    Ok(())
}

/// Refuses an edit that would put a secret into a proposal's words, and an approval of words that hold one.
pub async fn check_command(cx: &Base, run: &Run, command: &Command) -> Result<()> {
    if !matches!(command, Command::Edit(_) | Command::Approve { .. }) {
        return Ok(());
    }
    let Command::Edit(Edits { commit_message, title, body, decision_log, .. }) = command else {
        return check_actions(cx, run, run.proposal().map_or(&[], |proposal| &proposal.actions)).await;
    };
    let edited = [(MESSAGE, commit_message), (TITLE, title), (TEXT, body), ("The decision log", decision_log)];
    check_words(cx, run, edited.iter().filter_map(|(name, text)| Some((*name, text.as_deref()?))).collect()).await
}

/// Refuses actions whose words hold a secret.
async fn check_actions(cx: &Base, run: &Run, actions: &[Action]) -> Result<()> {
    check_words(cx, run, actions.iter().flat_map(words_of).collect()).await
}

async fn check_words(cx: &Base, run: &Run, words: Vec<(&str, &str)>) -> Result<()> {
    recall_all(cx, run).await?;
    for (name, text) in words {
        if let Some((line, what)) = cx.masker.added("", text).first() {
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
        Action::IssueComment { body, .. } | Action::PullComment { body, .. } => vec![("The comment", body)],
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
