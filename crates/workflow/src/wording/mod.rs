//! The words of a proposal: Darn's own, under the user's edits.

mod commit;
mod issue;
mod pull;
mod round;

use darn_model::{
    Error, Result,
    proposal::{Action, Intent},
    run::{Edits, Run},
    target::BranchChoice,
};

pub(crate) use self::{commit::merge_message, pull::decision_log as first_decisions};
use crate::{
    receipt,
    words::{clip, not_empty, unhidden, within},
};

/// GitHub's limit on a title.
const LONGEST_TITLE: usize = 256;
/// With the receipt, this stays under GitHub's 65,536 characters.
const LONGEST_DESCRIPTION: usize = 40_000;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Wording {
    pub commit_message: String,
    pub title: String,
    /// The part of the body that the user can edit.
    pub description: String,
    /// The part that Darn writes from the proof.
    pub receipt: String,
    pub decision_log: Option<String>,
}

impl Wording {
    pub(crate) fn of(run: &Run) -> Self {
        let own = match run.intent {
            Intent::Change | Intent::TestOnly => Self {
                commit_message: hooked_message(run).unwrap_or_else(|| message_for_hooks(run)),
                title: commit::subject(run),
                description: pull::description(run),
                receipt: run.proof.as_ref().map(receipt::write).unwrap_or_default(),
                decision_log: pull::decision_log(run),
            },
            Intent::AskReporter => Self { description: issue::question(run), ..Self::default() },
            Intent::CloseAsFixed => Self { description: issue::fixed(run), ..Self::default() },
            Intent::FileIssue => Self { title: run.title(), description: run.request.text.clone(), ..Self::default() },
        };
        let fitted = |text: String| clip(&unhidden(&text), LONGEST_DESCRIPTION - 1).into_owned();
        let edits = run.edits.clone();
        let updating =
            run.choices.branch == Some(BranchChoice::UpdatePull) && run.proof.is_some() && !run.choices.hand_back;
        let (title, description) =
            match run.target.as_ref().and_then(|target| target.pull_text.as_ref()).filter(|_| updating) {
                // What the pull request already says may be the user's own words, so it stays.
                Some((title, body)) => {
                    let text = format!("{}\n\n---\n\n{}", receipt::retire(body), fitted(pull::update(run)));
                    (title.clone(), text)
                }
                None => (own.title, fitted(own.description)),
            };
        Self {
            title: edits.title.unwrap_or(title),
            description: edits.body.unwrap_or(description),
            decision_log: edits.decision_log.or(own.decision_log.map(fitted)).filter(|log| !log.is_empty()),
            ..own
        }
    }

    /// The words of the run's proposal, exactly as its digest covers them.
    pub fn proposed(run: &Run) -> Option<Self> {
        let unmarked = |body: &str, marker: &str| body.strip_suffix(marker).unwrap_or(body).trim_end().to_owned();
        let mut words = match run.round() {
            Some(_) => Self { title: run.follow.seen.iter().map(|seen| &*seen.title).collect(), ..Self::default() },
            None => Self { decision_log: None, ..Self::of(run) },
        };
        for action in &run.proposal.as_ref()?.actions {
            match action {
                Action::Push { commit, .. } | Action::LocalBranch { commit, .. } => {
                    words.commit_message.clone_from(&commit.message);
                }
                Action::OpenPull(pull) | Action::EditPull { pull, .. } => {
                    let (description, receipt) = receipt::split(&pull.body);
                    (words.description, words.receipt) = (description.to_owned(), receipt.to_owned());
                    words.title.clone_from(&pull.title);
                }
                Action::Comment { number: None, body, marker, .. } => words.decision_log = Some(unmarked(body, marker)),
                Action::PushRound { commits, .. } => {
                    commits.last().into_iter().for_each(|last| words.commit_message.clone_from(&last.message));
                }
                Action::Receipt { receipt, .. } => words.receipt.clone_from(receipt),
                Action::Comment { body, marker, .. } => words.description = unmarked(body, marker),
                Action::OpenIssue { title, body, marker, .. } => {
                    (words.title, words.description) = (title.clone(), unmarked(body, marker));
                }
                _ => {}
            }
        }
        Some(words)
    }

    pub fn body(&self) -> String {
        let parts = [self.description.as_str(), &self.receipt];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}

/// The commit message before the repository's hooks have seen it.
pub(crate) fn message_for_hooks(run: &Run) -> String {
    run.edits.commit_message.clone().unwrap_or_else(|| commit::message(run))
}

fn hooked_message(run: &Run) -> Option<String> {
    let hooks = run.inspection.as_ref()?.hooks.as_ref()?;
    (hooks.ok && !hooks.message.trim().is_empty()).then(|| hooks.message.clone())
}

/// Checks the user's wording, and evens out its line endings.
pub(crate) fn tidy(edits: Edits) -> Result<Edits> {
    let message = |text: String| not_empty("commit message", within("commit message", &text, LONGEST_DESCRIPTION)?);
    let title = |text: String| match not_empty("title", within("title", &text, LONGEST_TITLE)?)? {
        title if title.contains(['\n', '\r']) => {
            Err(Error::new("bad_text", "The title has several lines.", "Keep one, and put the rest in the body."))
        }
        title => Ok(title),
    };
    let body = |text: String| within("description", receipt::split(&text).0, LONGEST_DESCRIPTION);
    Ok(Edits {
        commit_message: edits.commit_message.map(message).transpose()?.map(|message| message + "\n"),
        title: edits.title.map(title).transpose()?,
        body: edits.body.map(body).transpose()?,
        decision_log: edits.decision_log.map(|text| within("decision log", &text, LONGEST_DESCRIPTION)).transpose()?,
    })
}
