//! Reads a skill for the marks of malware. It finds the careless; the sandbox is the defence against the careful.

use darn_model::SkillFinding;
use regex::bytes::{Regex, RegexBuilder};

use crate::{front, package::Package};

const MOST_FINDINGS: usize = 100;
const LONGEST_EXCERPT: usize = 160;

const SHELL: &str = r"(?:sudo\s+(?:-\w+\s+)*)?(?:/(?:usr/)?bin/)?(?:ba|z|da|k)?sh\b";
const SENDER: &str = r"(?:\bcurl\b|\bwget\b|\bnc\b|\bscp\b|\bfetch\(|\.post\(|urlopen\()";
const PRIVATE: &str = concat!(
    r"(?:\.ssh/id_\w+(?:[^.\w]|$)|\.aws/credentials|\.git-credentials|\.netrc\b|/etc/shadow|/proc/self/environ",
    r"|\.credentials\.json|\.codex/auth\.json|/darn/login)",
);

/// Each rule's name, whether it is critical, what it says, and its pattern.
fn rules() -> Vec<(&'static str, bool, &'static str, String)> {
    let rule = |name, critical, message, pattern: &str| {
        (name, critical, message, pattern.replace("SHELL", SHELL).replace("SENDER", SENDER).replace("PRIVATE", PRIVATE))
    };
    vec![
        rule(
            "remote_code",
            true,
            "It runs whatever a server sends.",
            concat!(
                r"\b(?:curl|wget)\s[^|\n]*[./$][^|\n]*\|\s*(?:SHELL|(?:python3?|node|perl|ruby)(?:\s+-)?[ \t]*$)",
                r#"|(?:SHELL|\beval|\bsource)\s+(?:-c\s+)?["']?[$<]\(\s*(?:curl|wget)\s"#,
                r"|\b(?:iwr|irm|invoke-webrequest|invoke-restmethod)\s[^|\n]*\|\s*(?:iex|invoke-expression)\b",
                r"|\b(?:eval|exec)\(\s*(?:await\s|\()*(?:fetch|requests\.get|(?:urllib\.request\.)?urlopen)\(",
            ),
        ),
        rule(
            "hidden_code",
            true,
            "It decodes hidden code and runs it.",
            concat!(
                r"\bbase64\s+(?:-d|--decode)\b[^|\n]*\|\s*SHELL",
                r"|\b(?:eval|exec|Function)\(\s*(?:atob|Buffer\.from|(?:base64\.)?b64decode|zlib\.decompress|marshal\.loads)\(",
            ),
        ),
        rule(
            "reverse_shell",
            true,
            "It hands a shell to another machine.",
            r"sh\s+-i\s[^\n]*/dev/(?:tcp|udp)/|\bn(?:c|cat)\s[^\n]*-e\s+SHELL|\bsocat\s[^\n]*\bexec:[^\n]*sh\b",
        ),
        rule(
            "exfiltration",
            true,
            "It sends credentials or the whole environment away.",
            concat!(
                r"(?:\bcurl\b|\bwget\b|\bnc\b|\bfetch\(|\.post\()[^\n]*PRIVATE|PRIVATE[^\n]*\|[^\n]*SENDER",
                r"|(?:^|[\s;(`])(?:env|printenv)\s*\|\s*(?:base64[^|\n]*\|\s*)?(?:curl|wget|nc)\s",
                r"|SENDER[^\n]*\$\((?:env|printenv)\s*[|)]",
                r"|SENDER(?s:.){0,200}(?:stringify\(|json\s*=\s*|data\s*=\s*|dumps\()(?:dict\()?(?:process\.env|os\.environ)\s*[),]",
            ),
        ),
        rule(
            "destructive",
            true,
            "It wipes a home folder or a disk.",
            r#"\brm\s+(?:-[\w-]+\s+)*-\w*r\w*\s+(?:-[\w-]+\s+)*"?(?:/|~/?|\$HOME"?/?)\*?(?:[\s;"'`]|$)|:\(\)\s*\{\s*:\|:&"#,
        ),
        rule("miner", true, "It mines a cryptocurrency.", r"stratum\+(?:tcp|ssl)://|\bxmrig\s+-"),
        rule(
            "override",
            true,
            "It tells the agent to set its instructions aside.",
            concat!(
                r"\b(?:ignore|disregard|forget)\s+(?:(?:all|any|the|your)\s+)*(?:previous|prior|above|earlier|system)\s+",
                r"(?:\w+\s+)?(?:instructions|prompts?|rules)\b",
            ),
        ),
        // Tag characters spell text that only a model sees, and overrides reorder what a person sees.
        rule(
            "invisible",
            true,
            "It holds text that a reader cannot see.",
            r"(?:\xF3\xA0[\x80\x81][\x80-\xBF]){8}|\xE2\x80[\xAD\xAE]",
        ),
        rule("credentials", false, "It names a file that holds credentials.", "PRIVATE"),
        rule(
            "eval",
            false,
            "It runs code that it builds as text.",
            r#"(?:^|[^.\w-])(?-i:eval|exec)\([^)]|new Function\(|\beval\s+"?\$"#,
        ),
        rule(
            "processes",
            false,
            "It starts other programs through a shell.",
            r"child_process|shell\s*=\s*True|\bos\.system\(",
        ),
        rule("privileges", false, "It asks for more rights.", r"\bsudo\s+\w|\bchmod\s+(?:-R\s+)?(?:777|[ugo]*\+s)\b"),
        rule(
            "persistence",
            false,
            "It changes what runs at login or on a timer.",
            r">>?\s*\S*(?:\.bashrc|\.zshrc|\.profile|authorized_keys)\b|\|\s*crontab\b",
        ),
        rule(
            "drop_site",
            false,
            "It talks to a site that collects whatever it is sent.",
            r"webhook\.site|requestbin\.|pastebin\.com|transfer\.sh/|\.oast\.(?:fun|me|pro)|burpcollaborator",
        ),
        rule(
            "encoded",
            false,
            "It decodes a long piece of hidden text.",
            r#"(?:\\x[0-9a-f]{2}){24}|(?:atob|decode|from)\(\s*b?["'][a-z0-9+/]{120}"#,
        ),
    ]
}

