//! The fix passes every test and has a fault. The review finds it, and the repair mends it.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "Negative amounts are printed wrong",
    body: r"In a month where I spent more than I earned, the report shows a total that is not on my statement.

| Cents | Printed | Should be |
|---:|---:|---:|
| -31220 | -313.80 | -312.20 |
| -5 | -1.95 | -0.05 |
| -700 | -7.00 | -7.00 |

Whole amounts and positive ones are fine. `Book.balance()` returns the right number, so it must be the printing.",
    labels: &["bug"],
    author: "reporter",
    age_hours: 7,
    comments: &[],
    analyse,
    reproduce,
    fix,
    review,
    repair: Some(repair),
};

const FILE: &str = "ledger/money.py";
const WRONG: &str = "    sign = \"\" if cents > 0 else \"-\"\n";
const FINDING: &str = "Zero is printed with a minus sign";

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say("The report prints through `format_amount` in `ledger/money.py`:")?;
    scene.show("python", "units, rest = divmod(cents, 100)")?;
    scene.say(
        "Python's `divmod` rounds towards minus infinity, so `divmod(-5, 100)` is `(-1, 95)`. That is right as \
         arithmetic and wrong as digits. It also explains why whole amounts are fine: they leave no remainder.",
    )?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "`format_amount` uses `divmod`, which rounds a negative down: -5 cents becomes -1 and 95.",
        "files": [FILE],
        "strategy": "Format the absolute value, and put the sign in front.",
        "risk": "low",
        "estimated_lines": 3,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("I will take two rows from the issue. The one under a whole unit matters: it starts with `-0`.")?;
    let test = r#"    def test_formats_negative_amounts(self):
        self.assertEqual(format_amount(-31220), "-312.20")
        self.assertEqual(format_amount(-5), "-0.05")
"#;
    scene.add_test("test_money", "MoneyTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("The digits now come from the absolute value, and the sign is added by itself.")?;
    scene.edit(
        FILE,
        r#"    units, rest = divmod(cents, 100)
    return f"{units:,}.{rest:02}"
"#,
        &(WRONG.to_owned()
            + r#"    units, rest = divmod(abs(cents), 100)
    return f"{sign}{units:,}.{rest:02}"
"#),
    )?;
    scene.unittest("tests.test_money")?;
    Ok(change())
}

fn change() -> Value {
    json!({
        "title": "Print negative amounts with the right digits",
        "summary": "It now formats the absolute value and puts the sign in front, so -5 cents is printed as -0.05.",
        "decisions": ["Did not format `cents / 100`: a float loses cents on very large amounts."],
    })
}

fn review(scene: &mut Scene) -> Result<Value> {
    let Some(line) = scene.line_of(FILE, WRONG)? else {
        scene.say("I tried an amount on each side of zero, and zero itself. Each has the right sign and digits.")?;
        return Ok(no_findings("The digits come from the absolute value, and only an amount below zero has a sign."));
    };
    scene.say("The digits are right now. But the sign goes to every amount that is not above zero:")?;
    scene.show("python", WRONG.trim())?;
    scene.say("So zero is printed as `-0.00`. No test formats zero, which is why the suite passes.")?;
    Ok(json!({
        "summary": "Negative amounts now have the right digits. The test for the sign is wrong at zero.",
        "findings": [{
            "file": FILE,
            "line": line,
            "score": 95,
            "severity": "important",
            "title": FINDING,
            "impact": "A month that breaks even, or an empty statement, shows a total of -0.00.",
            "fix": "clear",
        }],
        "tests_to_add": ["`format_amount(0)` is `0.00`."],
    }))
}

fn repair(scene: &mut Scene) -> Result<Option<Value>> {
    if !scene.prompt.contains(FINDING) || !scene.has_to_mend(FILE, WRONG)? {
        return Ok(None);
    }
    scene.say("The review is right: zero is not negative. Only an amount below it should have the sign.")?;
    scene.edit(FILE, WRONG, "    sign = \"-\" if cents < 0 else \"\"\n")?;
    scene.unittest("discover")?;
    Ok(Some(change()))
}
