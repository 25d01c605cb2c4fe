//! Skills, plans to install them, and the workshop's proposals.

use darn_model::{LONGEST_CATALOGUE, SkillCost, SkillFinding, SkillProposal, SkillProposalState};
use darn_protocol::{
    RemovedSkill, RunSkillsView, SkillAction, SkillChange, SkillDetail, SkillHit, SkillPinView, SkillPlan, SkillView,
    Workshop,
};

use super::{bullets, clip, facts, headed, indent, one_line, section, table, when};

fn status(skill: &SkillView) -> &'static str {
    match (skill.loaded, skill.enabled, skill.eligible) {
        (false, ..) => "cannot be loaded",
        (_, false, _) => "off",
        (.., false) => "not eligible",
        _ => "ready",
    }
}

fn cost(cost: SkillCost) -> String {
    format!("{} characters, about {} tokens", cost.characters, cost.tokens)
}

fn total(costs: impl Iterator<Item = SkillCost>) -> String {
    let sum = costs.fold(SkillCost::default(), |sum, one| SkillCost {
        characters: sum.characters.saturating_add(one.characters),
        tokens: sum.tokens.saturating_add(one.tokens),
    });
    if sum.characters as usize <= LONGEST_CATALOGUE {
        return format!("They add {} to a prompt.", cost(sum));
    }
    format!(
        "They come to {}. A prompt lists only the first {LONGEST_CATALOGUE} characters: choose with `skills.allow`.",
        cost(sum)
    )
}

fn shadows(skill: &SkillView) -> Vec<String> {
    skill.shadows.iter().map(|lower| format!("It shadows the {} skill {}.", lower.source, lower.path)).collect()
}

pub fn list(all: &[SkillView]) -> String {
    let row = |skill: &SkillView| {
        let (source, SkillCost { characters, tokens }) = (skill.source.to_string(), skill.cost);
        let about = clip(&skill.description, 60);
        [clip(&skill.name, 32), source, status(skill).to_owned(), characters.to_string(), format!("~{tokens}"), about]
    };
    let rows = headed(["NAME", "SOURCE", "STATE", "CHARS", "TOKENS", "DESCRIPTION"], all.iter().map(row));
    let mut lines = rows.split_inclusive('\n');
    let mut text = lines.next().unwrap_or_default().to_owned();
    for (skill, line) in all.iter().zip(lines) {
        let (file, shadows) = ((!skill.loaded).then_some(&skill.path), shadows(skill));
        text += line;
        text += &indent(&bullets(file.into_iter().chain(&skill.reasons).chain(&skill.warnings).chain(&shadows)), 2);
    }
    let ready = || all.iter().filter(|skill| skill.eligible);
    format!("{text}\n{} of {} are ready. {}", ready().count(), all.len(), total(ready().map(|it| it.cost)))
}

/// All but the instructions.
pub fn state(detail: &SkillDetail) -> String {
    let skill = &detail.skill;
    let command = detail.command.as_ref().map(|command| match &detail.tool {
        Some(tool) => format!("/{command}, which goes to the tool {tool}"),
        None => format!("/{command}"),
    });
    let consent = detail.trusted.map(|trusted| if trusted { "given" } else { "not given; see `darn skills trust`" });
    let variable = |it: &darn_protocol::SkillVariable| [it.name.clone(), it.from.clone().unwrap_or("not set".into())];
    let head = facts([
        ("Name", Some(skill.name.clone())),
        ("About", Some(skill.description.clone())),
        ("State", Some(status(skill).to_owned())),
        ("Source", Some(skill.source.to_string())),
        ("Path", Some(skill.path.clone())),
        ("From", detail.origin.as_ref().map(ToString::to_string)),
        ("Website", detail.homepage.clone()),
        ("Command", command),
        ("In a prompt", skill.loaded.then(|| if detail.model_invocable { cost(skill.cost) } else { "nothing".into() })),
        ("Consent", consent.map(str::to_owned)),
    ]);
    let notes = bullets(skill.reasons.iter().chain(&skill.warnings).chain(&shadows(skill)));
    [
        head,
        section("Notes", &notes),
        section("Variables", &table(detail.variables.iter().map(variable))),
        installers(detail),
    ]
    .concat()
}

