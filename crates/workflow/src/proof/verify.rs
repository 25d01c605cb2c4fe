//! The red and green runs of a change whose tests nobody has named.

use darn_model::{Purpose, Side, TestClaim, Trial};

use super::{
    Findings, Plan, Record,
    changed::changed_tests,
    given,
    named::{Named, RedSide},
    phrases,
    results::Results,
};

pub fn red_and_green<'a>(
    plan: &'a Plan,
    claim: &'a TestClaim,
    record: Record<'a>,
    found: &mut Findings<'a>,
) -> Result<(), Trial> {
    let is_suite = given(&plan.commands.test) == Some(&claim.command);
    let run = |side, attempt| {
        // The suite needs the same run of the base.
        let purpose = if is_suite && side == Side::Base { Purpose::Suite } else { Purpose::Test };
        record.get(side, purpose, &claim.command, attempt).map(Results::new)
    };
    let (mut red, green, mut base) = (vec![run(Side::Red, 1)?], run(Side::Green, 1)?, vec![run(Side::Base, 1)?]);
    if green.fails_unexplained() && !green.ran_tests() && base[0].exit().success() {
        let reason = format!("With the fix, the test command {}.", phrases::exit(green.exit()));
        // The suite's stage runs it again before it blames the change.
        if is_suite {
            found.untested = Some(reason)
        } else {
            found.faults.push(reason)
        }
        return Ok(());
    }
    let files = &plan.split.test_files;
    let mut changed = changed_tests(files, &base, &red, &green);
    if !changed.tests.is_empty() || changed.hint.is_some() {
        red.push(run(Side::Red, 2)?);
        if changed_tests(files, &base, &red, &green).needs_second_base {
            base.push(run(Side::Base, 2)?);
        }
        changed = changed_tests(files, &base, &red, &green);
    }

    if changed.tests.is_empty() {
        match changed.hint {
            Some(hint) => found.doubts.push(hint),
            None if !green.has_runner() && !green.exit().success() => {
                found.untested = Some(format!("The test command {}, as on the base.", phrases::exit(green.exit())));
            }
            None => {
                let what = if green.has_runner() { "runs no new test on both trees" } else { "names no tests" };
                found.untested =
                    Some(format!("The test command {what}, and no changed test is seen to fail without the fix."));
            }
        }
        found.doubts.extend(changed.doubt);
        return Ok(());
    }
    let named = found.named.insert(Named::of_change(claim, changed));
    red.iter().for_each(|run| named.add_red(run.measurement));
    named.add_green(green.measurement);
    found.faults = named.green_faults();
    if let (true, RedSide::NeverFails(reason)) = (found.faults.is_empty(), named.red_side()) {
        found.faults.push(reason);
    }
    Ok(())
}
