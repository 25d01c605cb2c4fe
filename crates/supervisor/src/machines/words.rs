//! Another machine's errors and remedies, reworded so that following them mends that machine and not this one.

use darn_model::{Code, Error};
use serde_json::Value;

/// The commands that act on a machine as a whole.
const COMMANDS: [&str; 8] = ["agent", "auth", "budget", "doctor", "notify", "repo", "shutdown", "skills"];
/// How a remedy for a missing GitHub sign-in begins.
const SIGN_IN: &str = "Sign in from ";

pub struct Place {
    pub name: String,
    /// What sends a command there.
    flag: String,
}

impl Place {
    pub fn machine(name: &str) -> Self {
        Self { name: name.to_owned(), flag: format!("--machine {name}") }
    }

    pub fn host(target: &str) -> Self {
        Self { name: target.to_owned(), flag: format!("--host {target}") }
    }

    pub fn error(&self, error: Error) -> Error {
        if error.is(Code::MachineOffline) {
            return error;
        }
        Error { message: self.cause(&error.message), hint: self.remedy(&error.hint), ..error }
    }

    /// Rewords every error and remedy in a result.
    pub fn reword(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.reword(item)),
            Value::Object(object) => {
                let warns = object.get("kind").is_some_and(|kind| kind == "not_signed_in");
                let is_error = object.contains_key("code") && object.contains_key("hint");
                for (key, field) in object {
                    match field {
                        Value::String(text) if is_error && key == "message" => *text = self.cause(text),
                        Value::String(text) if key == "hint" || (warns && key == "text") => *text = self.remedy(text),
                        _ => self.reword(field),
                    }
                }
            }
            _ => {}
        }
    }

    /// The window knows another machine's error by this beginning.
    fn cause(&self, message: &str) -> String {
        format!("On {}: {message}", self.name)
    }

    fn remedy(&self, hint: &str) -> String {
        let Self { name, flag } = self;
        if let Some((before, _)) = hint.split_once(SIGN_IN) {
            return format!(
                "{before}{name} needs a sign-in of its own, since Darn never copies yours. Run `gh auth login` there, \
                 or `darn {flag} auth login` if it has a keyring."
            );
        }
        let aim = |hint: String, word: &&str| hint.replace(&format!("`darn {word}"), &format!("`darn {flag} {word}"));
        let aimed = COMMANDS.iter().fold(hint.to_owned(), aim);
        if ["`git config", "`gh auth", "config.toml"].iter().any(|words| hint.contains(words)) {
            return format!("{aimed} Do that on {name}.");
        }
        aimed
    }
}
