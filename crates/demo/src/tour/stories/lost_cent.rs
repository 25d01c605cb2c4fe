//! A plain fix.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "Splitting a bill three ways loses a cent",
    body: r"Three of us shared a dinner of 100.00, and the shares come to 99.99.

```python
>>> from ledger.split import split_evenly
>>> shares = split_evenly(10000, 3)
>>> shares, sum(shares)
([3333, 3333, 3333], 9999)
```

**Expected:** the shares add up to the bill, even if somebody pays a cent more.",
    labels: &["bug", "good first issue"],
    author: "contributor",
    age_hours: 2,
    comments: &[("maintainer", "Confirmed. No two shares should differ by more than one cent.")],
    analyse,
    reproduce,
    fix,
    review,
    repair: None,
};

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say("The shares come from `split_evenly` in `ledger/split.py`, which ends like this:")?;
    scene.show("python", "return [cents // people] * people")?;
    scene.say(
        "Floor division drops the remainder, and nobody is given it. So the loss is not limited to one cent: among \
         seven people it can be six. The existing tests only use a bill that divides evenly.",
    )?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "`split_evenly` divides with `//` and drops the remainder, so up to `people - 1` cents vanish.",
        "files": ["ledger/split.py"],
        "strategy": "Hand out the remainder one cent at a time, starting with the first share.",
        "risk": "low",
        "estimated_lines": 3,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("The test should check both things that were asked for: the total is kept, and the shares stay even.")?;
    let test = "    def test_shares_add_up_to_the_bill(self):
        for cents, people in [(10000, 3), (1000, 7), (2, 5)]:
            shares = split_evenly(cents, people)
            self.assertEqual(sum(shares), cents)
            self.assertLessEqual(max(shares) - min(shares), 1)
";
    scene.add_test("test_split", "SplitTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("`divmod` gives the share and the cents left over. The first few people each take one of those.")?;
    scene.edit(
        "ledger/split.py",
        "    return [cents // people] * people\n",
        "    share, extra = divmod(cents, people)\n    return [share + 1] * extra + [share] * (people - extra)\n",
    )?;
    scene.unittest("tests.test_split")?;
    Ok(json!({
        "title": "Keep every cent when splitting a bill",
        "summary": "The first shares now take one extra cent each, so the shares add up to the bill and differ by a \
                    cent at most.",
        "decisions": ["Did not give the whole remainder to one person: their share could be several cents higher."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say("`extra` is always less than `people`, so there is one share each, and they add up to the bill.")?;
    Ok(no_findings("The shares add up for any bill, a refund included. The new test covers uneven splits."))
}
