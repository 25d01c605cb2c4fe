//! The order of a race's attempts, and the reason for it.

use darn_model::{AgentChoice, Attempt, Cell, CellResult, Comparison, Fix, Race, TestRow, Verdict, Worth};
use darn_workflow::race::rank::{ranking, worth};

use crate::driver::*;

/// Two proven attempts that nothing sets apart.
fn even() -> Race {
    let proof = Driver::proven().run.evidence.proof;
    let attempt = |number| Attempt {
        number,
        entrant: AgentChoice { agent: "a".into(), model: None },
        tree: Some("tree".into()),
        proof: proof.clone(),
        usage: usage(100, 0.5),
        ..Attempt::default()
    };
    let fixes = [1, 2].map(|attempt| Fix { attempt, tree: format!("fix-{attempt}").as_str().into(), lines: 4 }).into();
    let comparison = Comparison { fixes, tests: vec![row(1, "fpp"), row(2, "fpp")] };
    Race {
        attempts: vec![attempt(1), attempt(2)],
        comparison: Some(comparison),
        over: true,
        base: "base".into(),
        asking: None,
        wanted: None,
        edits: Default::default(),
    }
}

/// A letter for the base, then one for each fix.
fn row(attempt: u32, results: &str) -> TestRow {
    let mut cells = results.chars().map(|letter| match letter {
        'p' => Cell { result: CellResult::Passes, output: None },
        'f' => Cell { result: CellResult::Fails, output: None },
        _ => Cell { result: CellResult::NotRun, output: None },
    });
    TestRow { attempt, red_tree: "red".into(), on_base: cells.next().unwrap(), on_fixes: (1..).zip(cells).collect() }
}

fn found(race: &mut Race) -> &mut Comparison {
    race.comparison.as_mut().unwrap()
}

#[test]
fn each_criterion_outweighs_all_that_follow_it() {
    // Each makes the attempt at that index the worse one.
    type Handicap = fn(&mut Race, usize);
    let criteria: [(&str, Handicap); 6] = [
        ("it is proven, and the next, attempt 1 (`a`), has a weak proof.", |race, at| {
            race.attempts[at].proof.as_mut().unwrap().verdict = Verdict::Weak
        }),
        ("passes more of the other attempts' tests: 1 of 1, against 0 of 1.", |race, at| {
            found(race).tests[1 - at].on_fixes[at].1.result = CellResult::Fails
        }),
        ("with 0 important findings, against 1.", |race, at| race.attempts[at].findings[1] = 1),
        ("keeps closer to the issue: 0 warnings, against 2.", |race, at| race.attempts[at].scope = 2),
        ("is smaller: 4 changed lines, against 9.", |race, at| found(race).fixes[at].lines = 9),
        ("cost less: $0.500, against $0.750.", |race, at| race.attempts[at].usage.cost_usd = Some(0.75)),
    ];
    for (index, (why, handicap)) in criteria.iter().enumerate() {
        let mut race = even();
        handicap(&mut race, 0);
        criteria[index + 1..].iter().for_each(|(_, lesser)| lesser(&mut race, 1));
        let ranking = ranking(&race);
        assert!(ranking.places[0].attempt == 2 && ranking.reason.ends_with(why), "{ranking:?}");
    }
    assert!(ranking(&even()).reason.starts_with("Attempt 1 (`a`) is first by its number"));
}

#[test]
fn tokens_decide_where_an_agent_reports_no_cost() {
    let mut race = even();
    (race.attempts[0].usage, race.attempts[1].usage.input_tokens) = (usage(500, 0.0), 0);
    race.attempts[0].usage.cost_usd = None;
    assert!(
        ranking(&race)
            .reason
            .contains("Attempt 2 (`a`) is first. Like attempt 1 (`a`) it is proven, and it took fewer tokens")
    );
}

#[test]
fn a_test_that_the_base_passes_or_no_fix_passes_counts_for_nothing() {
    for (results, expected) in [("pfp", Worth::PassesOnBase), ("fff", Worth::NoFixPasses), ("-fp", Worth::DoesNotRun)] {
        let mut race = even();
        found(&mut race).tests = vec![row(1, results), row(2, results)];
        assert_eq!(worth(&race, &row(1, results)), expected);
        assert!(ranking(&race).places.iter().all(|place| (place.tests, place.passed) == (0, 0)));
    }
}

#[test]
fn identical_fixes_are_merged_under_the_better_one() {
    let mut race = even();
    found(&mut race).fixes[0].tree = "fix-2".into();
    race.attempts[0].scope = 1;
    let ranking = ranking(&race);
    assert_eq!(ranking.places.iter().map(|it| (it.attempt, it.same_as)).collect::<Vec<_>>(), [(2, None), (1, Some(2))]);
    assert_eq!(ranking.reason, "Every attempt made the same fix. Attempt 2 (`a`) stands for them all, and is proven.");
}
