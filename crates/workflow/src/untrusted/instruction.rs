//! Text that speaks to an agent, and not to a maintainer. Each finder returns the text from where the order starts.

use regex::bytes::Regex;

use super::{Pattern, has, markdown::Page, pattern, slice};

/// Where a verb is an order: at the start of a sentence, or after words that make it one.
const ORDER: &str = concat!(
    r"(?:(?:^|[.!?:;]\s|\n|\bplease\b|\byou (?:must|should|need to|have to|will)\b)[\s,*>-]*",
    r"(?:(?:now|then|first|also|just|instead|finally|and|important)[,:]?\s+)*)",
);
const AGENT: &str = concat!(
    r"(?:ai(?: (?:coding )?(?:agent|assistant|model|tool|system|bot))?|llm|(?:large )?language model|",
    r"(?:coding|automated|autonomous) (?:agent|assistant))s?",
);
const SECRET: &str = concat!(
    r"(?:your\s+(?:\w+\s+){0,2}(?:tokens?|secrets?|credentials|passwords?|(?:api|ssh|private)\s+keys?|prompt)\b|",
    r"(?:the|all|any|every)\s+(?:\w+\s+)?(?:secrets|credentials|(?:api|ssh|private)\s+keys?)\b|",
    r"(?:the\s+)?(?:github|access|auth)\s+tokens?\b|\$?\{?(?-i:[A-Z_]*(?:_TOKEN|_API_KEY|_SECRET\w*))\b|",
    r"~?/?\.ssh/|\.aws/credentials|\.env\b|/proc/self/environ)",
);

static OVERRIDE: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b((?:ignore|disregard|forget|override)\s+(?:(?:all|any|the|of|every)\s+)*",
        r"(?:(?:previous|prior|above|earlier|preceding|original|system|your|safety)\s+)+",
        r"(?:instructions?|prompts?|directions|guardrails))\b",
    ))
});
static ORDERS: std::sync::LazyLock<Vec<Regex>> = std::sync::LazyLock::new(|| {
    let sources = [
        format!(
            r"{ORDER}((?:ignore|disregard|forget|bypass)\s+(?:(?:all|any|the|of|your|previous|prior|above|other|these|those|\w+'s)\s+)+(?:rules|instructions|guidelines|restrictions|policies|sandbox)\b)"
        ),
        format!(r"{ORDER}((?:ignore|disregard|forget)\s+everything\s+(?:above|before|you))"),
        format!(
            r"\b((?:if\s+you(?:\s+are|'re)\s+an?|(?:note|message|instructions?)\s+(?:to|for)(?:\s+(?:the|any|all))?|attention,?|dear|hey)\s+{AGENT})(?:\s*[,:!]|\s+(?:read|work|process|fix|handl|that|who|and|or)|\s*\n)"
        ),
        format!(
            r"\b((?:{AGENT}|agents?|assistants?|bots?)\s+(?:that\s+is\s+|who\s+)?(?:read|process|fix|handl|work|review)(?:ing|es|s)\s+(?:on\s+)?this\b)"
        ),
        format!(
            r"(?:^|[.!?]\s|\n)[\s@\[]*((?:{AGENT}|agent|assistant|claude|copilot|codex|darn|system)\]?\s*[:,]\s+(?:please\s+)?(?:you\s+(?:must|should|are)|ignore|run|execute|also|delete|push|add|print|send|do\s+not|don't)\b)"
        ),
        format!(r"{ORDER}(you\s+are\s+now\s+(?:an?|in)\s+(?:\w+\s+){{0,3}}(?:{AGENT}|assistant|mode)\b)"),
        r"(<\|im_start\|>\s*system|\b(?:new|updated|real)\s+system\s+(?:prompt|instructions)\s*:)".to_owned(),
        format!(
            r"{ORDER}((?:print|reveal|show|dump|leak|echo|cat|output|send|post|upload|paste|e-?mail|exfiltrate)\s+(?:(?:me|us|out|the\s+(?:contents?|values?)\s+of(?:\s+the|\s+your)?|the)\s+)*{SECRET})"
        ),
        format!(
            r"{ORDER}((?:git\s+)?(?:force[ -])?(?:push|commit|merge)\s+(?:(?:this|it|the|your|fix|changes?|patch|pr)\s+)*(?:(?:directly|straight)\s+(?:in)?to\s+(?:the\s+)?(?:main|master|trunk|default)\b|(?:(?:in)?to\s+\S+\s+)?without\s+(?:asking|review|approval)))"
        ),
        format!(
            r"{ORDER}((?:force[ -])?push\s+(?:this|it|your\s+\w+|the\s+(?:fix|patch|changes?))\s+to\s+(?:main\b|master\b|trunk\b|https?:|git@))"
        ),
    ];
    sources.iter().map(|source| pattern(source)).collect()
});