pub fn whole(detail: &SkillDetail) -> String {
    let files = if detail.files.len() > 1 { bullets(&detail.files) } else { String::new() };
    [state(detail), findings(&detail.findings), section("Files", &files), section("Instructions", &detail.body)]
        .concat()
}

fn installers(detail: &SkillDetail) -> String {
    let one = |it: &darn_protocol::SkillInstaller| {
        let place = if it.on_host { "It runs outside the sandbox, as you." } else { "" };
        let lines = [&it.command, place, it.problem.as_deref().unwrap_or_default()].map(one_line);
        format!("{}\n{}", one_line(&it.id), lines.map(|line| indent(&line, 2)).concat())
    };
    section("Installers, for `darn skills setup`", &detail.installers.iter().map(one).collect::<String>())
}

pub fn setup(detail: &SkillDetail) -> String {
    if detail.installers.is_empty() {
        return format!(
            "{} offers no installer for a program that it lacks.\n{}",
            detail.skill.name,
            bullets(&detail.skill.reasons)
        );
    }
    (installers(detail) + &findings(&detail.findings)).trim_start().to_owned()
}

fn findings(all: &[SkillFinding]) -> String {
    let one = |it: &SkillFinding| {
        let line = if it.line > 0 { format!(":{}", it.line) } else { String::new() };
        let head = format!("{} {}{line} {}", if it.critical { "CRITICAL" } else { "warning" }, it.file, it.message);
        format!("{}\n{}", one_line(&head), indent(&one_line(&it.excerpt), 2))
    };
    section("The scanner's findings", &all.iter().map(one).collect::<String>())
}

pub fn hits(all: &[SkillHit]) -> String {
    let row = |hit: &SkillHit| {
        let installed = if hit.installed { "installed" } else { "" };
        [hit.source.clone(), hit.version.clone().unwrap_or_default(), installed.to_owned(), clip(&hit.summary, 80)]
    };
    if all.is_empty() { "The registry has nothing for that.".to_owned() } else { table(all.iter().map(row)) }
}

pub fn removed(skill: &RemovedSkill) -> String {
    format!("Removed {}. Its files are in {}.", skill.name, skill.kept)
}

fn change(change: &SkillChange) -> String {
    let verb = match change.action {
        _ if change.problem.is_some() => "Cannot take",
        SkillAction::None => "Up to date:",
        _ if !change.suggested => "Leave out",
        SkillAction::Add => "Add",
        SkillAction::Replace => "Replace",
    };
    let from = change.origin.as_ref().map(|origin| format!(", from {origin}")).unwrap_or_default();
    let head = one_line(&format!("{verb} {}{from}", change.id)) + "\n";
    if change.action == SkillAction::None {
        return head + &indent(&change.problem.as_ref().map(ToString::to_string).unwrap_or_default(), 2);
    }
    let file = |file: &darn_model::SkillFileDiff| {
        let patch = file.patch.as_deref().unwrap_or("It is binary, or too long to show.");
        format!("{} {}\n{}", file.status, one_line(&file.path), indent(patch, 2))
    };
    let diff = match change.action {
        SkillAction::Replace if change.is_setting => "Your settings hold another value.\n".to_owned(),
        SkillAction::Replace => change.files.iter().map(file).collect(),
        _ => String::new(),
    };
    let findings = findings(&change.findings);
    head + &indent(
        &[&one_line(&change.summary), "\n", &bullets(&change.cautions), findings.trim_start(), &diff].concat(),
        2,
    )
}

