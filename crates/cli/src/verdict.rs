//! Reads a reproducer tool's `verdict.json`, and the `reproducer.*` files beside it.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::Read,
    path::Path,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Code, Error, IoContext, Result};
use darn_protocol::VerdictInput;
use serde_json::Value;

use crate::{input, render::clip};

const USUAL_NAME: &str = "verdict.json";
const MOST_JSON: u64 = 200_000;
/// Together, so that they fit one request.
const MOST_REPRODUCERS: u64 = 2 << 20;

/// `path` may also be the folder that holds the verdict.
pub fn read(path: &Path) -> Result<VerdictInput> {
    let file = if path.is_dir() { &path.join(USUAL_NAME) } else { path };
    let bad = |cause: &str, hint: &str| Error::new(Code::BadVerdict, format!("{} {cause}", file.display()), hint);
    let bytes = read_at_most(file, MOST_JSON)?;
    let bytes = bytes.ok_or_else(|| bad("is over 200 kB.", "Shorten it: the whole of it goes to the agent."))?;
    let json = input::text(&bytes).ok_or_else(|| bad("is neither UTF-8 nor UTF-16 text.", "Save it as UTF-8."))?;
    let form = "A verdict is one JSON object, such as {\"classification\": \"still-fails-same\"}.";
    match serde_json::from_str(&json) {
        _ if json.trim().is_empty() => Err(bad("is empty.", form)),
        Ok(Value::Object(fields)) if fields.is_empty() => Err(bad("has no fields.", form)),
        Ok(Value::Object(_)) => Ok(VerdictInput { json: json.trim().to_owned(), files: reproducers(file)? }),
        Ok(_) => Err(bad("is JSON, but not an object.", form)),
        Err(cause) => {
            let line = json.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
            Err(bad(&format!("is not JSON: {cause}. That line reads “{}”.", clip(line, 60)), form))
        }
    }
}

fn reproducers(verdict: &Path) -> Result<BTreeMap<String, String>> {
    let folder = verdict.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let (mut files, mut room) = (BTreeMap::new(), MOST_REPRODUCERS);
    for entry in fs::read_dir(folder).or_io("list", folder)? {
        let entry = entry.or_io("list", folder)?;
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let kind = entry.file_type().or_io("read", &path)?;
        let is_verdict = Some(entry.file_name().as_os_str()) == verdict.file_name();
        if !name.to_lowercase().starts_with("reproducer.") || name.ends_with('~') || kind.is_dir() || is_verdict {
            continue;
        }
        // The folder may be a download, and a link in it could hand any of the user's files to the agent.
        if !kind.is_file() {
            let message = format!("{} is a link or a device, not an ordinary file.", path.display());
            return Err(Error::new(Code::BadVerdict, message, "Put a copy of the file in its place, or remove it."));
        }
        let bytes = read_at_most(&path, room)?.ok_or_else(|| {
            let message = format!("The reproducer files in {} are over 2 MiB together.", folder.display());
            Error::new(Code::TooLarge, message, format!("Move the large ones away, such as {name}."))
        })?;
        room -= bytes.len() as u64;
        files.insert(name, BASE64_STANDARD.encode(bytes));
    }
    Ok(files)
}

fn read_at_most(file: &Path, most: u64) -> Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    File::open(file).and_then(|open| open.take(most + 1).read_to_end(&mut bytes)).or_io("read", file)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
}
