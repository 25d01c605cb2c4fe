//! The files that a sandbox sees, as arguments for bubblewrap.

use std::{
    collections::{BTreeMap, BTreeSet},
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result, launch::Mount};

use crate::{
    Host, Layers,
    host::{SYSTEM_DIRS, is_system, tokens},
    paths::{entries, location, name, real, resolve},
};

/// What programs need from `/etc`. The rest can hold passwords and keys.
const ETC: &[&str] = &[
    "R",
    "alternatives",
    "ca-certificates",
    "crypto-policies",
    "debian_version",
    "fonts",
    "ld.so.cache",
    "ld.so.conf",
    "ld.so.conf.d",
    "localtime",
    "maven/logging",
    "maven/m2.conf",
    "mime.types",
    "os-release",
    "perl",
    "php",
    "pki/ca-trust",
    "pki/java",
    "pki/tls/cert.pem",
    "pki/tls/certs",
    "pki/tls/openssl.cnf",
    "protocols",
    "services",
    "ssl/ca-bundle.pem",
    "ssl/cert.pem",
    "ssl/certs",
    "ssl/openssl.cnf",
    "terminfo",
    "timezone",
];
const ETC_PREFIXES: &[&str] = &["java", "python"];
const CPU_INFO: &str = "/sys/devices/system/cpu";

#[derive(Default)]
pub(super) struct View {
    /// Shown read-only at their own paths, which have no links in them.
    roots: BTreeSet<PathBuf>,
    /// The links that lead to the roots.
    links: BTreeMap<PathBuf, PathBuf>,
    absent: BTreeSet<PathBuf>,
    args: Vec<OsString>,
}

impl View {
    pub fn build(host: &Host, hidden: &[PathBuf], mounts: &[Mount], layers: Option<&Layers>) -> Result<Vec<OsString>> {
        let mut view = Self::default();
        view.leave_out(hidden);
        view.leave_out(&host.toolchains.token_files);
        view.leave_out(&tokens::at_top(Path::new("/usr/local")));
        view.leave_out(host.toolchains.homes.iter().filter(|home| is_system(&real(home)) && !is_own_system_dir(home)));

        let etc = Path::new("/etc");
        let versioned = entries(etc).into_iter().filter(|dir| ETC_PREFIXES.iter().any(|it| name(dir).starts_with(it)));
        let system =
            SYSTEM_DIRS.iter().chain(&[CPU_INFO]).map(PathBuf::from).chain(ETC.iter().map(|file| etc.join(file)));
        for path in system.chain(versioned) {
            view.show(&path);
        }
        let hidden: Vec<_> = hidden.iter().map(|path| real(path)).collect();
        for path in host.toolchains.roots.iter().chain(&host.mirrors.certificates) {
            if !hidden.iter().any(|hidden| real(path).starts_with(hidden)) {
                view.show(path);
            }
        }

        let mut placed: Vec<&Mount> = Vec::new();
        for mount in mounts {
            check(mount, &placed, layers)?;
            let on_top = placed.iter().any(|earlier| mount.target.starts_with(&earlier.target));
            if mount.source == mount.target && !mount.writable && !on_top {
                view.show(&mount.source);
            } else {
                placed.push(mount);
            }
        }
        view.bind_roots();
        for mount in placed {
            view.place(mount, &hidden)?;
        }
        Ok(view.args)
    }

    fn leave_out<'a>(&mut self, paths: impl IntoIterator<Item = &'a PathBuf>) {
        self.absent.extend(paths.into_iter().flat_map(|path| [location(path), real(path)]));
    }

    fn show(&mut self, path: &Path) {
        if path.exists() {
            let resolved = resolve(path);
            self.links.extend(resolved.links);
            if self.roots.insert(resolved.real.clone()) {
                self.leave_out(&tokens::at_top(&resolved.real));
            }
        }
    }

    /// Whether a root above `path` already shows it.
    fn is_covered(&self, path: &Path) -> bool {
        let above = path.ancestors().skip(1);
        above.take_while(|dir| !self.absent.contains(*dir)).any(|dir| self.roots.contains(dir))
    }

    fn bind_roots(&mut self) {
        for root in self.roots.clone() {
            if !self.is_covered(&root) {
                self.bind_around_absent(&root, &root);
            }
        }
        for (link, text) in self.links.clone() {
            if !self.is_covered(&link) {
                self.push("--symlink", &[&text, &link]);
            }
        }
    }

    /// A folder with something absent in it is shown entry by entry. Unlike a mask, that leaves no trace of the file,
    /// and holds when the file is replaced.
    fn bind_around_absent(&mut self, source: &Path, target: &Path) {
        if self.absent.contains(source) {
            return;
        }
        if let Ok(text) = fs::read_link(source) {
            self.push("--symlink", &[&text, target]);
        } else if self.absent.iter().any(|absent| absent.starts_with(source)) {
            self.push("--dir", &[target]);
            for entry in entries(source) {
                self.bind_around_absent(&entry, &target.join(entry.file_name().unwrap_or_default()));
            }
        } else {
            self.push("--ro-bind-try", &[source, target]);
        }
    }

    fn place(&mut self, mount: &Mount, hidden: &[PathBuf]) -> Result<()> {
        let source = real(&mount.source);
        match (hidden.iter().find(|hidden| hidden.starts_with(&source)), mount.writable) {
            (None, true) => self.push("--bind", &[&source, &mount.target]),
            (None, false) => self.push("--ro-bind", &[&source, &mount.target]),
            (Some(_), false) => self.bind_around_absent(&source, &mount.target),
            (Some(hidden), true) => {
                let message = format!("{} cannot be writable: it holds {}.", source.display(), hidden.display());
                return Err(Error::new(Code::BadMount, message, "Choose a folder without Darn's own files in it."));
            }
        }
        Ok(())
    }

    fn push(&mut self, option: &str, paths: &[&Path]) {
        self.args.push(option.into());
        self.args.extend(paths.iter().map(OsString::from));
    }
}

/// Service accounts have homes such as `/usr/sbin`, and containers keep `.cargo` in `/usr/local`.
fn is_own_system_dir(home: &Path) -> bool {
    real(home).components().count() <= 3
}

fn check(mount: &Mount, earlier: &[&Mount], layers: Option<&Layers>) -> Result<()> {
    if !mount.target.is_absolute() {
        let message = format!("{} cannot be mounted in the sandbox: it is not a full path.", mount.target.display());
        return Err(Error::new(Code::BadMount, message, "Write the path from the root, starting with `/`."));
    }
    fs::metadata(&mount.source).or_io("give the sandbox", &mount.source)?;
    // bubblewrap follows links when it makes a mount point, and sandboxed code may have written this one.
    let under =
        earlier.iter().rev().find_map(|it| Some((real(&it.source), mount.target.strip_prefix(&it.target).ok()?)));
    let link_on = |(dir, rest): (PathBuf, &Path)| {
        let seen = layers.map_or_else(|| dir.clone(), |layers| layers.through(&dir));
        rest.ancestors().filter(|way| seen.join(way).is_symlink()).last().map(|way| dir.join(way))
    };
    if let Some(link) = under.and_then(link_on) {
        let message = format!("Could not mount {}: {} is a symbolic link.", mount.target.display(), link.display());
        return Err(Error::new(Code::BadMount, message, "Remove the link, then try again."));
    }
    Ok(())
}
