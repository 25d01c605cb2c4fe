//! The ways that a skill offers to install the programs that it needs.

use std::path::{Path, PathBuf};

use darn_model::{NodeManager, launch::TOOLS_DIR};
use serde_json::Value;
use strum::{IntoStaticStr, VariantNames};

use crate::{
    files::inside,
    gate::suits,
    web,
    yaml::{flag, names, text},
};

const ARCHIVE_ENDINGS: [&str; 6] = [".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tbz", ".zip"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Installer {
    /// Unique within its skill.
    pub id: String,
    pub label: Option<String>,
    pub os: Vec<String>,
    /// The programs that it brings.
    pub bins: Vec<String>,
    pub method: Method,
}

/// In the order of preference.
#[derive(Debug, Clone, PartialEq, Eq, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Method {
    Brew(String),
    Uv(String),
    Node(String),
    Go(String),
    Download { url: String, sha256: Option<String>, extract: bool, strip: usize, target: Option<String> },
}

/// What carrying out an installer comes to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    /// Homebrew installs into its own prefix, so it runs outside the sandbox.
    OnHost(Vec<String>),
    /// With only the tools' `packages` folder writable.
    InSandbox { env: Vec<(String, String)>, argv: Vec<String> },
    /// `within` is a folder inside the skill's own folder of downloads.
    Download { url: String, sha256: Option<String>, extract: bool, strip: usize, within: PathBuf },
}

impl Installer {
    /// Those of other kinds are passed over.
    pub(crate) fn read_all(specs: &Value) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for (number, spec) in (1..).zip(specs.as_array().map_or(std::slice::from_ref(specs), Vec::as_slice)) {
            let Some(method) = Method::read(spec) else { continue };
            let id = text(&spec["id"]).filter(|id| all.iter().all(|other| other.id != *id));
            let id = id.unwrap_or_else(|| format!("{}-{number}", method.kind()));
            all.push(Self {
                id,
                label: text(&spec["label"]),
                os: names(&spec["os"]),
                bins: names(&spec["bins"]),
                method,
            });
        }
        all
    }

    /// An error says why Darn will not carry it out.
    pub fn step(&self, node: NodeManager) -> Result<Step, String> {
        let packages = format!("{TOOLS_DIR}/packages");
        let sandboxed = |env: &[(&str, &str)], command: &str, package: &str| Step::InSandbox {
            env: env.iter().map(|(name, part)| ((*name).to_owned(), format!("{packages}{part}"))).collect(),
            argv: command.split(' ').map(|word| word.replace('%', &packages)).chain([package.to_owned()]).collect(),
        };
        Ok(match &self.method {
            Method::Brew(formula) => {
                Step::OnHost(["brew", "install", package(formula, "@+._/-")?].map(Into::into).into())
            }
            Method::Uv(name) => {
                let env = [("UV_TOOL_DIR", "/uv"), ("UV_TOOL_BIN_DIR", "/bin"), ("UV_PYTHON_INSTALL_DIR", "/python")];
                sandboxed(&env, "uv tool install", package(name, "._-[],=<>!~+@")?)
            }
            Method::Node(name) => {
                // A slash without a scope would name a git repository.
                let name = package(name, if name.starts_with('@') { "@._/^~-" } else { "@._^~-" })?;
                match node {
                    NodeManager::Npm => sandboxed(&[], "npm install --global --ignore-scripts --prefix %", name),
                    NodeManager::Pnpm => {
                        let command = "pnpm add --global --ignore-scripts --config.global-bin-dir=%/bin";
                        sandboxed(&[("PNPM_HOME", "/pnpm")], command, name)
                    }
                    NodeManager::Yarn => {
                        let command = "yarn global add --ignore-scripts --prefix % --global-folder %/yarn";
                        sandboxed(&[], command, name)
                    }
                    NodeManager::Bun => sandboxed(&[("BUN_INSTALL", "")], "bun add --global --ignore-scripts", name),
                }
            }
            Method::Go(module) => {
                let latest = if module.contains('@') { "" } else { "@latest" };
                sandboxed(&[("GOBIN", "/bin")], "go install", &format!("{}{latest}", package(module, "@._~+/-")?))
            }
            Method::Download { url, sha256, extract, strip, target } => Step::Download {
                url: web::checked(url).map_err(|error| error.to_string())?.into(),
                sha256: sha256.clone(),
                extract: *extract,
                strip: *strip,
                within: target.as_deref().map_or(Ok(PathBuf::new()), target_folder)?,
            },
        })
    }
}

