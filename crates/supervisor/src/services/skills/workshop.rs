//! Turns what a run has taught into proposed skills for its repository.

use darn_config::{Edit, Settings};
use darn_model::{
    Code, Error, LogItem, Result, Run, SkillFinding, SkillProposal, SkillProposalState as State, SkillSettings,
    mask::{MASK, Masker},
};
use darn_protocol::{
    Workshop,
    methods::{DecideSkillProposal, SetWorkshop},
};
use darn_skills::{Package, SKILL_FILE, Scanner, workshop::Draft};

use super::{
    Skills,
    shelf::{self, Shelf},
};
use crate::base::{Base, blocking, now, projects, random_name, throw_away, transcript};

/// For each repository, of those that wait and of those that were rejected.
const MOST_KEPT: usize = 50;

/// What an agent read in a stranger's code must not outlast that run.
pub fn is_open(run: &Run, settings: &SkillSettings) -> bool {
    settings.workshop && run.target.as_ref().is_some_and(|target| !target.foreign)
}

/// `words` are the user's, and masked.
pub async fn learn_from(cx: &Skills, run: &Run, words: &str) {
    learn(cx, run, Draft::of_correction(words), true).await;
}

pub async fn learn_from_agent(cx: &Skills, run: &Run, message: &str) {
    learn(cx, run, Draft::of_report(message), false).await;
}

async fn learn(cx: &Skills, run: &Run, draft: Option<Draft>, from_correction: bool) {
    let Some(draft) = draft else { return };
    if let Err(error) = propose(cx, run, draft, from_correction).await {
        transcript::note(cx, run, format!("The workshop could not propose a skill. {error}"));
    }
}

async fn propose(cx: &Skills, run: &Run, draft: Draft, from_correction: bool) -> Result<()> {
    let (settings, repo) = (cx.settings()?.skills, run.project().id());
    if !is_open(run, &settings) {
        return Ok(());
    }
    let text = draft.text();
    let (findings, Draft { name, description, body }) = (blocking(move || Ok(scan(&text))).await?, draft);
    let (_alone, file) = (shelf::lock(cx).await, Shelf::of(cx).proposals());
    let mut all: Vec<SkillProposal> = shelf::load(&file)?;
    if all.iter().any(|other| other.repo == repo && other.body == body) {
        return Ok(());
    }
    let waits =
        |other: &&SkillProposal| other.repo == repo && matches!(other.state, State::Pending | State::Quarantined);
    if all.iter().filter(waits).count() >= MOST_KEPT {
        let message = format!("{MOST_KEPT} proposals are waiting already.");
        return Err(Error::new(Code::TooMany, message, "Approve or reject some with `darn skills workshop`.")
            .with_darn("skills workshop"));
    }
    // One that would replace an approved skill waits too, so that nothing the user approved changes unseen.
    let is_new = !all.iter().any(|other| other.repo == repo && other.name == name && other.state == State::Approved);
    let (state, outcome) = match findings.iter().any(|finding| finding.critical) {
        true => (State::Quarantined, "is unsafe, and is quarantined"),
        false if settings.auto_approve && findings.is_empty() && is_new => (State::Approved, "is in effect"),
        false => (State::Pending, "waits for your approval"),
    };
    let id = random_name(4);
    let text =
        format!("The workshop made the skill `{name}`, which {outcome}. See it with `darn skills workshop show {id}`.");
    let proposal = SkillProposal {
        id,
        repo,
        run: run.id.to_string(),
        at: now(),
        from_correction,
        name,
        description,
        body,
        state,
        findings,
    };
    if state == State::Approved {
        put_in_effect(cx, &proposal)?;
    }
    all.insert(0, proposal);
    shelf::save(&file, &all)?;
    cx.announce();
    // The user's words have moved the run on, and a note belongs to the stage that it is at.
    transcript::say(cx, &cx.store.find_run(&run.id).await?, [LogItem::note(text)]);
    Ok(())
}

