//! The agent asks first, and the answer decides both the test and the fix.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "Sales tax is often a cent too low",
    body: r#"The tax on 19.99 at 7.5% is 1.49925. My receipt says **1.50**, and ledger says **1.49**.

```python
>>> from ledger.tax import tax_on
>>> tax_on(1999, "7.5")
149
```

It looks as if the fraction of a cent is cut off instead of rounded."#,
    labels: &["bug", "tax"],
    author: "reporter",
    age_hours: 75,
    comments: &[(
        "contributor",
        "Mind the ties. 5% of 2.50 is exactly 12.5 cents, and shops and banks disagree on what that becomes.",
    )],
    analyse,
    reproduce,
    fix,
    review,
    repair: None,
};

struct Rule {
    option: &'static str,
    /// How an answer in the user's own words may name it.
    phrases: &'static [&'static str],
    constant: &'static str,
    /// The tax on 2.50 at 5%.
    tie: u32,
}

const RULES: [Rule; 2] = [
    Rule {
        option: "Round halves up",
        phrases: &["halves up", "half up", "round up", "round it up", "round them up"],
        constant: "ROUND_HALF_UP",
        tie: 13,
    },
    Rule {
        option: "Round halves to even",
        phrases: &["to even", "half even", "banker"],
        constant: "ROUND_HALF_EVEN",
        tie: 12,
    },
];

/// The rule that the prompt names last. Neither the issue nor the question names one.
fn answer(scene: &Scene) -> Option<&'static Rule> {
    let prompt = scene.prompt.to_lowercase().replace(['-', '_'], " ");
    let last = |rule: &Rule| rule.phrases.iter().filter_map(|phrase| prompt.rfind(phrase)).max();
    RULES.iter().filter(|rule| last(rule).is_some()).max_by_key(|rule| last(rule))
}

fn analyse(scene: &mut Scene) -> Result<Value> {
    let Some(rule) = answer(scene) else {
        scene.say("`tax_on` in `ledger/tax.py` works out the exact tax, then cuts off the fraction with `int()`.")?;
        scene.say(
            "Rounding cures that, but it needs a rule for an exact half cent. Nothing in the project sets one, and \
             the choice changes people's totals, so it is yours.",
        )?;
        return Ok(json!({
            "question": "What should happen to exactly half a cent? Shops usually make 12.5 cents 13. Banks often \
                         take the even neighbour, 12, so that ties cancel out over time.",
            "options": [RULES[0].option, RULES[1].option],
        }));
    };
    scene.say(&format!("Thank you. That is `{}`, so 12.5 cents will become {}.", rule.constant, rule.tie))?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "`tax_on` converts the exact tax with `int()`, which cuts off the fraction of a cent.",
        "files": ["ledger/tax.py"],
        "strategy": format!("Round to the nearest cent with `{}`.", rule.constant),
        "risk": "medium",
        "estimated_lines": 2,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    let Some(Rule { tie, .. }) = answer(scene) else { return analyse(scene) };
    scene.say("The test has the receipt from the issue, and two ties that pin down the rule you chose.")?;
    let test = format!(
        r#"    def test_rounds_to_the_nearest_cent(self):
        self.assertEqual(tax_on(1999, "7.5"), 150)
        self.assertEqual(tax_on(250, "5"), {tie})
        self.assertEqual(tax_on(270, "5"), 14)
"#
    );
    scene.add_test("test_tax", "TaxTest", &test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    let Some(Rule { constant, tie, .. }) = answer(scene) else { return analyse(scene) };
    scene.say("The exact tax is already a `Decimal`, so it can round itself by the chosen rule.")?;
    let import = format!("from decimal import {constant}, Decimal\n");
    scene.edit("ledger/tax.py", "from decimal import Decimal\n", &import)?;
    let rounded = format!("    return int(exact.to_integral_value({constant}))\n");
    scene.edit("ledger/tax.py", "    return int(exact)\n", &rounded)?;
    scene.unittest("tests.test_tax")?;
    Ok(json!({
        "title": "Round sales tax to the nearest cent",
        "summary": format!("It now rounds to the nearest cent with `{constant}`, so 12.5 cents becomes {tie}."),
        "decisions": ["Did not pick the rule for ties: it changes totals, so the maintainer chose it."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say("The tax stays a `Decimal` until it is rounded, once, so no error can creep in before that.")?;
    Ok(no_findings("The rounding is exact, and treats a refund as it does a sale. The new test covers two ties."))
}
