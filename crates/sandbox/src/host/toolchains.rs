//! Finds the folders that the user's toolchains need, and no more of the home folder than that.

use std::path::{Path, PathBuf};

use super::{Vars, path_var, tokens};
use crate::{
    host::is_system,
    paths::{entries, location, name, push_new, real},
};

struct Manager {
    /// The variable that moves its folder.
    var: &'static str,
    /// Its usual folder, from the home folder.
    dir: &'static str,
    /// What a sandbox needs of that folder; all of it if empty.
    parts: &'static [&'static str],
    /// Whether it needs `var` to find the folder when `HOME` is another.
    export: bool,
}

const fn exported(var: &'static str, dir: &'static str, parts: &'static [&'static str]) -> Manager {
    Manager { var, dir, parts, export: true }
}

const fn mounted(var: &'static str, dir: &'static str, parts: &'static [&'static str]) -> Manager {
    Manager { var, dir, parts, export: false }
}

const MANAGERS: &[Manager] = &[
    exported("RUSTUP_HOME", ".rustup", &["toolchains", "settings.toml"]),
    mounted("CARGO_HOME", ".cargo", &["bin"]),
    exported("PYENV_ROOT", ".pyenv", &[]),
    exported("RBENV_ROOT", ".rbenv", &[]),
    exported("NODENV_ROOT", ".nodenv", &[]),
    exported("GOENV_ROOT", ".goenv", &[]),
    exported("NVM_DIR", ".nvm", &["versions", "alias", "nvm.sh", "nvm-exec"]),
    exported("FNM_DIR", ".local/share/fnm", &["node-versions", "aliases", "fnm"]),
    exported("VOLTA_HOME", ".volta", &[]),
    exported("MISE_DATA_DIR", ".local/share/mise", &["installs", "shims", "plugins"]),
    exported("ASDF_DATA_DIR", ".asdf", &[]),
    exported("SDKMAN_DIR", ".sdkman", &["candidates"]),
    exported("UV_PYTHON_INSTALL_DIR", ".local/share/uv/python", &[]),
    mounted("UV_TOOL_DIR", ".local/share/uv/tools", &[]),
    mounted("PIPX_HOME", ".local/share/pipx", &["venvs", "shared"]),
    mounted("PIPX_HOME", ".local/pipx", &["venvs", "shared"]),
    mounted("POETRY_HOME", ".local/share/pypoetry", &["venv"]),
    mounted("BUN_INSTALL", ".bun", &["bin", "install/global/node_modules"]),
    mounted("HOMEBREW_PREFIX", ".linuxbrew", &["bin", "sbin", "lib", "include", "share", "opt", "Cellar"]),
];
/// Toolchains that have no usual folder.
const NAMED_ROOTS: &[&str] = &["JAVA_HOME", "GOROOT", "DOTNET_ROOT"];
/// The user's choice among the installed versions.
const VERSION_VARS: &[&str] = &["PYENV_VERSION", "RBENV_VERSION", "NODENV_VERSION"];
/// What shows that the folder above a `bin` is one installation, rather than a project or a mixed bag.
const INSTALLATION_SIGNS: &[&str] = &[
    "pyvenv.cfg",
    "conda-meta",
    "include/node",
    "lib/node_modules",
    "lib/rustlib",
    "lib/ruby",
    "lib/modules",
    "pkg/tool",
    "bin/m2.conf",
    "bin/python3",
];
/// Folders that hold everybody's things, wherever they are.
const SHARED_NAMES: &[&str] = &[".local", ".config", ".cache", ".ssh", ".gnupg"];
const SHARED_DIRS: &[&str] =
    &["/tmp", "/var/tmp", "/var/lib", "/etc", "/home", "/root", "/opt", "/mnt", "/media", "/srv"];
/// Snaps cannot start in a sandbox, and the rest are the sandbox's own or hold the session's sockets.
const NEVER_UNDER: &[&str] = &["/run", "/proc", "/sys", "/dev", "/snap", "/darn"];

#[derive(Clone, Default)]
pub(crate) struct Toolchains {
    /// Shown read-only, at their own paths.
    pub roots: Vec<PathBuf>,
    /// Left out of those roots.
    pub token_files: Vec<PathBuf>,
    pub env: Vec<(String, String)>,
    /// The part of the user's `PATH` that exists in a sandbox.
    pub path: Vec<String>,
    /// `HOME`, and any other home folder with a toolchain on `PATH`.
    pub homes: Vec<PathBuf>,
}

