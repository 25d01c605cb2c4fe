//! What one program needs in order to start in a sandbox.

use std::{
    ffi::OsString,
    fs::{self, File},
    io::Read,
    iter::successors,
    path::{Path, PathBuf},
};

use darn_model::launch::Mount;

use super::{Host, is_executable, is_system};
use crate::{
    Network, environment,
    paths::{MAX_LINKS, location, name, push_new, real},
};

/// How many scripts may name one another as their interpreter.
const MAX_INTERPRETERS: usize = 4;

impl Host {
    /// The read-only mounts that let `program` run under the same path: the file, the package or installation that it
    /// is part of, and the same for its interpreter. Empty for a program of the system.
    pub fn program_roots(&self, program: &Path) -> Vec<Mount> {
        let mut roots = Vec::new();
        for program in successors(Some(program.to_owned()), |script| self.interpreter(script)).take(MAX_INTERPRETERS) {
            let hops = hops(&program);
            let dirs: Vec<_> = hops.iter().filter(|hop| !is_system(hop)).filter_map(|hop| hop.parent()).collect();
            push_new(&mut roots, dirs.iter().flat_map(|dir| self.toolchains.installation(dir)));
            if !dirs.is_empty() || !is_system(&program) {
                push_new(&mut roots, [program]);
            }
        }
        roots.into_iter().filter(|root| root.exists()).map(|root| Mount::read(&root, &root)).collect()
    }

    /// Whether a sandbox that also mounts `extra` finds this program on its `PATH`, with all that its links lead to.
    pub fn sandbox_has(&self, name: &str, extra: &[PathBuf]) -> bool {
        let shown = |hop: &PathBuf| {
            is_system(hop) || self.toolchains.roots.iter().chain(extra).any(|root| hop.starts_with(real(root)))
        };
        let mut files = self.toolchains.path.iter().map(|dir| Path::new(dir).join(name));
        files.any(|file| is_executable(&file) && hops(&file).iter().all(shown))
    }

    /// The variables that every sandbox with a network starts with.
    pub fn sandbox_variables(&self) -> Vec<String> {
        environment::base(self, &Network::Proxy(PathBuf::new())).into_keys().collect()
    }

    fn interpreter(&self, script: &Path) -> Option<PathBuf> {
        let (words, at) = shebang(script)?;
        self.which(&words[at]).ok()
    }

    /// For a script that starts with `#!/usr/bin/env NAME`, those words, with the full path of the user's own `NAME`.
    pub(crate) fn interpreter_command(&self, script: &Path) -> Option<Vec<OsString>> {
        let (words, at) = shebang(script).filter(|&(_, at)| at > 0)?;
        let mut command: Vec<_> = words.iter().map(OsString::from).collect();
        command[at] = self.which(&words[at]).ok()?.into();
        // The words are split already.
        if words[1] == "-S" {
            command.remove(1);
        }
        Some(command)
    }
}

/// The words of a script's `#!` line, and which of them is the interpreter.
fn shebang(script: &Path) -> Option<(Vec<String>, usize)> {
    let mut head = Vec::new();
    File::open(script).ok()?.take(256).read_to_end(&mut head).ok()?;
    let head = String::from_utf8_lossy(&head);
    let words: Vec<_> = head.strip_prefix("#!")?.lines().next()?.split_whitespace().map(str::to_owned).collect();
    let at = match name(Path::new(words.first()?)) {
        "env" => 1 + words[1..].iter().position(|word| !word.starts_with('-') && !word.contains('='))?,
        _ => 0,
    };
    Some((words, at))
}

/// Each link counts: a virtual environment's python is a link to another installation's.
fn hops(program: &Path) -> Vec<PathBuf> {
    let follow = |link: &PathBuf| Some(location(&link.parent()?.join(fs::read_link(link).ok()?)));
    successors(Some(location(program)), follow).take(MAX_LINKS).collect()
}
