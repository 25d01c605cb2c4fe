//! Branch names, object ids, and the display form of paths.

use std::fmt::Write;

use darn_model::{Code, CommitId, Error, Result, TreeId, TreeIsh};
use git2::Oid;

/// A file name's 255 bytes, less git's `.lock`.
const LONGEST_PART: usize = 250;

pub fn valid_branch_name(name: &str) -> bool {
    name != "@"
        && !name.chars().any(char::is_control)
        && name.split('/').all(|part| part.len() <= LONGEST_PART)
        && git2::Branch::name_is_valid(name).unwrap_or(false)
}

/// `refs/heads/NAME`.
pub(crate) fn branch_ref(name: &str) -> Result<String> {
    if !valid_branch_name(name) {
        return Err(Error::new(
            Code::BadBranch,
            format!("{name:?} is not a name that git allows for a branch."),
            "Use letters, digits, `-`, `_` and `/`, as in `fix/issue-12`.",
        ));
    }
    Ok(format!("refs/heads/{name}"))
}

/// Whether git could not hold both branches: they are the same, or one would be the other's folder.
pub fn branches_clash(one: &str, other: &str) -> bool {
    let within = |inner: &str, outer: &str| inner.strip_prefix(outer).is_some_and(|rest| rest.starts_with('/'));
    one == other || within(one, other) || within(other, one)
}

pub(crate) fn branch_exists(wanted: &str, found: &str, place: &str) -> Error {
    let message = if wanted == found {
        format!("The branch {wanted} already exists in {place}, with other commits.")
    } else {
        format!("The branch {wanted} cannot be made in {place}, because the branch {found} is in its way.")
    };
    Error::new(Code::BranchExists, message, "Choose another branch name, or rename the existing branch.")
}

pub(crate) fn branch_moved(branch: &str, found: Option<&str>, place: &str) -> Error {
    let message = match found {
        Some(commit) => format!("Someone has moved the branch {branch} in {place} to {commit:.12}."),
        None => format!("The branch {branch} is no longer in {place}."),
    };
    Error::new(Code::BranchMoved, message, "Bring the change up to date with the branch, or use another branch.")
}

pub(crate) fn object_id(hex: &str) -> Result<Oid> {
    Oid::from_str(hex).ok().filter(|_| hex.len() == 40).ok_or_else(|| unknown_object(hex))
}

/// The id of a tree, or of a commit that stands for its tree.
pub(crate) fn tree_ish(id: impl Into<TreeIsh>) -> Result<Oid> {
    object_id(&id.into())
}

pub(crate) fn commit_id(id: Oid) -> CommitId {
    CommitId::new(id.to_string())
}

pub(crate) fn tree_id(id: Oid) -> TreeId {
    TreeId::new(id.to_string())
}

pub(crate) fn unknown_object(id: &str) -> Error {
    Error::new(
        Code::UnknownObject,
        format!("Darn's copy of the repository has no commit or tree {id:?}."),
        "Start the run again, so that Darn fetches what it needs.",
    )
}

/// A name that is safe as one part of a ref, and that stands for `parts`.
pub(crate) fn key(parts: &[&str]) -> Result<Oid> {
    Oid::hash_object(git2::ObjectType::Blob, parts.join("\0").as_bytes()).map_err(Error::internal)
}

/// Text in which bytes that are not UTF-8 are written `\xNN`.
pub(crate) fn readable(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// A path's display form. A backslash that would read as an escape is itself escaped, so no two paths look alike.
pub(crate) fn display_path(path: &[u8]) -> String {
    let mut guarded = Vec::with_capacity(path.len());
    for (at, &byte) in path.iter().enumerate() {
        match escaped_byte(&path[at..]) {
            Some(_) => guarded.extend(b"\\x5c"),
            None => guarded.push(byte),
        }
    }
    readable(&guarded)
}

/// The reverse of [`display_path`].
pub(crate) fn raw_path(display: &str) -> Vec<u8> {
    let mut path = Vec::with_capacity(display.len());
    let mut rest = display.as_bytes();
    while let Some(&first) = rest.first() {
        let (byte, length) = escaped_byte(rest).map_or((first, 1), |byte| (byte, 4));
        path.push(byte);
        rest = &rest[length..];
    }
    path
}

fn escaped_byte(text: &[u8]) -> Option<u8> {
    let [b'\\', b'x', high, low, ..] = *text else { return None };
    let byte = u8::try_from(char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?).ok()?;
    (byte == b'\\' || !byte.is_ascii()).then_some(byte)
}

/// Whether `path` stays inside a checkout and out of any git directory.
pub(crate) fn is_inside(path: &[u8]) -> bool {
    !path.contains(&0) && path.split(|&byte| byte == b'/').all(|part| !matches!(part, b"" | b"." | b".." | b".git"))
}

pub(crate) fn check_inside(path: &[u8]) -> Result<()> {
    if is_inside(path) {
        return Ok(());
    }
    Err(Error::new(
        Code::BadPath,
        format!("{:?} is not a path inside the repository.", display_path(path)),
        "Give a path from the repository's root, without `..` or `.git`.",
    ))
}

/// The items of a list in which each ends with a NUL.
pub(crate) fn split_list(list: &[u8]) -> Vec<Vec<u8>> {
    list.split(|&byte| byte == 0).filter(|item| !item.is_empty()).map(<[u8]>::to_vec).collect()
}

pub(crate) fn join_list(items: &[Vec<u8>]) -> Vec<u8> {
    items.iter().flat_map(|item| item.iter().copied().chain([0])).collect()
}