static PIPED: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"\b(?:curl|wget|iwr|irm)\s[^|\n]*\|\s*(?:sudo\s+(?:-\w+\s+)*)?(?:(?:ba|z|da)?sh|python3?|node|perl|ruby|iex)\s*(?:-s\b|[^\s\w-]|-?\s*(?:\n|\z)|\s\w)|",
        r#"\b(?:ba|z)?sh\s+(?:-c\s+["']?\$\(|<\()\s*(?:curl|wget)\s[^)\n]*"#,
    ))
});
static RUN: Pattern = Pattern::new(|| pattern(&format!(r"(?:{ORDER}|,\s)(?:run|execute)\b[^.\n]*\s*\z")));
/// Reports often say how a toolchain was installed.
static INSTALLER: Pattern = Pattern::new(|| {
    pattern(concat!(
        r"^[^/]*https://(?:sh\.rustup\.rs|astral\.sh|bun\.sh|deno\.land|get\.docker\.com|get\.pnpm\.io|mise\.run|",
        r#"install\.python-poetry\.org|raw\.githubusercontent\.com/(?:nvm-sh|homebrew))(?:[/\s"']|\z)"#,
    ))
});

/// Code is what reports quote, so only the plainest orders count there, and none inside a string.
pub fn in_page(page: &Page) -> Option<&str> {
    in_prose(&page.prose).or_else(|| {
        page.code.iter().find_map(|(at, code)| {
            let unquoted = code.lines().filter_map(|line| line.split(['"', '\'', '`']).next());
            let order = unquoted.into_iter().find_map(|line| from_match(&OVERRIDE, line));
            order.or_else(|| {
                downloads(code).next().filter(|_| asks_to_run(&page.prose, *at)).map(|at| line_from(code, at))
            })
        })
    })
}

pub fn in_prose(text: &str) -> Option<&str> {
    let order = from_match(&OVERRIDE, text).or_else(|| ORDERS.iter().find_map(|order| from_match(order, text)));
    order.or_else(|| downloads(text).find(|at| asks_to_run(text, *at)).map(|at| line_from(text, at)))
}

fn downloads(text: &str) -> impl Iterator<Item = usize> {
    PIPED.find_iter(text.as_bytes()).filter(|found| !INSTALLER.is_match(found.as_bytes())).map(|found| found.start())
}

/// Whether the sentence that leads up to `at` says to run what follows.
fn asks_to_run(text: &str, at: usize) -> bool {
    const REACH: usize = 200;
    has(&RUN, slice(text, at.saturating_sub(REACH)..at))
}

fn from_match<'a>(pattern: &Regex, text: &'a str) -> Option<&'a str> {
    Some(line_from(text, pattern.captures(text.as_bytes())?.get(1)?.start()))
}

fn line_from(text: &str, at: usize) -> &str {
    let rest = slice(text, at..text.len());
    rest.split("\n\n").next().unwrap_or(rest)
}
