//! The `[machines]` tables: other machines, reached over SSH.

use std::collections::BTreeMap;

use darn_model::Result;

use crate::{schema::tables, table::Field};

/// What a machine's name may be, for a hint.
pub const MACHINE_NAMES: &str = "Use up to 32 lower-case letters, digits, `-` and `_`. `local` means this machine.";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MachineSettings {
    pub ssh: String,
    pub program: Option<String>,
    /// The ids of the repositories whose runs start there.
    pub repos: Vec<String>,
}

tables! {
    pub struct MachineTable {
        /// The host, as `ssh` takes it.
        #[setting(Text, Field::word, unset = "Its name")]
        ssh: Option<String>,
        /// The path of `darn` there, from `/` or `~/`.
        #[setting(Text, Field::word, unset = "Looked for")]
        program: Option<String>,
        /// The repositories whose issues and pull requests start there: `owner/name` or `host/owner/name`.
        #[setting(Words, |repos: &Field| repos.list(repo))]
        repos: Vec<String> = [],
    }
}

/// A name ends a run's id, and is given to flags.
pub fn is_machine_name(name: &str) -> bool {
    let plain = name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c));
    plain && (1..=32).contains(&name.len()) && !name.starts_with('-') && name != "local"
}

pub fn read(field: &Field) -> Result<BTreeMap<String, MachineSettings>> {
    let mut machines = BTreeMap::<String, MachineSettings>::new();
    for (name, field) in field.fields()? {
        let name = name.trim().to_lowercase();
        // Without quotes, `[machines.box.example.com]` is three nested tables.
        if !is_machine_name(&name) || field.fields()?.iter().any(|(_, part)| part.value.is_table()) {
            return Err(field.error("is not a machine's name.", &format!("{MACHINE_NAMES} The host goes in `ssh`.")));
        }
        let MachineTable { ssh, program, repos } = field.table(MachineTable::read)?;
        let machine = MachineSettings { ssh: ssh.unwrap_or_else(|| name.clone()), program, repos };
        if let Some(repo) = machines.values().flat_map(|other| &other.repos).find(|repo| machine.repos.contains(repo)) {
            return Err(field.error(&format!("is the second machine for {repo}."), "Keep it in one list of `repos`."));
        }
        if machines.insert(name.clone(), machine).is_some() {
            return Err(field.error(&format!("is the second entry for {name}."), "Keep only one of the two."));
        }
    }
    Ok(machines)
}

/// A repository's id, from that, its URL, or its `owner/name` on github.com.
fn repo(field: &Field) -> Result<String> {
    let text = field.word()?.to_lowercase();
    let bare = text.split_once("://").map_or(&*text, |(_, rest)| rest).trim_end_matches('/').trim_end_matches(".git");
    let sound = bare.split('/').all(|part| !part.is_empty() && !part.contains(|c: char| c.is_whitespace() || c == '@'));
    match bare.split('/').count() {
        2 if sound => Ok(format!("{}/{bare}", darn_model::GITHUB_COM)),
        3 if sound => Ok(bare.to_owned()),
        _ => Err(field.error("has an entry that is not a repository.", "Write \"owner/name\" or \"host/owner/name\".")),
    }
}
