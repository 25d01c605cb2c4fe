//! What a command takes from its surroundings: standard input and the current folder.

use std::{
    io::{self, IsTerminal, Read},
    path::{Path, PathBuf},
};

use darn_model::{Code, Commands, Error, IoContext, Result, text::decode};
use darn_protocol::wire::MAX_REQUEST_BYTES;

use crate::args::{CommandFlags, InRepo};

/// The argument, or standard input where it is `-`.
pub fn words(argument: String) -> Result<String> {
    if argument == "-" { standard_input() } else { Ok(argument) }
}

/// A token or key: asked for without echo on a terminal, else read from standard input.
pub fn secret(what: &str) -> Result<String> {
    let text = if io::stdin().is_terminal() {
        rpassword::prompt_password(format!("Paste the {what} (it is not shown): ")).or_io("read", "the terminal")?
    } else {
        standard_input()?
    };
    let hint = format!("Pipe the {what} alone into this command, or run it on a terminal to be asked.");
    match text.trim() {
        "" => Err(Error::new(Code::BadInput, format!("No {what} was given."), hint)),
        text if text.contains(char::is_whitespace) => {
            Err(Error::new(Code::BadInput, format!("The input has several words, so it is not just the {what}."), hint))
        }
        text => Ok(text.to_owned()),
    }
}

pub fn standard_bytes() -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().take(MAX_REQUEST_BYTES as u64 + 1).read_to_end(&mut bytes).or_io("read", "standard input")?;
    if bytes.len() > MAX_REQUEST_BYTES {
        return Err(Error::new(Code::TooLarge, "Standard input is over 4 MiB.", "Shorten it."));
    }
    Ok(bytes)
}

fn standard_input() -> Result<String> {
    let not_text = || Error::new(Code::BadInput, "Standard input is not UTF-8 text.", "Save it as UTF-8.");
    text(&standard_bytes()?).ok_or_else(not_text)
}

/// `None` if some of the bytes fit no character.
pub fn text(bytes: &[u8]) -> Option<String> {
    let text = decode(bytes);
    (str::from_utf8(bytes).is_ok() || !text.contains(char::REPLACEMENT_CHARACTER)).then(|| text.replace("\r\n", "\n"))
}

impl InRepo {
    /// The API's `repo` parameter.
    pub fn resolve(&self) -> Result<String> {
        self.repo.as_deref().map_or_else(|| folder(Path::new(".")), repo)
    }

    /// For work that may not need a repository, and so goes ahead when the current folder is gone.
    pub fn resolve_if_any(&self) -> Result<Option<String>> {
        if self.repo.is_some() { self.resolve().map(Some) } else { Ok(self.resolve().ok()) }
    }
}

impl From<CommandFlags> for Commands {
    fn from(CommandFlags { setup, build, test, lint }: CommandFlags) -> Self {
        Self { setup, build, test, lint }
    }
}

/// A folder becomes its absolute path. Anything else is a repository's id or name.
pub fn repo(name: &str) -> Result<String> {
    let path = Path::new(name);
    if path.is_dir() || name.starts_with('.') { folder(path) } else { Ok(name.to_owned()) }
}

pub fn folder(path: &Path) -> Result<String> {
    text_of(path.canonicalize().or_io("find the folder", path)?)
}

/// A folder that need not exist yet.
pub fn new_folder(path: &Path) -> Result<String> {
    text_of(std::path::absolute(path).or_io("find the folder", path)?)
}

fn text_of(whole: PathBuf) -> Result<String> {
    whole.into_os_string().into_string().map_err(|whole| {
        let message = format!("The path {} is not UTF-8.", whole.display());
        Error::new(Code::BadInput, message, "Rename the folder, or clone the repository somewhere else.")
    })
}
