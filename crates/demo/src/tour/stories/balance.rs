//! The bug does not exist: the new test passes without a fix.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "Balance drifts after many small payments",
    body: r"I have about a thousand entries of 0.10 from a savings plan, and the balance does not match my spreadsheet.

I suspect floating point, since in Python:

```python
>>> 0.1 + 0.2
0.30000000000000004
```

I cannot share the statement, sorry.",
    labels: &["bug", "needs reproduction"],
    author: "reporter",
    age_hours: 170,
    comments: &[("maintainer", "How large is the difference? A few made-up rows that show it would help a lot.")],
    analyse,
    reproduce,
    fix,
    review,
    repair: None,
};

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say(
        "I followed an amount from the statement to the balance. `parse_amount` goes through `Decimal` to a whole \
         number of cents, and `Book.balance` adds those up. I see no float on the way.",
    )?;
    scene.say("So I doubt the issue's explanation, but a test with its numbers will settle it.")?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "None found. The issue suspects floating point, but amounts are whole cents from start to end.",
        "files": ["ledger/book.py"],
        "strategy": "Test a thousand entries of 0.10 before changing anything.",
        "risk": "low",
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("This is the case that the issue describes. If the balance drifts, it will fail.")?;
    let test = r#"    def test_many_small_entries_add_up_exactly(self):
        book = Book(entry("2024-03-01", "0.10") for _ in range(1000))
        self.assertEqual(book.balance(), 10000)
"#;
    scene.add_test("test_book", "BookTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("I found no fault to fix, and will not invent one. What I can do is say in the code why it is exact.")?;
    scene.edit(
        "ledger/book.py",
        r#"        """The sum of all entries.""""#,
        r#"        """The sum of all entries. Amounts are whole cents, so it is exact however many there are.""""#,
    )?;
    scene.unittest("tests.test_book")?;
    Ok(json!({
        "title": "Document that the balance is exact",
        "summary": "This changes no behaviour. The docstring of `balance` now records that the sum is exact.",
        "decisions": ["Did not add rounding to `balance`: there is nothing to round."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say("The change adds a test and a sentence. The sentence is true: `Entry.cents` is a whole number.")?;
    Ok(no_findings("No code that runs has changed. The new docstring matches what `balance` does."))
}
