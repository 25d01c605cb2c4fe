//! A plain fix, for a bug that shows as an exception. The review reports a minor finding.

use darn_model::Result;
use serde_json::{Value, json};

use super::{Scene, Story};

pub(super) const STORY: Story = Story {
    title: "KeyError when importing a statement saved from Excel",
    body: r#"My bank's export works until I open it in Excel and save it again.

### Steps

1. Open the statement in Excel.
2. Save it as **CSV UTF-8**.
3. Run `python3 -m ledger report statement.csv`.

### What happens

```text
  File "ledger/statement.py", line 17, in _entry
    return Entry(date.fromisoformat(row["date"]), row["payee"], parse_amount(row["amount"]))
KeyError: 'date'
```

The `date` column is there. In a text editor the two files look the same."#,
    labels: &["bug", "import"],
    author: "reporter",
    age_hours: 50,
    comments: &[
        ("maintainer", "Could you post the output of `head -c 8 statement.csv | xxd`?"),
        ("reporter", "```text\n00000000: efbb bf64 6174 652c                      ...date,\n```"),
    ],
    analyse,
    reproduce,
    fix,
    review,
    repair: None,
};

fn analyse(scene: &mut Scene) -> Result<Value> {
    scene.say("The dump in the comments starts with `ef bb bf`: a UTF-8 byte-order mark, which Excel writes.")?;
    scene.say(
        "`read_statement` opens the file as plain `utf-8`, which keeps the mark as a character. The first column is \
         then named `\\ufeffdate`, which looks like `date` and is not equal to it.",
    )?;
    Ok(json!({
        "kind": "bug",
        "root_cause": "`read_statement` keeps Excel's byte-order mark, so it becomes part of the first column's name.",
        "files": ["ledger/statement.py"],
        "strategy": "Open the file as `utf-8-sig`, which drops the mark if there is one.",
        "risk": "low",
        "estimated_lines": 1,
    }))
}

fn reproduce(scene: &mut Scene) -> Result<Value> {
    scene.say("The test writes the bytes that Excel would: the mark first, and Windows line endings.")?;
    let test = r#"    def test_reads_a_file_saved_by_excel(self):
        entries = read(b"\xef\xbb\xbfdate,payee,amount\r\n2024-03-01,Bakery,-4.20\r\n")
        self.assertEqual(entries, [Entry(date(2024, 3, 1), "Bakery", -420)])
"#;
    scene.add_test("test_statement", "StatementTest", test)
}

fn fix(scene: &mut Scene) -> Result<Value> {
    scene.say("The `utf-8-sig` codec drops a leading mark, and reads any other UTF-8 file as before.")?;
    scene.edit(
        "ledger/statement.py",
        r#"    with open(path, newline="", encoding="utf-8") as file:"#,
        r#"    with open(path, newline="", encoding="utf-8-sig") as file:"#,
    )?;
    scene.unittest("tests.test_statement")?;
    Ok(json!({
        "title": "Read statements that start with a byte-order mark",
        "summary": "Statements are now opened as `utf-8-sig`, which reads files with and without the mark.",
        "decisions": ["Did not strip the mark from the column's name: a quoted first column would still be misread."],
    }))
}

fn review(scene: &mut Scene) -> Result<Value> {
    scene.say(
        "The change is right for the file in the issue. Excel also offers a plain CSV, which is not UTF-8. That \
         failed before too, and there is more than one way to treat it, so I only mention it.",
    )?;
    Ok(json!({
        "summary": "Files with and without the mark are now read alike. Other encodings still fail.",
        "findings": [{
            "file": "ledger/statement.py",
            "line": scene.line_of("ledger/statement.py", "open(path")?.unwrap_or(1),
            "score": 55,
            "severity": "minor",
            "title": "A statement saved as Excel's plain CSV can still fail",
            "impact": "On Windows that format uses the system's code page, so a payee such as Café raises \
                       `UnicodeDecodeError`.",
            "fix": "ambiguous",
        }],
        "tests_to_add": ["A statement that is not UTF-8."],
    }))
}
