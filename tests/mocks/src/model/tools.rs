//! Puts a scripted call in terms of the tools that an agent offered.

use std::{collections::BTreeMap, sync::Arc};

use darn_model::launch::SKILLS_DIR;
use serde_json::{Value, json};

use super::{dialect::items, script::Call};

/// Claude Code's. The other agents ask in words.
pub(super) const ASK: &str = "AskUserQuestion";

/// A call as the agent takes it. `input` is a string for a tool that takes free text.
pub(super) struct Use {
    pub name: &'static str,
    pub namespace: Option<String>,
    pub input: Value,
}

#[derive(Clone)]
pub(super) struct Tools(Arc<BTreeMap<String, Tool>>);

struct Tool {
    namespace: Option<String>,
    parameters: Value,
}

impl Tools {
    pub fn offered<'a>(definitions: impl IntoIterator<Item = &'a Value>) -> Self {
        let mut tools = BTreeMap::new();
        for definition in definitions {
            let namespace = definition["name"].as_str().filter(|_| definition["type"] == "namespace");
            let members = namespace.map_or(std::slice::from_ref(definition), |_| items(&definition["tools"]));
            for member in members {
                let schema =
                    ["input_schema", "parameters", "parametersJsonSchema"].iter().find_map(|it| member.get(it));
                let parameters = schema.map(|schema| schema["properties"].clone()).unwrap_or_default();
                let tool = Tool { namespace: namespace.map(str::to_owned), parameters };
                tools.extend(member["name"].as_str().map(|name| (name.to_owned(), tool)));
            }
        }
        Self(Arc::new(tools))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn make(&self, call: Call) -> Use {
        match call {
            Call::Shell(command) => self.shell(&command),
            Call::NamedShell { shell, command } => {
                self.direct_or_in_code("exec_command", json!({"cmd": command, "shell": shell, "yield_time_ms": 30_000}))
            }
            Call::Read(path) => self
                .with_path(&["Read", "read", "read_file"], &path, json!({}))
                .unwrap_or_else(|| self.shell(&format!("cat '{}'", path.replace('\'', r"'\''")))),
            Call::Skill(name) if self.has("Skill") => self.call("Skill", json!({"skill": format!("darn:{name}")})),
            Call::Skill(name) => self.make(Call::Read(format!("{SKILLS_DIR}/skills/{name}/SKILL.md"))),
            Call::Write { path, content } => self
                .with_path(&["Write", "write", "write_file"], &path, json!({"content": content}))
                .unwrap_or_else(|| self.patch(&path, &content)),
            Call::Ask { question, options } => {
                let options: Vec<_> = options.iter().map(|it| json!({"label": it, "description": it})).collect();
                let question =
                    json!({"question": question, "header": "Question", "multiSelect": false, "options": options});
                self.call(ASK, json!({"questions": [question]}))
            }
        }
    }

    fn shell(&self, command: &str) -> Use {
        let Some(name) = self.first(&["Bash", "bash", "run_shell_command"]) else {
            return self.direct_or_in_code("exec_command", json!({"cmd": command, "yield_time_ms": 30_000}));
        };
        self.call(name, json!({"command": command}))
    }

    fn patch(&self, path: &str, content: &str) -> Use {
        let lines: String = content.lines().map(|line| format!("+{line}\n")).collect();
        let patch = format!("*** Begin Patch\n*** Add File: {path}\n{lines}*** End Patch\n");
        if self.takes("apply_patch", "patchText") {
            self.call("apply_patch", json!({"patchText": patch}))
        } else if self.has("apply_patch") || self.has("exec") {
            self.direct_or_in_code("apply_patch", patch.into())
        } else {
            self.shell(&format!("apply_patch <<'END_OF_PATCH'\n{patch}END_OF_PATCH"))
        }
    }

    /// With some models Codex offers one tool, which calls the others from JavaScript.
    fn direct_or_in_code(&self, name: &'static str, input: Value) -> Use {
        if self.has(name) {
            return self.call(name, input);
        }
        let code = format!("// @exec: {{\"yield_time_ms\": 600000}}\ntext(await tools.{name}({input}));");
        self.call("exec", code.into())
    }

    fn with_path(&self, names: &[&'static str], path: &str, mut input: Value) -> Option<Use> {
        let name = self.first(names)?;
        input[["file_path", "filePath", "path"].into_iter().find(|field| self.takes(name, field))?] = path.into();
        Some(self.call(name, input))
    }

    fn first(&self, names: &[&'static str]) -> Option<&'static str> {
        names.iter().copied().find(|name| self.has(name))
    }

    fn takes(&self, name: &str, parameter: &str) -> bool {
        self.0.get(name).is_some_and(|tool| tool.parameters.get(parameter).is_some())
    }

    fn call(&self, name: &'static str, input: Value) -> Use {
        Use { name, namespace: self.0.get(name).and_then(|tool| tool.namespace.clone()), input }
    }
}