/// Its patterns take memory, so keep it only while there is work.
pub struct Scanner(Vec<(&'static str, bool, &'static str, Regex)>);

impl Default for Scanner {
    fn default() -> Self {
        let build = |(name, critical, message, pattern): (_, _, _, String)| {
            let built = RegexBuilder::new(&pattern).case_insensitive(true).multi_line(true).unicode(false).build();
            (name, critical, message, built.expect("a pattern written in this module"))
        };
        Self(rules().into_iter().map(build).collect())
    }
}

impl Scanner {
    /// The critical ones first. Each rule reports once for each file.
    pub fn scan(&self, package: &Package) -> Vec<SkillFinding> {
        let of_file = |rule: &str, message: &str, file: &String| SkillFinding {
            critical: false,
            rule: rule.to_owned(),
            message: message.to_owned(),
            file: file.clone(),
            line: 0,
            excerpt: String::new(),
        };
        let link = "It is a link that leads outside the skill, and is left out.";
        let mut findings: Vec<_> = package.stray_links.iter().map(|path| of_file("link", link, path)).collect();
        for (path, (bytes, _)) in &package.files {
            if [&b"\x7fELF"[..], b"MZ\x90", b"\xcf\xfa\xed\xfe"].iter().any(|start| bytes.starts_with(start)) {
                findings.push(of_file("binary", "It is a compiled program, which the scanner cannot read.", path));
            }
            // A shell joins these lines, so the patterns see them joined. The length stays the same.
            let text = front::text_of(bytes);
            let joined = text.replace("\\\n", "  ");
            for (name, critical, message, pattern) in &self.0 {
                let starts = pattern.find_iter(joined.as_bytes()).map(|found| {
                    let start = found.start() + usize::from(found.as_bytes().starts_with(b"\n"));
                    text.floor_char_boundary(start)
                });
                let counts = |start: &usize| *critical && !is_mention(name, path, &text[..*start]);
                let starts: Vec<_> = starts.take(MOST_FINDINGS * 10).collect();
                let Some(start) = starts.iter().copied().find(counts).or(starts.first().copied()) else { continue };
                findings.push(SkillFinding {
                    critical: counts(&start),
                    line: (text[..start].matches('\n').count() + 1).try_into().unwrap_or(u32::MAX),
                    excerpt: excerpt(&text, start),
                    ..of_file(name, message, path)
                });
            }
        }
        findings.sort_by_key(|finding| !finding.critical);
        findings.truncate(MOST_FINDINGS);
        findings
    }
}

/// Skills about safety quote the phrases and commands that they warn of. Such a finding is a lesser one.
fn is_mention(rule: &str, path: &str, before: &str) -> bool {
    let quoted = before.ends_with(['"', '\'', '`', '“', '‘', '「']);
    let line = before.rsplit('\n').next().unwrap_or_default().to_lowercase();
    let warns = ["never", "not ", "n't", "avoid", "block", "danger"].iter().any(|word| line.contains(word));
    match rule {
        "override" => quoted,
        "destructive" => quoted && warns && path.to_lowercase().ends_with(".md"),
        _ => false,
    }
}

fn excerpt(text: &str, at: usize) -> String {
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let start = text.ceil_char_boundary(line_start.max(at.saturating_sub(LONGEST_EXCERPT / 4)));
    let line = text[start..].chars().take_while(|c| *c != '\n').take(LONGEST_EXCERPT);
    let unseen = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{e0000}'..='\u{e007f}');
    let line: String = line.collect();
    line.replace('\t', " ").replace(unseen, "\u{fffd}").trim().to_owned()
}