fn scan(text: &str) -> Vec<SkillFinding> {
    let found = |line, message| SkillFinding {
        critical: true,
        rule: "secret".to_owned(),
        message,
        file: SKILL_FILE.to_owned(),
        line,
        excerpt: String::new(),
    };
    let secrets = Masker::default().added("", text);
    let masked = (1..).zip(text.lines()).find(|(_, line)| line.contains(MASK));
    let secrets =
        secrets.into_iter().chain(masked.map(|(line, _)| (line, "a secret, which Darn has masked".to_owned())));
    let secrets = secrets.map(|(line, what)| found(line, format!("It holds {what}.")));
    secrets.chain(Scanner::default().scan(&Package::of_text(text))).collect()
}

pub fn text_of(proposal: &SkillProposal) -> String {
    let SkillProposal { name, description, body, .. } = proposal.clone();
    Draft { name, description, body }.text()
}

fn put_in_effect(cx: &Base, proposal: &SkillProposal) -> Result<()> {
    let folder = Shelf::of(cx).workshop(&proposal.repo).join(&proposal.name);
    darn_skills::write_whole(&folder.join(SKILL_FILE), text_of(proposal))
}

/// Newest first, without the rejected ones.
pub fn proposals(cx: &Base, wanted: impl Fn(&SkillProposal) -> bool) -> Result<Vec<SkillProposal>> {
    let all: Vec<SkillProposal> = shelf::load(&Shelf::of(cx).proposals())?;
    Ok(all.into_iter().filter(|proposal| proposal.state != State::Rejected && wanted(proposal)).collect())
}

pub async fn show(cx: &Base, repo: Option<&str>) -> Result<Workshop> {
    let repo = match repo {
        Some(repo) => Some(projects::resolve(cx, repo).await?.id()),
        None => None,
    };
    let settings = cx.settings()?.skills;
    let proposals = proposals(cx, |proposal| repo.as_ref().is_none_or(|repo| proposal.repo == *repo))?;
    Ok(Workshop { enabled: settings.workshop, auto_approve: settings.auto_approve, proposals })
}

pub async fn set(cx: &Base, params: SetWorkshop) -> Result<Workshop> {
    let edit = |(key, value): (_, Option<bool>)| Some(Edit::set(&["skills", "workshop", key], value?));
    let edits = [("enabled", params.enabled), ("auto_approve", params.auto_approve)].into_iter().filter_map(edit);
    Settings::edit(&cx.places.config_file, &edits.collect::<Vec<_>>())?;
    show(cx, None).await
}

/// The proposal with this id. With `safe`, a quarantined one is refused.
pub fn find(cx: &Base, id: &str, safe: bool) -> Result<SkillProposal> {
    let proposal = proposals(cx, |proposal| proposal.id == id)?.pop().ok_or_else(|| {
        let message = format!("The workshop has no proposal `{id}`.");
        Error::new(Code::NoProposal, message, "See them with `darn skills workshop`.").with_darn("skills workshop")
    })?;
    if safe && proposal.state == State::Quarantined {
        let message = format!("The scanner finds `{}` unsafe, so it is quarantined.", proposal.name);
        let hint = "Reject it. If it has a sound part, write that as a skill yourself.";
        return Err(Error::new(Code::UnsafeSkill, message, hint));
    }
    Ok(proposal)
}

pub async fn decide(cx: &Base, params: DecideSkillProposal) -> Result<SkillProposal> {
    let _alone = shelf::lock(cx).await;
    let mut proposal = find(cx, &params.proposal, params.approve)?;
    if params.approve {
        put_in_effect(cx, &proposal)?;
    } else if proposal.state == State::Approved {
        throw_away(&cx.layout, &Shelf::of(cx).workshop(&proposal.repo).join(&proposal.name))?;
    }
    proposal.state = if params.approve { State::Approved } else { State::Rejected };
    shelf::change(&Shelf::of(cx).proposals(), |all: &mut Vec<SkillProposal>| {
        let mut rejected = 0;
        all.retain_mut(|other| {
            let replaced = params.approve && other.state == State::Approved && other.name == proposal.name;
            if other.id == proposal.id {
                other.state = proposal.state;
            } else if other.repo == proposal.repo && replaced {
                other.state = State::Rejected;
            }
            // Rejected ones are kept so that they are not proposed again.
            let counts = other.repo == proposal.repo && other.state == State::Rejected;
            rejected += usize::from(counts);
            !counts || rejected <= MOST_KEPT
        });
    })?;
    Ok(proposal)
}
