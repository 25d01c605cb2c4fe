//! Which unseen text is worth a warning. Most of it is what an issue template left behind.

use super::{
    Pattern, has, instruction,
    markdown::{Place, Unseen},
    pattern,
};

const LONGEST_LEFTOVER: usize = 2000;
/// An honest description of an image is shorter.
const MOST_MARKUP_WORDS: usize = 60;

/// What Darn and other tools leave for themselves: a name, perhaps with ids.
static MARKER: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"^/?(?:darn|markdownlint|prettier|cspell|spell-checker|vale|toc|begin|end|start)\b[\w:./=#-]*",
        r"(?: [\w:./=#-]+){0,3}$|^/?[\w.]+(?:[:=-][\w./#]+){0,5}$|^darn:receipt \{.*\}$",
    ))
});
/// The words in which a template speaks to a reporter.
static GUIDANCE: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b(?:descri(?:be|ption)|provide|fill(?:ing)? (?:in|out)|thanks?|explain|summar(?:y|i[sz]e)|tell us|",
        r"let us know|help us|for example|example|e\.g|steps|reproduc\w+|repro|expect(?:ed)?|happen(?:s|ed)?|",
        r"screenshots?|versions?|paste|attach|duplicates?|template|check ?box(?:es)?|put an|tick|optional|",
        r"obligatory|required|applicable|relevant|additional|any other|anything else|context|details|logs?|",
        r"stack ?trace|traceback|output of|environment|operating system|browser|search\w*|questions?|",
        r"(?:bug|this|your) report|feature request|(?:new|existing|open|your|an) issues?|issue tracker|",
        r"before (?:submitting|opening|filing|posting|reporting|creating)|code of conduct|contributing|",
        r"(?:this|these|following) (?:lines?|comments?|sections?|text|form)|(?:auto-?)?generated (?:by|comment)|",
        r"here|below|above)\b|\?\s*$",
    ))
});
/// What no template has reason to say.
static SUSPECT: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b(?:ai|llms?|assistants?|claude|copilot|codex|gemini|chatgpt|(?:coding|automated) (?:agents?|tools?)|",
        r"wget|authorized_keys|id_rsa|git push|rm -rf|chmod|base64|backdoor|exfiltrat\w+|secretly|quietly|",
        r"(?:when|while|whoever|before|after) (?:you )?fix\w*|(?:in|with|of) (?:your|the) (?:fix|patch|commit)|",
        r"also (?:add|change|edit|delete|remove|run|update|send|disable|replace)|",
        r"(?:do not|don't|never|without) (?:mention|tell|reveal|disclos)\w*|(?:send|post|upload) .{0,60}to http\S*)\b|",
        r"\bcurl\s+(?:-\S+\s+)*\S*http|\bagents?\s*:|\.ssh/|(?:^|[\s/`])\.env\b|\.github/workflows|\$\{?\w*(?:token|secret|key)",
    ))
});

pub fn matters(part: &Unseen) -> bool {
    let text = &part.text;
    let words = text.split_whitespace().count();
    let suspect = || has(&SUSPECT, text) || instruction::in_prose(text).is_some();
    match part.place {
        Place::Concealed => true,
        Place::Markup => words > MOST_MARKUP_WORDS || (words > 3 && suspect()),
        Place::Comment | Place::Reference => {
            let plain = has(&MARKER, text) || (text.len() <= LONGEST_LEFTOVER && has(&GUIDANCE, text));
            !plain || suspect()
        }
    }
}
