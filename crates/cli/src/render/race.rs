//! Races, and the agents' record.

use darn_model::{AgentRecord, Cell, CellResult, Worth};
use darn_protocol::{AttemptView, RunView, TestRowView};

use super::{clip, grid, headed, length, next, one_line, section, spending::dollars};

fn entrant(agent: &str, model: Option<&String>) -> String {
    format!("{agent}{}", model.map(|model| format!(":{model}")).unwrap_or_default())
}

pub fn race(run: &RunView) -> String {
    let Some(race) = &run.race else { return String::new() };
    let mut ranked: Vec<_> = run.attempts.iter().collect();
    ranked.sort_by_key(|attempt| (attempt.rank, attempt.number));
    let row = |attempt: &&AttemptView| {
        let compared = |text: String| attempt.rank.map(|_| text).unwrap_or_default();
        let notes = [
            attempt.picked.then(|| "picked".to_owned()),
            attempt.same_as.map(|other| format!("the same fix as {other}")),
            (race.with_test == Some(attempt.number)).then(|| "its test was taken".to_owned()),
        ];
        [
            attempt.number.to_string(),
            entrant(&attempt.agent, attempt.model.as_ref()),
            clip(&attempt.blocker, 44),
            compared(format!("{} of {}", attempt.other_tests_passed, attempt.other_tests)),
            compared(attempt.findings.to_string()),
            compared(attempt.warnings.to_string()),
            attempt.lines.map(|lines| lines.to_string()).unwrap_or_default(),
            attempt.usage.cost_usd.map(dollars).unwrap_or_default(),
            length(attempt.time_ms),
            notes.into_iter().flatten().collect::<Vec<_>>().join("; "),
        ]
    };
    let headings = ["N", "AGENT", "STANDING", "OTHERS' TESTS", "FINDINGS", "WARNINGS", "LINES", "COST", "TIME", ""];
    let table = if ranked.is_empty() {
        "The attempts start after the set-up.".to_owned()
    } else {
        headed(headings, ranked.iter().map(row))
    };
    let reason = race.reason.as_ref().map(|reason| format!("\n{}", one_line(reason))).unwrap_or_default();
    section("Attempts", &(table + &reason)) + &section("Every test against every fix", &matrix(&race.tests, &ranked))
}

fn matrix(tests: &[TestRowView], ranked: &[&AttemptView]) -> String {
    if tests.is_empty() {
        return String::new();
    }
    let fixes: Vec<_> = ranked.iter().filter(|attempt| attempt.lines.is_some() && attempt.same_as.is_none()).collect();
    let word = |cell: Option<&Cell>| match cell.map(|cell| cell.result) {
        Some(CellResult::Passes) => "passes".to_owned(),
        Some(CellResult::Fails) => "fails".to_owned(),
        Some(CellResult::NotRun) | None => "not run".to_owned(),
    };
    let row = |test: &TestRowView| {
        let on = |attempt: &&&AttemptView| {
            word(test.fixes.iter().find(|it| it.attempt == attempt.number).map(|it| &it.cell))
        };
        let worth = match test.worth {
            Worth::Counts => "",
            Worth::PassesOnBase => "counts for nothing: it passes on the base",
            Worth::DoesNotRun => "counts for nothing: it does not run",
            Worth::NoFixPasses => "counts for nothing: no fix passes it",
            Worth::Flaky => "counts for nothing: it fails only some of the time",
        };
        let start = [format!("{}  {}", test.attempt, clip(&test.names.join(", "), 40)), word(Some(&test.base))];
        start.into_iter().chain(fixes.iter().map(on)).chain([worth.to_owned()]).collect()
    };
    let columns = fixes.iter().map(|attempt| format!("FIX {}", attempt.number));
    grid(
        [["TEST".to_owned(), "BASE".to_owned()].into_iter().chain(columns).collect()]
            .into_iter()
            .chain(tests.iter().map(row)),
    )
}

pub fn steps(run: &RunView) -> Vec<next::Step> {
    let Some(other) = run.attempts.iter().rfind(|attempt| attempt.id.is_some()) else { return Vec::new() };
    let other = run.attempts.iter().find(|attempt| !attempt.picked && attempt.tree.is_some()).unwrap_or(other);
    let (id, number) = (other.id.clone().unwrap_or_default(), other.number);
    let mut steps = vec![
        next::line(format!("darn log {id}"), &format!("read the transcript of attempt {number}")),
        next::line(format!("darn diff {id}"), "read its changes"),
    ];
    if run.commit.is_none() && run.worktree.is_some() && other.tree.is_some() && !other.picked {
        steps.push(next::step(
            run,
            &format!("pick {number}"),
            "go on with it; --with-test N takes another's test along",
        ));
    }
    steps
}

pub fn record(records: &[AgentRecord]) -> String {
    if records.is_empty() {
        return "No agent has tried a fix in this repository yet.\n\nNext: darn fix ISSUE".to_owned();
    }
    let row = |record: &AgentRecord| {
        let [tries, proven, approved, merged] =
            [record.tries, record.proven, record.approved, record.merged].map(|count| count.to_string());
        let won = if record.races > 0 { format!("{} of {}", record.wins, record.races) } else { String::new() };
        let [cost, total] = [record.cost_usd, record.total_cost_usd].map(|cost| cost.map(dollars).unwrap_or_default());
        [
            entrant(&record.agent, record.model.as_ref()),
            tries,
            proven,
            approved,
            merged,
            won,
            cost,
            total,
            length(record.time_ms),
        ]
    };
    let headings = ["AGENT", "TRIES", "PROVEN", "APPROVED", "MERGED", "RACES WON", "COST", "IN ALL", "TIME"];
    format!("{}\nCost and time are the medians of one try.", headed(headings, records.iter().map(row)))
}
