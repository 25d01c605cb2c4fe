//! What the user's machine offers a sandbox: programs, toolchains, mirrors and a way out.

mod conda;
pub(crate) mod mirrors;
mod program;
mod registries;
mod shell;
pub(crate) mod tokens;
mod toolchains;

use std::{
    collections::BTreeMap,
    fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    sync::Arc,
};

use darn_model::{Code, Error, Result};
use hyper_util::client::proxy::matcher::Matcher;

use self::{mirrors::Mirrors, toolchains::Toolchains};
use crate::paths::{entries, name};

pub(crate) type Vars = BTreeMap<String, String>;

/// The machine's own programs and libraries, which every sandbox sees.
pub(crate) const SYSTEM_DIRS: &[&str] =
    &["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/nix/store", "/gnu/store"];

#[derive(Clone)]
pub struct Host {
    path: String,
    /// The user's environment, secrets and all. Never passed on whole.
    pub(crate) vars: Vars,
    pub(crate) toolchains: Toolchains,
    pub(crate) mirrors: Mirrors,
    /// The user's own HTTP proxy, if any.
    pub(crate) upstream: Arc<Matcher>,
}

impl Host {
    /// Looks at the machine as the user's terminal sees it. `env` is the supervisor's environment.
    pub async fn discover(env: &BTreeMap<String, String>) -> Self {
        let vars = shell::with_login_settings(env).await;
        let path = vars.get("PATH").cloned().unwrap_or_default();
        let toolchains = Toolchains::find(&vars, &path);
        let mirrors = Mirrors::find(&vars, &toolchains);
        let either = |name: &str| {
            let value = vars.get(name).filter(|value| !value.is_empty());
            value.or_else(|| vars.get(&name.to_uppercase())).cloned().unwrap_or_default()
        };
        let upstream = Matcher::builder()
            .all(either("all_proxy"))
            .http(either("http_proxy"))
            .https(either("https_proxy"))
            .no(either("no_proxy"))
            .build();
        Self { path, vars, toolchains, mirrors, upstream: Arc::new(upstream) }
    }

    /// Changes when a program or a package is installed, replaced or removed where a sandbox would see it.
    pub fn stamp(&self) -> String {
        const PACKAGE_LISTS: [&str; 4] =
            ["/var/lib/dpkg/status", "/var/lib/rpm", "/var/lib/pacman/local", "/etc/ld.so.cache"];
        let Toolchains { path, roots, env, .. } = &self.toolchains;
        // A version manager writes its shims anew whenever a shell starts.
        let programs = path.iter().map(PathBuf::from).filter(|dir| dir.is_absolute() && !dir.ends_with("shims"));
        // Outside the system's own folders, a script may be edited where it is.
        let programs = programs.flat_map(|dir| {
            let is_managed = is_system(&dir) && !dir.starts_with("/usr/local");
            [if is_managed { Vec::new() } else { entries(&dir) }, vec![dir]].concat()
        });
        let roots = roots.iter().filter(|root| !root.ends_with("shims")).cloned().chain(["/usr/local".into()]);
        let versions = |root: PathBuf| {
            let holds_versions = ["versions", "toolchains"].iter().any(|name| root.ends_with(name));
            [entries(&if holds_versions { root.clone() } else { root.join("versions") }), vec![root]].concat()
        };
        let places = |prefix: PathBuf| {
            let pythons = entries(&prefix.join("lib")).into_iter().filter(|dir| name(dir).starts_with("python"));
            let packages = pythons.flat_map(|dir| ["site-packages", "dist-packages"].map(|name| dir.join(name)));
            packages.chain(["", "bin", "version", "lib/node_modules"].map(|name| prefix.join(name))).collect::<Vec<_>>()
        };
        let all = programs.chain(roots.flat_map(versions).flat_map(places)).chain(PACKAGE_LISTS.map(PathBuf::from));
        let times: Vec<_> = all.filter_map(|path| Some((fs::metadata(&path).ok()?.modified().ok()?, path))).collect();
        format!("{} {env:?} {times:?}", env!("CARGO_PKG_VERSION"))
    }

    /// The supervisor's `PATH` merged with the login shell's.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Finds a program by its name or its absolute path.
    pub fn which(&self, name: &str) -> Result<PathBuf> {
        let missing = |message: String| {
            Error::new(Code::NotFound, message, "Install it, or give its full path. Darn reads PATH when it starts.")
        };
        if !name.contains('/') {
            return find_on(&self.path, name).ok_or_else(|| {
                missing(format!("Could not find the program `{name}`. Searched: {}.", self.path.replace(':', ", ")))
            });
        }
        let path = Path::new(name);
        if !path.is_absolute() {
            Err(missing(format!("`{name}` is neither a program's name nor a full path.")))
        } else if is_executable(path) {
            Ok(path.to_owned())
        } else if path.exists() {
            Err(Error::new(
                Code::NotFound,
                format!("{name} is not an executable file."),
                "Check the path and its mode.",
            ))
        } else {
            Err(missing(format!("Could not find the program {name}.")))
        }
    }
}

pub(crate) fn is_system(path: &Path) -> bool {
    SYSTEM_DIRS.iter().any(|dir| path.starts_with(dir))
}

pub(crate) fn find_on(path: &str, name: &str) -> Option<PathBuf> {
    path.split(':').map(|dir| Path::new(dir).join(name)).find(|file| file.is_absolute() && is_executable(file))
}

fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|meta| meta.is_file() && meta.permissions().mode() & 0o111 != 0)
}

/// The absolute path that a variable holds.
pub(crate) fn path_var(vars: &Vars, name: &str) -> Option<PathBuf> {
    vars.get(name).map(PathBuf::from).filter(|path| path.is_absolute())
}

pub(crate) fn in_home(vars: &Vars, file: &str) -> Option<PathBuf> {
    path_var(vars, "HOME").map(|home| home.join(file))
}

fn in_config(vars: &Vars, file: &str) -> Option<PathBuf> {
    path_var(vars, "XDG_CONFIG_HOME").or_else(|| in_home(vars, ".config")).map(|dir| dir.join(file))
}
