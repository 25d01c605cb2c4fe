//! A project's rules on contributions that are made with AI.

use super::{Pattern, excerpt, has, markdown::Page, pattern, slice};

const LONGEST_POLICY: usize = 240;

/// AI as the maker of a contribution, which differs from AI as a project's subject.
const MADE_WITH_AI: &str = concat!(
    r"\b(?:(?:ai|llm|genai|machine)[ -](?:generated|assisted|written|authored|created|produced|assistance|usage|use|",
    r"slop|contributions?|coding|tool(?:s|ing)?)|generative ai|",
    r"(?:generated|written|created|produced|authored|made|assisted)\b[^.]{0,40}\b(?:by|with|using|from)\b[^.]{0,25}",
    r"\b(?:ai|llms?|artificial intelligence|language models?|chatgpt|copilot)|",
    r"(?:use[ds]?|using|usage)(?: of)? (?:(?:an?|any|kind|of|form) )*",
    r"(?:ai|llms?|artificial intelligence|(?:large )?language models?|chatgpt|(?:github )?copilot)|no (?:ai|llms?))\b",
);
static AI: Pattern = Pattern::new(|| pattern(MADE_WITH_AI));
static FORBIDS: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"(?:\bnot|n't|n\xE2\x80\x99t|\bcannot|\bnever|\bno longer) (?:\w+ ){0,2}?",
        r"(?:accept\w*|allow\w*|permit\w*|welcome|merged?|tolerate\w*|submit|contribute|(?:contain|include) any)\b|",
        r"\b(?:forbid\w*|prohibit\w*|banned|bans?|disallow\w*|unacceptable|(?:be|are|is) (?:\w+ )?(?:closed|rejected|declined|refused))\b|",
        r"\b(?:do not|don't|must not|may not|never|refrain from) us(?:e|ing) (?:\w+ ){0,2}(?:ai|llms?|chatgpt|copilot|language models?)\b|",
        r"^\W*(?:strict )?no[ -](?:ai|llm)",
    ))
});
static DISCLOSE: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b(?:disclos\w+|declared?|assisted-by|generated-by|say so|tell us|let us know|",
        r"(?:must|should|please|required to|need to) (?:\w+ ){0,2}(?:state|mention|indicate|note|label|mark|flag|identif)\w*)\b",
    ))
});
static WAIVED: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b(?:no need|need not|optional)\b|",
        r"(?:\bnot|n't) (?:\w+ )?(?:need|have to|require\w*|necessary|forbid\w*|prohibit\w*|ban|banned)\b",
    ))
});
static SENTENCE_END: Pattern = Pattern::new(|| pattern(r"[.!?]\s+(?-i:[A-Z])|\n\n"));

/// A sentence that names the file and quotes its rule. A ban comes before a demand for disclosure.
pub fn ai_policy(guidance: &[(String, String)]) -> Option<String> {
    let pages: Vec<_> = guidance.iter().map(|(file, text)| (file, Page::read(text).prose)).collect();
    let rules: Vec<_> = (pages.iter())
        .flat_map(|(file, prose)| sentences(prose).into_iter().map(move |sentence| (file, sentence)))
        .filter(|(_, sentence)| has(&AI, sentence) && !has(&WAIVED, sentence))
        .collect();
    let kinds =
        [(&FORBIDS, "restricts contributions made with AI"), (&DISCLOSE, "asks that the use of AI be disclosed")];
    kinds.iter().find_map(|(rule, verb)| {
        let (file, sentence) = rules.iter().find(|(_, sentence)| has(rule, sentence))?;
        Some(format!("{file} {verb}: “{}”", excerpt(sentence, LONGEST_POLICY)))
    })
}

/// Each on one line.
fn sentences(prose: &str) -> Vec<String> {
    let ends = SENTENCE_END.find_iter(prose.as_bytes()).map(|end| end.start() + 1).chain([prose.len()]);
    let mut start = 0;
    let sentence = |end| slice(prose, std::mem::replace(&mut start, end)..end).split_whitespace().collect::<Vec<_>>();
    ends.map(sentence).map(|words| words.join(" ")).collect()
}