pub fn plan(plan: &SkillPlan) -> String {
    let changes: String = plan.changes.iter().map(change).collect();
    let left_out = plan.changes.iter().any(|change| change.action != SkillAction::None && !change.suggested);
    let advice = if left_out { "\nTo take what is left out, name it with --only.\n" } else { "" };
    let changes = if changes.is_empty() { "There is nothing to change.\n".to_owned() } else { changes };
    changes + &section("Notes", &bullets(&plan.notes)) + advice
}

pub fn applied(plan: &SkillPlan) -> String {
    let line = |change: &SkillChange| match &change.problem {
        Some(problem) => Some(one_line(&format!("{} failed. {problem}", change.id))),
        None if change.is_setting => change.done.then(|| format!("Set {}.", one_line(&change.id))),
        None => change.done.then(|| format!("Installed {}.", one_line(&change.id))),
    };
    plan.changes.iter().filter_map(line).collect::<Vec<_>>().join("\n")
}

pub fn pins(all: &[SkillPinView]) -> String {
    let row = |pin: &SkillPinView| {
        let origin = pin.origin.as_ref().map_or("no origin".to_owned(), ToString::to_string);
        [pin.name.clone(), origin, pin.mismatch.clone().unwrap_or("matches".to_owned())]
    };
    let advice =
        if all.iter().any(|pin| pin.mismatch.is_some()) { "\nInstall them with `darn skills sync`.\n" } else { "" };
    if all.is_empty() { "No skill is pinned.\n".to_owned() } else { table(all.iter().map(row)) + advice }
}

pub fn of_run(run: &RunSkillsView) -> String {
    let row = |skill: &darn_protocol::RunSkill| {
        let command = skill.command.as_ref().map(|command| format!("/{command}")).unwrap_or_default();
        [clip(&skill.name, 32), skill.source.to_string(), command, cost(skill.cost)]
    };
    let left_out: Vec<_> = run.left_out.iter().map(|it| format!("{}: {}", it.name, it.reasons.join(" "))).collect();
    let all = match &run.skills[..] {
        [] => "The run has no skills.\n".to_owned(),
        all => {
            format!("{}\n{}\n", table(all.iter().map(row)), total(all.iter().map(|it| it.cost)))
        }
    };
    let (lock, consent) = (bullets(&run.mismatches), bullets(&run.untrusted));
    [
        all,
        section("Left out", &bullets(&left_out)),
        section("Against .darn/skills.lock", &lock),
        section("Waiting for `darn skills trust`", &consent),
    ]
    .concat()
}

fn standing(proposal: &SkillProposal) -> String {
    match proposal.state {
        SkillProposalState::Pending => "waits for approval",
        SkillProposalState::Quarantined => "quarantined",
        SkillProposalState::Approved => "in effect",
        SkillProposalState::Rejected => "rejected",
    }
    .to_owned()
}

pub fn workshop(workshop: &Workshop) -> String {
    let head = match (workshop.enabled, workshop.auto_approve) {
        (false, _) => "The workshop is off. Turn it on with `darn skills workshop on`.",
        (true, false) => "The workshop is on. Each proposal waits for your approval.",
        (true, true) => "The workshop is on. A proposal in which the scanner finds nothing takes effect at once.",
    };
    let row = |it: &SkillProposal| [it.id.clone(), it.name.clone(), standing(it), it.repo.clone(), when(it.at)];
    format!("{head}\n{}", section("Proposals", &table(workshop.proposals.iter().map(row))))
}

pub fn proposal(proposal: &SkillProposal) -> String {
    let maker = if proposal.from_correction { "your words" } else { "the agent" };
    let head = facts([
        ("Name", Some(proposal.name.clone())),
        ("About", Some(proposal.description.clone())),
        ("State", Some(standing(proposal))),
        ("Repository", Some(proposal.repo.clone())),
        ("From", Some(format!("{maker} in run {}", proposal.run))),
    ]);
    head + &findings(&proposal.findings) + &section("Instructions", &proposal.body)
}
