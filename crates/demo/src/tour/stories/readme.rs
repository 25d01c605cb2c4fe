//! Documentation, which has no test.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story, no_findings};

pub(super) const STORY: Story = Story {
    title: "The first command in the README does not exist",
    body: r"I copied the example under **Use**, and got:

```text
$ python3 -m ledger summary statement.csv
ledger: error: argument command: invalid choice: 'summary' (choose from 'report')
```

`report` does what the README describes.",
    labels: &["documentation", "good first issue"],
    author: "contributor",
    age_hours: 290,
    comments: &[],
    analyse,
    reproduce,
    fix,
    review,
    repair: None,
};

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say(
        "`ledger/__main__.py` has one command, `report`. The name `summary` appears only in the README's example, so \
         the program is right and the README is wrong.",
    )?;
    Ok(json!({
        "kind": "docs",
        "root_cause": "The README's example runs `summary`, but the command is called `report`.",
        "files": ["README.md"],
        "strategy": "Correct the example.",
        "risk": "low",
        "estimated_lines": 1,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("The mistake is in the README, so there is no behaviour for a test to catch.")?;
    Ok(json!({"cannot_reproduce": "The mistake is in the README, which no test reads."}))
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("The example in `README.md` now uses the command's real name.")?;
    scene.edit("README.md", "python3 -m ledger summary statement.csv", "python3 -m ledger report statement.csv")?;
    Ok(json!({
        "title": "Correct the command in the README",
        "summary": "The example now uses the real name, so it works when it is copied.",
        "decisions": ["Did not add `summary` as an alias: one name for the command is enough."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say("I compared the example with the parser in `ledger/__main__.py`, and they agree.")?;
    Ok(no_findings("The example names a command that exists, with the argument that it takes."))
}
