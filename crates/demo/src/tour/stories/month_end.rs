//! The first fix passes the new test and breaks an old one. The proof catches it, and the repair gets it right.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "Monthly payments on the 31st crash in February",
    body: r#"My rent is due on the last day of the month. Planning it from January fails:

```python
>>> from datetime import date
>>> from ledger.recurring import monthly
>>> monthly(date(2025, 1, 31), "Rent", -95000, 2)
Traceback (most recent call last):
  ...
ValueError: day is out of range for month
```

I would expect February's payment on the 28th, as my bank does it."#,
    labels: &["bug", "crash"],
    author: "contributor",
    age_hours: 26,
    comments: &[("reporter", "Same here, with a subscription that renews on the 30th.")],
    analyse,
    reproduce,
    fix,
    review,
    repair: Some(repair),
};

const FILE: &str = "ledger/dates.py";
const WRONG: &str = "    return date(year, month, min(day.day, 28))\n";

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say("`monthly` gets each date from `add_months` in `ledger/dates.py`, which ends like this:")?;
    scene.show("python", "return date(year, month, day.day)")?;
    scene.say("It carries the day over without asking whether the new month has one, and there is no 31 February.")?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "`add_months` keeps the day of the month even when the new month is too short to have it.",
        "files": [FILE],
        "strategy": "Limit the day to one that exists.",
        "risk": "low",
        "estimated_lines": 2,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("The example in the issue makes a good test as it stands.")?;
    let test = r#"    def test_a_payment_on_the_31st_falls_at_the_end_of_february(self):
        entries = monthly(date(2025, 1, 31), "Rent", -95000, 2)
        self.assertEqual(entries[1].day, date(2025, 2, 28))
"#;
    scene.add_test("test_recurring", "MonthlyTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("Every month has a 28th, so I will limit the day to that.")?;
    scene.edit(FILE, "    return date(year, month, day.day)\n", WRONG)?;
    scene.unittest("tests.test_recurring")?;
    Ok(json!({
        "title": "Stop monthly payments crashing in short months",
        "summary": "It now limits the day to the 28th, which every month has.",
        "decisions": [],
    }))
}

fn repair(scene: &mut Scene) -> Result<Option<Value>> {
    if !scene.has_to_mend(FILE, WRONG)? {
        return Ok(None);
    }
    scene.say(
        "My fix was wrong. It moves *every* payment after the 28th, even in a month that has the day, which breaks \
         `test_keeps_a_late_day_of_the_month`. I had only run the tests in one file.",
    )?;
    scene.say("The limit has to be the length of the month in question.")?;
    scene.edit(FILE, "from datetime import date\n", "from calendar import monthrange\nfrom datetime import date\n")?;
    scene.edit(
        FILE,
        WRONG,
        "    last = monthrange(year, month)[1]\n    return date(year, month, min(day.day, last))\n",
    )?;
    scene.unittest("discover")?;
    Ok(Some(json!({
        "title": "Move a payment to the last day of a short month",
        "summary": "It now falls back to that month's last day, leap years included, and leaves every other date \
                    alone.",
        "decisions": ["Dropped a first fix that limited the day to 28: it also moved 30 April to the 28th."],
    })))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say(
        "I looked for drift: a payment that stays on the 28th after February. `monthly` counts each date from the \
         first, so March is on the 31st again.",
    )?;
    Ok(no_findings("`monthrange` gives each month's real length. A short month does not move later payments."))
}
