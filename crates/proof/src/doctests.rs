//! Examples in documentation that run as tests: Python's `>>>` sessions and Rust's code blocks.

use std::{collections::BTreeSet, ops::Range};

use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::pattern::Pattern;

static RUST_COMMENT: Pattern = Pattern::any_of(&[r"(?m)(^[ \t]*//[/!].*\n)+"]);
/// The group is the name of the item that follows a comment.
static RUST_ITEM: Pattern = Pattern::any_of(&[
    r"\A(?:\s*#\[(?s:.*?)\]\s*\n)*.*?\b(?:const fn|fn|struct|enum|trait|mod|type|const|static|macro_rules!) (\w+)",
]);

/// `new` with the examples that it rewrites or deletes as they are in `old`. Absent if there are none.
pub fn restore(path: &str, old: &str, new: &str) -> Option<String> {
    match path.rsplit('.').next()? {
        "rs" => restore_rust(old, new),
        "py" | "pyx" | "md" | "rst" | "txt" if old.contains(">>> ") => restore_python(old, new),
        _ => None,
    }
}

/// Whether `old` has a fenced block that `new` lacks. The fence counts, since it can say not to run the block.
pub fn loses_code_block(old: &str, new: &str) -> bool {
    !code_blocks(old).is_subset(&code_blocks(new))
}

fn code_blocks(text: &str) -> BTreeSet<Vec<&str>> {
    let (mut blocks, mut open) = (BTreeSet::new(), Vec::new());
    for line in text.lines().map(|line| line.trim().trim_start_matches(['/', '!']).trim_start()) {
        match (line.starts_with("```") || line.starts_with("~~~"), open.is_empty()) {
            (true, false) => drop(blocks.insert(std::mem::take(&mut open))),
            (false, true) => {}
            _ => open.push(line),
        }
    }
    blocks
}

/// Each doc comment, with the name of its item. That of a module has none.
fn rust_comments(text: &str) -> Vec<(Option<&str>, Range<usize>)> {
    let item = |found: &regex::Match| {
        let name = RUST_ITEM.captures(&text[found.end()..]).and_then(|item| item.get(1)).map(|name| name.as_str());
        let next_line = || text[found.end()..].lines().next().map(str::trim);
        name.or_else(next_line).filter(|_| !found.as_str().trim_start().starts_with("//!"))
    };
    RUST_COMMENT.find_iter(text).map(|found| (item(&found), found.range())).collect()
}

fn restore_rust(old: &str, new: &str) -> Option<String> {
    let (before, after) = (rust_comments(old), rust_comments(new));
    let old_blocks = before.iter().flat_map(|(_, place)| code_blocks(&old[place.clone()])).collect();
    let new_blocks = after.iter().flat_map(|(_, place)| code_blocks(&new[place.clone()])).collect();
    let mut lost: Vec<_> =
        before.iter().filter(|(_, own)| !code_blocks(&old[own.clone()]).is_subset(&new_blocks)).collect();
    let (mut restored, mut done) = (String::new(), 0);
    // Items can share a name, so the old comment goes to one whose examples have changed.
    for (item, place) in after.iter().filter(|(_, own)| !code_blocks(&new[own.clone()]).is_subset(&old_blocks)) {
        if let Some(at) = lost.iter().position(|(own, _)| own == item) {
            restored.extend([&new[done..place.start], &old[lost.remove(at).1.clone()]]);
            done = place.end;
        }
    }
    (done > 0).then(|| restored + &new[done..])
}

fn restore_python(old: &str, new: &str) -> Option<String> {
    let (old, new): (Vec<_>, Vec<_>) = (old.split_inclusive('\n').collect(), new.split_inclusive('\n').collect());
    let (old_marks, new_marks) = (in_python_examples(&old), in_python_examples(&new));
    let is_example = |step: &DiffOp| {
        let is_edit = matches!(step, DiffOp::Replace { .. } | DiffOp::Delete { .. });
        is_edit && old_marks[step.old_range()].iter().chain(&new_marks[step.new_range()]).all(|mark| *mark)
    };
    let steps = capture_diff_slices(Algorithm::Myers, &old, &new);
    let lines =
        steps.iter().flat_map(|step| if is_example(step) { &old[step.old_range()] } else { &new[step.new_range()] });
    steps.iter().any(is_example).then(|| lines.copied().collect())
}

fn in_python_examples(lines: &[&str]) -> Vec<bool> {
    let mut inside = false;
    let mark = |line: &&str| {
        let text = line.trim();
        let ends = text.is_empty() || ["\"\"\"", "'''", "```"].iter().any(|mark| text.starts_with(mark));
        inside = text.starts_with(">>>") || (inside && !ends);
        inside
    };
    lines.iter().map(mark).collect()
}