impl Toolchains {
    pub(super) fn find(vars: &Vars, path: &str) -> Self {
        let dirs: Vec<&Path> = path.split(':').map(Path::new).filter(|dir| dir.is_dir()).collect();
        let mut found = Self::default();
        push_new(&mut found.homes, dirs.iter().filter_map(|dir| home_of(dir)).chain(path_var(vars, "HOME")));
        for manager in MANAGERS {
            found.add_manager(manager, vars);
        }
        for var in NAMED_ROOTS {
            if let Some(dir) = path_var(vars, var).filter(|dir| dir.is_dir() && found.may_show(dir)) {
                found.export(var, &dir);
                found.roots.push(dir);
            }
        }
        for dir in dirs {
            // fnm and NixOS put links in /run, which no sandbox has.
            let dir = if dir.starts_with("/run") { real(dir) } else { dir.to_owned() };
            if found.may_show(&dir) {
                push_new(&mut found.path, [dir.to_string_lossy().into_owned()]);
                let installation = found.installation(&real(&dir));
                push_new(&mut found.roots, installation.into_iter().chain([dir]));
            }
        }
        found.env.extend(VERSION_VARS.iter().filter_map(|&var| Some((var.to_owned(), vars.get(var)?.clone()))));
        let own_roots = found.roots.iter().map(|root| real(root)).filter(|root| !is_system(root));
        push_new(&mut found.token_files, own_roots.flat_map(|root| tokens::under(&root)));
        found
    }

    fn add_manager(&mut self, manager: &Manager, vars: &Vars) {
        let usual = self.homes.iter().map(|home| home.join(manager.dir));
        let candidates = path_var(vars, manager.var).into_iter().chain(usual);
        let dirs: Vec<_> = candidates.filter(|dir| dir.is_dir() && self.may_show(dir)).collect();
        if let Some(dir) = dirs.first().filter(|_| manager.export) {
            self.export(manager.var, dir);
        }
        for dir in dirs {
            // The folder may be in /usr, which is shown whole.
            push_new(&mut self.token_files, tokens::at_top(&dir));
            let parts = manager.parts.iter().map(|part| dir.join(part)).filter(|part| part.exists());
            push_new(&mut self.roots, parts);
            if manager.parts.is_empty() {
                push_new(&mut self.roots, [dir]);
            }
        }
    }

    fn export(&mut self, var: &str, dir: &Path) {
        self.env.push((var.to_owned(), dir.to_string_lossy().into_owned()));
    }

    /// What the programs in `dir` need around them. `dir` has no links in it.
    pub(super) fn installation(&self, dir: &Path) -> Vec<PathBuf> {
        // Packages find their dependencies in any node_modules above them.
        let modules = dir.ancestors().filter(|above| name(above) == "node_modules").last();
        let prefix = dir.parent().filter(|prefix| name(dir) == "bin" && !is_system(prefix) && self.may_show(prefix));
        let mut roots = match (modules, prefix) {
            (Some(modules), _) => vec![modules.to_owned()],
            (_, Some(prefix)) if INSTALLATION_SIGNS.iter().any(|sign| prefix.join(sign).exists()) => {
                vec![prefix.to_owned()]
            }
            (_, Some(prefix)) => {
                entries(prefix).into_iter().filter(|part| matches!(name(part), "lib" | "lib64" | "libexec")).collect()
            }
            _ => Vec::new(),
        };
        // A virtual environment only links to its interpreter.
        let python = prefix.filter(|prefix| prefix.join("pyvenv.cfg").exists()).map(|_| real(&dir.join("python3")));
        if let Some(bin) = python.as_deref().and_then(Path::parent).filter(|bin| !is_system(bin)) {
            let is_venv = bin.parent().is_some_and(|prefix| prefix.join("pyvenv.cfg").exists());
            roots.extend((!is_venv).then(|| self.installation(bin)).into_iter().flatten().chain([bin.to_owned()]));
        }
        roots.retain(|root| self.may_show(root));
        roots
    }

    /// Whether `path` is narrow enough to show without being asked to.
    pub(super) fn may_show(&self, path: &Path) -> bool {
        let target = real(path);
        let holds = |dir: &Path| real(dir).starts_with(&target);
        !self.homes.iter().any(|home| holds(&home.join(".local/share")) || holds(home))
            && !SHARED_DIRS.iter().any(|dir| holds(Path::new(dir)))
            && ![name(&target), name(&location(path))].iter().any(|name| SHARED_NAMES.contains(name))
            && !NEVER_UNDER.iter().any(|dir| target.starts_with(dir) || path.starts_with(dir))
    }
}

/// The home folder that a `PATH` entry such as `/home/me/.cargo/bin` belongs to.
fn home_of(dir: &Path) -> Option<PathBuf> {
    dir.ancestors().find_map(|above| {
        let manager = MANAGERS.iter().find(|manager| above.ends_with(manager.dir))?;
        above.ancestors().nth(Path::new(manager.dir).components().count()).map(Path::to_owned)
    })
}
