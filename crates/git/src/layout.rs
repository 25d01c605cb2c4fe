//! Makes git directories. Written by hand, they owe nothing to the user's templates or default formats.

use std::{fs, path::Path};

use darn_model::{IoContext, Result};

use crate::files::write_whole;

/// The name on commits that are Darn's own record, and on those that an agent makes for itself.
pub(crate) const DARN_NAME: &str = "Darn";
pub(crate) const DARN_EMAIL: &str = "darn@localhost";
/// Where a sandbox sees the mirror's objects.
pub(crate) const OBJECTS_DIR: &str = "/darn/objects";

/// Outranks every `.gitattributes`, so a file in a checkout has exactly its blob's bytes and no filter ever runs.
const RAW_BYTES: &str = "* -text -eol -crlf -ident -filter -working-tree-encoding\n";

/// Leaves `filter` to be asked about. A scan's git has none defined, so still none runs.
const RAW_BYTES_IN_SCAN: &str = "* -text -eol -crlf -ident -working-tree-encoding\n";

const COMMON: &str = "\
[gc]
\tauto = 0
[maintenance]
\tauto = false
[core]
\trepositoryformatversion = 0
\tfilemode = true
\tattributesFile = /dev/null
\texcludesFile = /dev/null
\tprotectHFS = true
\tprotectNTFS = true
";

/// git and libgit2 each have their own setting for surviving a power cut.
const MIRROR: &str = "\
\tbare = true
\tlogAllRefUpdates = false
\tfsync = committed
\tfsyncMethod = batch
\tfsyncObjectFiles = true
[uploadpack]
\tallowAnySHA1InWant = true
";

pub(crate) fn make_mirror(dir: &Path) -> Result<()> {
    if dir.join("HEAD").is_file() {
        return Ok(());
    }
    make_folders(dir)?;
    write_whole(&dir.join("config"), [COMMON, MIRROR].concat())?;
    write_whole(&dir.join("info/attributes"), RAW_BYTES)?;
    write_whole(&dir.join("HEAD"), "ref: refs/heads/main\n")
}

/// A git directory for use inside a sandbox, which borrows the mirror's objects. `head` is a full ref name.
pub(crate) fn make_private(dir: &Path, head: &str) -> Result<()> {
    make_folders(dir)?;
    let files = [
        ("config", format!("{COMMON}\tbare = false\n[user]\n\tname = {DARN_NAME}\n\temail = {DARN_EMAIL}\n")),
        ("info/attributes", RAW_BYTES.to_owned()),
        ("objects/info/alternates", format!("{OBJECTS_DIR}\n")),
        ("HEAD", format!("ref: {head}\n")),
    ];
    files.iter().try_for_each(|(name, text)| fs::write(dir.join(name), text).or_io("write", dir.join(name)))
}

/// The private git directory with which Darn itself reads a checkout.
pub(crate) fn make_scan(dir: &Path) -> Result<()> {
    make_private(dir, "refs/heads/scan")?;
    fs::write(dir.join("info/attributes"), RAW_BYTES_IN_SCAN).or_io("write in", dir)
}

/// A bare git directory for one job, in which a tree's own attributes count.
pub(crate) fn make_scratch(dir: &Path) -> Result<()> {
    make_folders(dir)?;
    fs::write(dir.join("config"), format!("{COMMON}\tbare = true\n")).or_io("write in", dir)?;
    fs::write(dir.join("HEAD"), "ref: refs/heads/main\n").or_io("write in", dir)
}

fn make_folders(dir: &Path) -> Result<()> {
    ["hooks", "info", "objects/info", "objects/pack", "refs/heads", "refs/tags"]
        .iter()
        .try_for_each(|name| fs::create_dir_all(dir.join(name)).or_io("create", dir.join(name)))
}
