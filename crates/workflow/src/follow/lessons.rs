//! The retrospective: feedback that the repository's instructions should have prevented.

use std::collections::BTreeSet;

use darn_model::{Feedback, Lesson, Run, Sort};

use crate::{
    text::{clip, one_line},
    transition::Transition,
};

pub(super) const LONGEST: usize = 300;
const MOST: usize = 20;
const INSTRUCTION_FILES: [&str; 3] = [".darn/instructions.md", "AGENTS.md", "CLAUDE.md"];

/// The changes that reviewers asked of a run's pull request, a line each.
pub fn requests(run: &Run) -> Vec<String> {
    let items = run.follow.past.iter().flat_map(|round| &round.items);
    let changes = items.filter(|item| matches!(item.sort, Some(Sort::Change | Sort::Nit)) && !item.left_out);
    changes.filter_map(|item| Some(gist(&item.thread()?.last.body))).filter(|text| !text.is_empty()).collect()
}

/// A comment's words, without its code.
fn gist(body: &str) -> String {
    clip(&one_line(body.split("```").next().unwrap_or_default()), LONGEST).into_owned()
}

fn are_alike(one: &str, other: &str) -> bool {
    let words = |text: &str| -> BTreeSet<String> {
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 3).map(str::to_lowercase).collect()
    };
    let (one, other) = (words(one), words(other));
    let shared = one.intersection(&other).count();
    shared >= 2 && shared * 5 >= one.union(&other).count() * 3
}

/// Proposes the agent's lesson, or a request itself if it has come up before.
pub(super) fn consider(next: &mut Transition, comment: &Feedback, sort: Sort, lesson: Option<String>) {
    let (run, asked) = (&mut next.run, gist(&comment.body));
    let earlier = run.round().map_or(&[][..], |round| &round.earlier);
    let repeated = matches!(sort, Sort::Change | Sort::Nit) && earlier.iter().any(|old| are_alike(old, &asked));
    let Some(text) = lesson.map(|text| gist(&text)).or(repeated.then_some(asked)).filter(|text| !text.is_empty())
    else {
        return;
    };
    let written = run.target.iter().flat_map(|target| &target.rules.guidance).any(|(_, notes)| notes.contains(&text));
    let lessons = &mut run.follow.lessons;
    if written
        || lessons.len() >= MOST
        || lessons.iter().any(|known| known.text == text || are_alike(&known.text, &text))
    {
        return;
    }
    let id = lessons.last().map_or(1, |last| last.id + 1);
    lessons.push(Lesson { id, text: text.clone(), source: comment.url.clone(), repeated, fate: None });
    next.note(format!("Darn proposes a line for the repository's instructions: {text}"));
}

/// The file of instructions that the repository has, or else Darn's own.
pub(super) fn file(run: &Run) -> String {
    let has = |name: &&str| run.target.iter().flat_map(|target| &target.rules.guidance).any(|(own, _)| own == name);
    INSTRUCTION_FILES.into_iter().find(has).unwrap_or(INSTRUCTION_FILES[0]).to_owned()
}

/// A file of instructions with the lesson as its last item, unless it has it.
pub fn with_lesson(file: &[u8], lesson: &str) -> Vec<u8> {
    let text = String::from_utf8_lossy(file);
    if text.contains(lesson) {
        return file.to_vec();
    }
    let ending = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let open_line = !text.is_empty() && !text.ends_with('\n');
    let new_list = text.lines().last().is_some_and(|last| !last.trim().is_empty() && !last.starts_with("- "));
    let gap = ending.repeat(usize::from(open_line) + usize::from(new_list));
    [file, format!("{gap}- {lesson}{ending}").as_bytes()].concat()
}
