//! A bug that is a flaky test: many runs on both trees, and what their counts allow.

use darn_model::{Measurement, Purpose, RedFinding, Side, TestClaim, Trial, Warning, WarningKind};

use super::{Findings, Plan, Record, named::Named, phrases, reproduction};

/// Without the fix, the runs stop at this many failures, or else after `MAX_RED`.
const FAILURES: u32 = 5;
const MAX_RED: u32 = 50;
const MIN_GREEN: u32 = 20;
/// With the fix, the runs go on until an unchanged test would be this unlikely to have had such luck.
const LUCK: f64 = 0.01;
/// For each tree.
const BUDGET_MS: u64 = 20 * 60 * 1000;

/// The reproduce stage's next run, while a flaky test has only passed. `earlier` holds its runs so far.
pub fn reproduce_again(claim: &TestClaim, earlier: &[Measurement]) -> Option<Trial> {
    let last = earlier.last().filter(|last| claim.flaky && last.trial.attempt < MAX_RED)?;
    let in_time = earlier.iter().map(|run| run.duration_ms).sum::<u64>() < BUDGET_MS;
    let passes = reproduction(claim, last).finding == RedFinding::Passes;
    (in_time && passes).then(|| Trial { attempt: last.trial.attempt + 1, ..last.trial.clone() })
}

/// The chance that all of the failures fall among the red runs if the trees do not differ: Fisher's exact test.
fn luck(failures: u32, red: u32, green: u32) -> f64 {
    (0..failures).map(|drawn| f64::from(red - drawn) / f64::from(red + green - drawn)).product()
}

pub fn red_and_green<'a>(
    plan: &'a Plan,
    claim: &'a TestClaim,
    record: Record<'a>,
    found: &mut Findings<'a>,
) -> Result<(), Trial> {
    let run = |side, attempt| record.get(side, Purpose::Test, &claim.command, attempt);
    let split = &plan.split;
    // A fix in the test's own code is in the red tree too, so then only the base can show the bug.
    let sides = [(Side::Red, split.red_tree != split.green_tree), (Side::Base, split.red_tree != split.base_tree)];
    let (mut without, mut reds) = (Side::Red, 0);
    for (side, _) in sides.into_iter().filter(|(_, differs)| *differs) {
        let (named, mut spent) = (found.named.insert(Named::new(claim)), 0);
        (without, reds) = (side, 0);
        while named.red_failures() < FAILURES && reds < MAX_RED && spent < BUDGET_MS {
            reds += 1;
            let red = run(side, reds)?;
            spent += red.duration_ms;
            named.add_red(red);
            if reds == 1 {
                named.add_green(run(Side::Green, 1)?);
            }
            if !named.last_green_holds() || !named.ran_on_red() {
                break;
            }
        }
        if named.red_failures() > 0 || !named.last_green_holds() {
            break;
        }
    }
    let Some(named) = &mut found.named else { return Ok(()) };
    let failures = named.red_failures();
    let enough = |greens| greens >= MIN_GREEN && (failures < FAILURES || luck(failures, reds, greens) <= LUCK);
    let (mut greens, mut spent) = (1, 0);
    while failures > 0 && named.last_green_holds() && !enough(greens) && spent < BUDGET_MS {
        greens += 1;
        let green = run(Side::Green, greens)?;
        spent += green.duration_ms;
        named.add_green(green);
    }

    let runs = |number: u32| phrases::count(number as usize, "run", "runs");
    let (failed, tests) = (u32::from(!named.last_green_holds()), phrases::list(&claim.tests));
    let counts = format!(
        "{tests} failed {failures} of {} without the fix, and {failed} of {} with it.",
        runs(reds),
        runs(greens)
    );
    found.faults = named.green_faults();
    let doubt = if !found.faults.is_empty() {
        None
    } else if let Some(reason) = named.thin_red() {
        Some(reason)
    } else if failures == 0 {
        found.faults.push("The test never failed without the fix, so nothing shows the bug.".to_owned());
        None
    } else if without == Side::Base {
        Some("The fix changes the test itself, and counts cannot show that it still checks the same thing.".to_owned())
    } else if failures < FAILURES || !enough(greens) {
        Some("These counts could be luck.".to_owned())
    } else {
        (failures < reds).then(|| "Luck is very unlikely, but counts are evidence and no proof.".to_owned())
    };
    match doubt {
        Some(doubt) => found.doubts.extend([counts, doubt]),
        None if found.faults.is_empty() => found.warnings.push(Warning::new(WarningKind::FlakyCounts, counts)),
        None => found.faults.push(counts),
    }
    Ok(())
}
