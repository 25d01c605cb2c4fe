//! The files that the user picks in a dialog.

use std::{fs, io::Read, path::Path};

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Code, Error, IoContext, Result, text::decode};
use darn_protocol::{VerdictInput, wire::MAX_REQUEST_BYTES};

/// Leaves room in one request for base64 and for the rest of it.
const MOST_VERDICT_BYTES: usize = MAX_REQUEST_BYTES / 2;

pub fn save(path: &Path, base64: &str) -> Result<()> {
    fs::write(path, BASE64_STANDARD.decode(base64).map_err(Error::internal)?).or_io("write", path)
}

/// Reads a `verdict.json`, and the `reproducer.*` files beside it.
pub fn read_verdict(path: &Path) -> Result<VerdictInput> {
    let mut room = MOST_VERDICT_BYTES;
    let json = decode(&read_within(path, &mut room)?).into_owned();
    serde_json::from_str::<serde_json::Value>(&json).map_err(|cause| {
        let message = format!("{} is not JSON: {cause}.", path.display());
        Error::new(Code::BadVerdict, message, "Choose the `verdict.json` that the reproducer tool wrote.")
    })?;

    let mut verdict = VerdictInput { json, ..VerdictInput::default() };
    let folder = path.parent().unwrap_or(path);
    for entry in fs::read_dir(folder).or_io("list", folder)? {
        let entry = entry.or_io("list", folder)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        // These go to an agent, and a link could lead to any file of the user's.
        if name.starts_with("reproducer.") && entry.file_type().is_ok_and(|kind| kind.is_file()) {
            verdict.files.insert(name, BASE64_STANDARD.encode(read_within(&entry.path(), &mut room)?));
        }
    }
    Ok(verdict)
}

fn read_within(path: &Path, room: &mut usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path).and_then(|file| file.take(*room as u64 + 1).read_to_end(&mut bytes)).or_io("read", path)?;
    *room = room.checked_sub(bytes.len()).ok_or_else(|| {
        let most = MOST_VERDICT_BYTES >> 20;
        let message = format!("With {}, the verdict and its reproducers are over {most} MiB.", path.display());
        Error::new(Code::BadVerdict, message, "Move the large files out of that folder.")
    })?;
    Ok(bytes)
}
