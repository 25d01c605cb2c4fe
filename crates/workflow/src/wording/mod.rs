//! The words of a proposal: Darn's own, under the user's edits.

mod account;
mod claims;
mod commit;
mod issue;
mod measured;
mod outdated;
mod pull;
pub(crate) mod references;
mod round;

use darn_model::{Action, Code, Edits, Error, Intent, Progress, Result, Run};

pub use self::measured::{keep_later_edits, update_text};
pub(crate) use self::{
    claims::{claims_other_file, without_files},
    commit::{closed_issue, merge_message, parts as message_parts},
    pull::{decision_log as first_decisions, measured},
};
use crate::{
    receipt,
    text::{clip, not_empty, unhidden, within},
};

/// GitHub's limit on a title.
const LONGEST_TITLE: usize = 256;
/// With the receipt, this stays under GitHub's 65,536 characters.
const LONGEST_DESCRIPTION: usize = 40_000;
/// What the description and the receipt may take together. The rest of GitHub's limit is for the list of files.
const LONGEST_BODY: usize = 59_000;
/// What a receipt may take beside a description of any length.
pub(crate) const RECEIPT_ROOM: usize = LONGEST_BODY - LONGEST_DESCRIPTION;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Wording {
    pub commit_message: String,
    pub title: String,
    /// The part of the body that the user can edit.
    pub description: String,
    /// The part that Darn writes from what it measured.
    pub receipt: String,
    pub decision_log: Option<String>,
}

impl Wording {
    pub(crate) fn of(run: &Run) -> Self {
        let own = match run.publication.intent {
            Intent::Change | Intent::TestOnly => return Self::of_change(run),
            Intent::AskReporter(_) => Self { description: issue::question(run), ..Self::default() },
            Intent::CloseAsFixed(_) => Self { description: issue::fixed(run), ..Self::default() },
            Intent::FileIssue => Self { title: run.title(), description: run.request.text.clone(), ..Self::default() },
        };
        Self {
            title: run.publication.edits.title.clone().unwrap_or(own.title),
            description: run.publication.edits.body.clone().unwrap_or_else(|| fitted(&unhidden(&own.description))),
            ..own
        }
    }

    fn of_change(run: &Run) -> Self {
        let (title, description) = match pull::updated(run) {
            // What the pull request already says may be the user's own words, so it stays.
            Some((title, body)) => (title.clone(), receipt::retire(body) + &fitted(&pull::update(run))),
            None => (commit::subject(run, &run.progress), fitted(&pull::description(run))),
        };
        let edited = run.publication.edits.body.as_ref().map(|edited| {
            let earlier: Vec<_> = earlier_progress(run).map(|known| pull::parts(known).into()).collect();
            outdated::refresh(edited, &pull::parts(&run.progress), &earlier)
        });
        let description = edited.unwrap_or(description);
        let (description, receipt) = match &run.evidence.proof {
            Some(proof) => {
                let room = LONGEST_BODY.saturating_sub(description.chars().count());
                measured::compose(&description, &measured(run), &receipt::write(run, proof, room))
            }
            None => (description, String::new()),
        };
        let log =
            run.publication.edits.decision_log.clone().or_else(|| pull::decision_log(run).map(|log| fitted(&log)));
        Self {
            commit_message: hooked_message(run).unwrap_or_else(|| message_for_hooks(run)),
            title: run.publication.edits.title.clone().unwrap_or(title),
            description,
            receipt,
            decision_log: log.filter(|log| !log.is_empty()),
        }
    }

    /// The words of the run's proposal, exactly as its digest covers them.
    pub fn proposed(run: &Run) -> Option<Self> {
        let unmarked = |body: &str, marker: &str| body.strip_suffix(marker).unwrap_or(body).trim_end().to_owned();
        let mut words = match run.round() {
            Some(_) => Self { title: run.follow.seen.iter().map(|seen| &*seen.title).collect(), ..Self::default() },
            None => Self { decision_log: None, ..Self::of(run) },
        };
        for action in &run.proposal()?.actions {
            match action {
                Action::Push { commit, .. } | Action::LocalBranch { commit, .. } => {
                    words.commit_message.clone_from(&commit.message);
                }
                Action::OpenPull(pull) | Action::EditPull { pull, .. } => {
                    let (description, receipt) = receipt::split(&pull.body);
                    (words.description, words.receipt) = (description.to_owned(), receipt.to_owned());
                    words.title.clone_from(&pull.title);
                }
                Action::PullComment { number: None, body, marker, .. } => {
                    words.decision_log = Some(unmarked(body, marker))
                }
                Action::PushRound { commits, .. } => {
                    commits.last().into_iter().for_each(|last| words.commit_message.clone_from(&last.message));
                }
                Action::Receipt { receipt, measured: None, .. } => words.receipt.clone_from(receipt),
                Action::Receipt { receipt, measured: Some(facts), .. } => {
                    words.receipt = measured::compose("", facts, receipt).1;
                }
                Action::PullComment { body, marker, .. } | Action::IssueComment { body, marker, .. } => {
                    words.description = unmarked(body, marker)
                }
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
    let present = commit::parts(run, &run.progress);
    let Some(edited) = &run.publication.edits.commit_message else { return commit::assemble(&present) };
    let earlier = match run.round() {
        Some(round) => round.messages.clone(),
        None => earlier_progress(run).map(|known| commit::parts(run, known)).collect(),
    };
    outdated::refresh(edited, &present, &earlier)
}

/// What was known whenever there was a change to describe.
fn earlier_progress(run: &Run) -> impl Iterator<Item = &Progress> {
    run.workspace.checkpoints.iter().map(|checkpoint| &checkpoint.progress).filter(|known| known.change.is_some())
}

fn fitted(text: &str) -> String {
    clip(text, LONGEST_DESCRIPTION - 1).into_owned()
}

fn hooked_message(run: &Run) -> Option<String> {
    let hooks = run.inspection()?.hooks.as_ref()?;
    (hooks.ok && !hooks.message.trim().is_empty()).then(|| hooks.message.clone())
}

/// Checks the user's wording, and evens out its line endings.
pub(crate) fn tidy(edits: Edits) -> Result<Edits> {
    let message = |text: String| not_empty("commit message", within("commit message", &text, LONGEST_DESCRIPTION)?);
    let title = |text: String| match not_empty("title", within("title", &text, LONGEST_TITLE)?)? {
        title if title.contains(['\n', '\r']) => {
            Err(Error::new(Code::BadText, "The title has several lines.", "Keep one, and put the rest in the body."))
        }
        title => Ok(title),
    };
    let body = |text: String| {
        within("description", &measured::without_receipt(&text.replace("\r\n", "\n")), LONGEST_DESCRIPTION)
    };
    Ok(Edits {
        commit_message: edits.commit_message.map(message).transpose()?.map(|message| message + "\n"),
        title: edits.title.map(title).transpose()?,
        body: edits.body.map(body).transpose()?,
        decision_log: edits.decision_log.map(|text| within("decision log", &text, LONGEST_DESCRIPTION)).transpose()?,
    })
}
