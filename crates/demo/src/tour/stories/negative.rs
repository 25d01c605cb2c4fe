//! A plain fix.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story};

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
    repair: None,
};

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
        "files": ["ledger/money.py"],
        "strategy": "Format the absolute value, and put the sign in front.",
        "risk": "low",
        "estimated_lines": 3,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("I will take two rows from the issue. The one under a whole unit matters, since zero has no sign.")?;
    let test = r#"    def test_formats_negative_amounts(self):
        self.assertEqual(format_amount(-31220), "-312.20")
        self.assertEqual(format_amount(-5), "-0.05")
"#;
    scene.add_test("test_money", "MoneyTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("The digits now come from the absolute value, and the sign is added by itself.")?;
    scene.edit(
        "ledger/money.py",
        r#"    units, rest = divmod(cents, 100)
    return f"{units:,}.{rest:02}"
"#,
        r#"    sign = "-" if cents < 0 else ""
    units, rest = divmod(abs(cents), 100)
    return f"{sign}{units:,}.{rest:02}"
"#,
    )?;
    scene.unittest("tests.test_money")?;
    Ok(json!({
        "title": "Print negative amounts with the right digits",
        "summary": "`format_amount` split a negative number with `divmod`, which rounds down, so -0.05 came out as \
                    -1.95. It now formats the absolute value and adds the sign.",
        "decisions": ["Did not format `cents / 100`: a float loses cents on very large amounts."],
    }))
}