impl Method {
    fn read(spec: &Value) -> Option<Self> {
        let field = |name: &str| text(&spec[name]);
        Some(match field("kind").or_else(|| field("type"))?.to_lowercase().as_str() {
            "brew" => Self::Brew(field("formula").or_else(|| field("cask"))?),
            "uv" => Self::Uv(field("package")?),
            "node" | "npm" => Self::Node(field("package")?),
            "go" => Self::Go(field("module").or_else(|| field("package"))?),
            "download" => {
                let url = field("url")?;
                let path = url.split(['?', '#']).next()?.to_lowercase();
                let is_archive = field("archive").is_some() || ARCHIVE_ENDINGS.iter().any(|end| path.ends_with(end));
                Self::Download {
                    url,
                    sha256: field("sha256").map(|hash| hash.to_lowercase()),
                    extract: flag(&spec["extract"]).unwrap_or(is_archive),
                    strip: field("stripComponents").and_then(|count| count.parse().ok()).unwrap_or(0),
                    target: field("targetDir"),
                }
            }
            _ => return None,
        })
    }

    pub fn kind(&self) -> &'static str {
        self.into()
    }
}

impl Step {
    /// The program that it needs.
    pub fn program(&self) -> Option<&str> {
        match self {
            Self::OnHost(argv) | Self::InSandbox { argv, .. } => argv.first().map(String::as_str),
            Self::Download { .. } => None,
        }
    }

    /// Exactly what it does, for the user to confirm. `downloads` is the skill's folder of them.
    pub fn describe(&self, downloads: &Path) -> String {
        let quote = |word: &String| {
            let plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "@._/=-".contains(c));
            if plain { word.clone() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
        };
        let words = |argv: &[String]| argv.iter().map(quote).collect::<Vec<_>>().join(" ");
        match self {
            Self::OnHost(argv) => words(argv),
            Self::InSandbox { env, argv } => {
                env.iter().map(|(name, value)| format!("{name}={value} ")).collect::<String>() + &words(argv)
            }
            Self::Download { url, sha256, extract, strip, within } => {
                let checked = sha256.as_ref().map(|hash| format!(" --sha256 {}", quote(hash))).unwrap_or_default();
                let unpacked = if *extract { format!(" --extract --strip-components {strip}") } else { String::new() };
                let folder: PathBuf = downloads.join(within).components().collect();
                format!("download {}{checked}{unpacked} --into {}", quote(url), quote(&folder.display().to_string()))
            }
        }
    }
}

/// The preferred installer that can work here, or every download if there is nothing else.
pub fn offers(all: &[Installer], works: impl Fn(&Installer) -> bool) -> Vec<&Installer> {
    let mut fitting: Vec<_> = all.iter().filter(|installer| suits(&installer.os)).collect();
    let rank = |installer: &Installer| Method::VARIANTS.iter().position(|kind| *kind == installer.method.kind());
    fitting.sort_by_key(|installer| (!works(installer), rank(installer)));
    let is_download = |installer: &&Installer| matches!(installer.method, Method::Download { .. });
    if fitting.first().is_some_and(is_download) {
        fitting.retain(is_download);
    } else {
        fitting.truncate(1);
    }
    fitting
}

/// A name that cannot pass for an option, a path or an address.
fn package<'a>(name: &'a str, signs: &str) -> Result<&'a str, String> {
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c));
    let named = name.trim_start_matches('@').starts_with(|c: char| c.is_ascii_alphanumeric());
    let stays = !name.split(['/', '@']).any(|part| matches!(part, "." | ".."));
    (plain && named && stays).then_some(name).ok_or_else(|| format!("`{name:.100}` is not a package's name."))
}

/// OpenClaw's own folder for a skill's tools stands for Darn's.
fn target_folder(target: &str) -> Result<PathBuf, String> {
    let own = ["~/.openclaw/tools/", "~/.clawdbot/tools/"].iter().find_map(|start| target.strip_prefix(start));
    let path = own.map_or(target, |rest| rest.split_once('/').map_or("", |(_, rest)| rest));
    let within = inside(Path::new(path)).filter(|_| !path.starts_with('~'));
    within.ok_or_else(|| format!("Its `targetDir`, `{target:.100}`, is outside the skill's own folder of tools."))
}
