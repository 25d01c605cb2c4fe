//! Holds a fix to the tests that were written before it.

use std::collections::BTreeSet;

use darn_model::{Outcome, Purpose, Reproduced, Side, Trial, Warning, WarningKind};

use super::{
    MOST_DESCRIBED, Plan, Record, names, old_tests, phrases,
    results::{Results, is_failure},
    suite::ran_to_its_end,
};

/// The tests that reproduced the bug, and that pass with the fix in the form that they had then. Warns of each test
/// of the reproduce stage that does not, whether or not the report named it. `greens` are the runs of `suite`.
pub fn still_reproducing<'a>(
    plan: &'a Plan,
    record: Record,
    (suite, greens): (&str, &[Results]),
    warnings: &mut Vec<Warning>,
) -> Result<Vec<&'a str>, Trial> {
    let Some(Reproduced { claim, failing, test_files, .. }) = &plan.reproduced else { return Ok(Vec::new()) };
    let failing = failing.iter().map(String::as_str);
    if plan.first_tests.tree.is_none() || claim.flaky {
        return Ok(failing.collect());
    }
    let measured = |side, purpose, command| record.get(side, purpose, command, 1).map(Results::new);
    let run = measured(Side::FirstTests, Purpose::Test, &claim.command)?;
    let (passing, mut changed): (Vec<_>, Vec<_>) = failing.partition(|name| run.passed(name));
    changed.extend(claim.tests.first().filter(|_| !run.has_runner() && !run.exit().success()).map(String::as_str));
    changed.truncate(MOST_DESCRIBED);
    warnings.extend(changed.iter().map(|name| warning(plan, name, &run)));

    let is_edited = plan.first_tests.edits.lines.iter().any(|lines| test_files.contains(&lines.path));
    if is_edited && greens.iter().any(ran_to_its_end) {
        let base = measured(Side::Base, Purpose::Suite, suite)?;
        let all = measured(Side::FirstTests, Purpose::Suite, suite)?;
        let told: BTreeSet<_> = changed.into_iter().collect();
        let is_hidden = |name: &&str| {
            base.outcome(name) == Outcome::NotRun
                && greens.iter().all(|green| !is_failure(green.outcome(name)))
                && names::same_test(name, &told).is_empty()
        };
        warnings.extend(all.failing().filter(is_hidden).take(MOST_DESCRIBED).map(|name| warning(plan, name, &all)));
    }
    Ok(passing)
}

fn warning(plan: &Plan, name: &str, run: &Results) -> Warning {
    let (old, new) = old_tests::expectations(name, &plan.first_tests.edits);
    let message = run.get(name).and_then(|result| result.message.as_deref());
    let text = format!(
        "{} has changed since the bug was reproduced, and does not pass with the fix as it first stood{}.{}",
        phrases::name(name),
        message.map(|text| format!(" ({})", phrases::code(text))).unwrap_or_default(),
        old_tests::before_and_after(old.as_deref(), new.as_deref())
    );
    Warning::new(WarningKind::TestChanged, text)
}
