use darn_model::{Commands, launch::HOME_DIR};
use serde_json::Value;

use super::{Habits, Kind, Project, node_workspace, only_installs, quote};
use crate::paths::is_test_path;

/// The scripts that an install runs.
const INSTALL_SCRIPTS: [&str; 7] =
    ["preinstall", "install", "postinstall", "prepublish", "preprepare", "prepare", "postprepare"];

pub const KIND: Kind = Kind {
    reads: |path| path == "package.json" || path == "pnpm-workspace.yaml",
    habits: |project, _| Habits { only_installs: !builds_on_install(project), ..Habits::default() },
    detect,
    narrow: node_workspace::narrow,
};

/// A folder of JavaScript with no manifest, whose tests use Node's own runner.
pub const SCRIPTS: Kind = Kind {
    reads: is_test_script,
    habits: only_installs,
    detect: |project| {
        let builtin = project.files.iter().any(|file| is_test_script(file) && project.text(file).contains("node:test"));
        builtin.then(|| Commands { test: Some("node --test".to_owned()), ..Commands::default() })
    },
    narrow: |_, _, _| None,
};

fn is_test_script(path: &str) -> bool {
    [".js", ".mjs", ".cjs"].iter().any(|end| path.ends_with(end)) && is_test_path(path)
}

/// Each with the package that provides it.
const LINTERS: [(&str, &str); 7] = [
    ("eslint", "eslint"),
    ("biome", "@biomejs/biome"),
    ("oxlint", "oxlint"),
    ("standard", "standard"),
    ("xo", "xo"),
    ("prettier", "prettier"),
    ("tsc", "typescript"),
];

fn detect(project: &Project) -> Option<Commands> {
    let package: Value = serde_json::from_str(&project.text("package.json")).ok()?;
    let script = |name: &str| script(&package, name);
    let members = node_workspace::members(project);
    let (manager, install) = manager(project, &package);
    let needs = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];
    let has_dependencies = needs.iter().any(|key| package[key].as_object().is_some_and(|all| !all.is_empty()));

    let builtin = || match manager {
        "bun" => Some("bun test".to_owned()),
        _ => project.files.iter().any(|file| is_test_script(file)).then(|| "node --test".to_owned()),
    };
    let own = script("test").map(|_| test_command(manager));
    let test = own.or_else(|| node_workspace::test(project, &members, manager)).or_else(builtin);
    let installed = |lint: &&str| {
        let used = LINTERS.iter().filter(|(program, _)| lint.split_whitespace().any(|word| word == *program));
        used.map(|(_, name)| needs.iter().any(|key| package[key][name].is_string())).reduce(|a, b| a && b) == Some(true)
    };
    let members_build = node_workspace::build(project, &members, manager);
    let builds = script("build").is_some() && (members_build.is_some() || needs_build(project, "", &package));
    Some(Commands {
        setup: (has_dependencies
            || manager != "npm"
            || !package["workspaces"].is_null()
            || has_install_script(&package))
        .then_some(install),
        build: builds.then(|| format!("{manager} run build")).or(members_build),
        test,
        lint: script("lint").filter(installed).map(|_| format!("{manager} run lint")),
    })
}

fn has_install_script(package: &Value) -> bool {
    INSTALL_SCRIPTS.iter().any(|name| script(package, name).is_some())
}

fn builds_on_install(project: &Project) -> bool {
    let builds = |path| has_install_script(&serde_json::from_str(&project.text(path)).unwrap_or_default());
    // With too many manifests to read, any of them may.
    project.manifests.is_empty() || project.manifests_named("package.json").any(builds)
}

pub fn script<'a>(package: &'a Value, name: &str) -> Option<&'a str> {
    package["scripts"][name].as_str().filter(|text| !text.trim().is_empty() && !text.contains("no test specified"))
}

pub fn test_command(manager: &str) -> String {
    // `bun test` is Bun's own runner.
    if manager == "bun" { "bun run test".to_owned() } else { format!("{manager} test") }
}

/// Tests that load an untracked build would otherwise see the base's code on every tree.
pub fn needs_build(project: &Project, folder: &str, package: &Value) -> bool {
    let entries =
        ["main", "module", "exports", "bin"].map(|key| package[key].to_string()).join(" ").replace("\"./", "\"");
    let is_built =
        |out: &&str| entries.contains(&format!("\"{out}/")) && !project.has_folder(&format!("{folder}{out}"));
    script(package, "build").is_some() && ["dist", "build", "lib", "out"].iter().any(is_built)
}

/// The package manager, and the command that installs with it.
pub fn manager(project: &Project, package: &Value) -> (&'static str, String) {
    let declared = package["packageManager"].as_str().unwrap_or_default();
    let uses = |name: &str, locked: bool| if declared.is_empty() { locked } else { declared.starts_with(name) };
    // The prefix's `bin` is on the sandbox's PATH.
    let with = |name: &'static str, package: &str, flag: &str, locked: bool| {
        let fetch = format!("command -v {name} >/dev/null || npm install --global --prefix {HOME_DIR}/venv {package}");
        (name, format!("{{ {fetch}; }} && {name} install{}", if locked { flag } else { "" }))
    };
    let pinned = |name: &str| quote(declared.split('+').next().filter(|pin| !pin.is_empty()).unwrap_or(name));
    let (pnpm, yarn) = (project.has("pnpm-lock.yaml"), project.has("yarn.lock"));
    let bun = project.has("bun.lock") || project.has("bun.lockb");
    let npm = project.has("package-lock.json") || project.has("npm-shrinkwrap.json");
    if uses("pnpm@", pnpm || project.has("pnpm-workspace.yaml")) {
        with("pnpm", &pinned("pnpm"), " --frozen-lockfile", pnpm)
    } else if uses("bun@", bun) {
        with("bun", &pinned("bun"), " --frozen-lockfile", bun)
    } else if !uses("yarn@", yarn && !npm) {
        ("npm", format!("npm {} --no-audit --no-fund", if npm { "ci" } else { "install --no-package-lock" }))
    } else if project.has(".yarnrc.yml") || !(declared.is_empty() || declared.starts_with("yarn@1.")) {
        with("yarn", "corepack", " --immutable", yarn)
    } else {
        with("yarn", &pinned("yarn"), " --frozen-lockfile", yarn)
    }
}
