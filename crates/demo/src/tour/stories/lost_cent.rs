//! A plain fix, and the round that follows its pull request.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub const TITLE: &str = "Keep every cent when splitting a bill";
pub const SPLIT: &str = "ledger/split.py";
pub const GUIDE: &str = "docs/splitting.md";
pub const CHANGELOG: &str = "CHANGELOG.md";
pub const ENTRY: &str = "- Splitting a bill keeps every cent.\n";
pub const OLD_SHARES: &str = "[3333, 3333, 3333]";

const ASKS_FOR_TEST: &str = "Refunds are negative. Please add a test showing that they still add up.";
const ASKS_FOR_LAST: &str = "Why not put the whole remainder on the last share? It would be shorter.";
/// Each comment's author, a part of the line that it is on, and its text.
pub const REVIEW: &[(&str, &str, &str)] = &[
    ("maintainer", "divmod", ASKS_FOR_TEST),
    ("maintainer", "share + 1", ASKS_FOR_LAST),
    (
        "review-bot[bot]",
        "What each person pays",
        "Say who pays more.\n\n```suggestion\n    \"\"\"What each person pays. The first few may pay a cent more.\"\"\"\n```",
    ),
];

pub(in crate::tour) const STORY: Story = Story {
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
    repair: Some(repair),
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
    if let Some(changes) = scene.read(CHANGELOG).ok().filter(|changes| !changes.contains(ENTRY)) {
        scene.write(CHANGELOG, &(changes + ENTRY))?;
    }
    scene.unittest("tests.test_split")?;
    Ok(json!({
        "title": TITLE,
        "summary": "The first shares now take one extra cent each, so the shares add up to the bill and differ by a \
                    cent at most.",
        "decisions": ["Did not give the whole remainder to one person: their share could be several cents higher."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say("`extra` is always less than `people`, so there is one share each, and they add up to the bill.")?;
    Ok(no_findings("The shares add up for any bill, a refund included. The new test covers uneven splits."))
}

pub(in crate::tour) fn triage(scene: &mut Scene) -> Result<Value> {
    scene.say("I am reading each comment against the code and the decision log.")?;
    let sorted = scene.prompt.split("Comment id ").skip(1).filter_map(|comment| {
        let id: u64 = comment.split(',').next()?.parse().ok()?;
        Some(if comment.contains(ASKS_FOR_TEST) {
            let lesson = "Test code that handles money with a negative amount too.";
            json!({"id": id, "kind": "change", "reply": "Added.", "lesson": lesson})
        } else if comment.contains(ASKS_FOR_LAST) {
            let reply = "That works for three people. Split 1.00 forty ways, though, and the last pays 0.22 while the \
                         others pay 0.02. This keeps each within a cent.";
            json!({"id": id, "kind": "disagreement", "reply": reply})
        } else if comment.contains("```suggestion") {
            json!({"id": id, "kind": "nit", "reply": "Applied."})
        } else {
            json!({"id": id, "kind": "none"})
        })
    });
    Ok(json!({"items": sorted.collect::<Vec<_>>()}))
}

fn repair(scene: &mut Scene) -> Result<Option<Value>> {
    let (title, summary, reply) = if scene.prompt.contains("conflict with the base branch") {
        scene.say("Both sides added an entry to the changelog, and both belong there.")?;
        let changes = scene.read(CHANGELOG)?;
        let kept = changes.split_inclusive('\n').filter(|line| !line.starts_with(['<', '=', '>', '|']));
        scene.write(CHANGELOG, &kept.collect::<String>())?;
        ("Merge main and keep both entries", "Both sides added to the changelog.", None)
    } else if scene.prompt.contains("has failed in CI") {
        scene.say("The guide still shows the shares that lost a cent.")?;
        scene.edit(GUIDE, OLD_SHARES, "[3334, 3333, 3333]")?;
        ("Show the new split in the guide", "Its example had the old shares.", None)
    } else if scene.prompt.contains(ASKS_FOR_TEST) {
        let test = "    def test_a_refund_adds_up(self):
        self.assertEqual(split_evenly(-10000, 3), [-3333, -3333, -3334])
";
        scene.add_test("test_split", "SplitTest", test)?;
        ("Test a refund", "Negative shares add up too.", Some("Added. -100.00 splits into -33.33, -33.33 and -33.34."))
    } else {
        return Ok(None);
    };
    Ok(Some(json!({"title": title, "summary": summary, "reply": reply})))
}
