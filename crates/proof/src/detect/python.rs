use darn_model::{Commands, launch::HOME_DIR};
use toml::Value;

use super::{Kind, Project, is_named, only_installs, python_narrow::narrow, quote};
use crate::{
    declared::{at, strings},
    paths::{file_name, is_requirements},
};

const MANIFESTS: [&str; 3] = ["pyproject.toml", "setup.py", "setup.cfg"];
const TEST_GROUPS: [&str; 3] = ["test", "tests", "testing"];

/// A project that declares its dependencies.
pub const PACKAGE: Kind = Kind {
    reads: |path| MANIFESTS.contains(&path) || path == "tox.ini" || is_own_requirements(path),
    habits: only_installs,
    detect: |project| {
        let declared = project.files.iter().any(|file| MANIFESTS.contains(&file.as_str()) || is_own_requirements(file));
        let mut commands = declared.then(|| detect(project))?;
        // Without tests of its own, it gives way to another kind.
        let has_rival = project.has("package.json") || project.has("Makefile");
        commands.test = commands.test.filter(|_| !has_rival || project.files.iter().any(|file| is_test_module(file)));
        Some(commands)
    },
    narrow,
};

/// Any other folder of Python files.
pub const SCRIPTS: Kind = Kind {
    reads: is_test_module,
    habits: only_installs,
    detect: |project| {
        let is_python =
            project.files.iter().any(|file| is_test_module(file) || (file.ends_with(".py") && !file.contains('/')));
        is_python.then(|| detect(project))
    },
    narrow,
};

pub fn is_test_module(path: &str) -> bool {
    let Some(stem) = file_name(path).strip_suffix(".py") else { return false };
    stem.starts_with("test_") || stem.ends_with("_test") || stem == "tests" || stem == "test"
}

/// Requirements for the code or its tests, not for its docs or an example.
fn is_own_requirements(path: &str) -> bool {
    let words = ["requirements", "txt", "base", "dev", "test", "tests", "testing"];
    is_requirements(path) && path.split(['/', '-', '_', '.']).all(|word| words.contains(&word))
}

pub fn detect(project: &Project) -> Commands {
    let pyproject = project.toml("pyproject.toml");
    let needs = Needs::new(project, &pyproject);
    let pytest = uses_pytest(project);
    let venv = &project.venv;
    let is_workspace = at(&pyproject, &["tool", "uv", "workspace"]).is_some();
    let tool = |name: &str| {
        let tools = format!("{HOME_DIR}/tools");
        format!(
            "export PATH=\"$PATH:{tools}/bin\" && {{ command -v {name} >/dev/null || \
             {{ python3 -m venv {tools} && {tools}/bin/pip install {name}; }}; }}"
        )
    };
    let flags =
        |flag: &str, names: &[String]| names.iter().map(|name| format!(" {flag} {}", quote(name))).collect::<String>();
    let add_pytest = |install: String| if pytest { format!(" && {install} pytest") } else { String::new() };
    let setup = if project.has("uv.lock") || is_workspace {
        let frozen = if project.has("uv.lock") { " --frozen" } else { "" };
        let all = if is_workspace { " --all-packages" } else { "" };
        let sync =
            format!("uv sync{frozen}{all}{}{}", flags("--extra", &needs.extras), flags("--group", &needs.groups));
        let pytest = add_pytest(format!("uv pip install --python {venv}"));
        Some(format!("{} && UV_PROJECT_ENVIRONMENT={venv} {sync}{pytest}", tool("uv")))
    } else if project.has("poetry.lock") || at(&pyproject, &["tool", "poetry"]).is_some() {
        let install = format!("poetry install --no-interaction{}", flags("--extras", &needs.extras));
        let pytest = add_pytest(format!("{venv}/bin/pip install"));
        Some(format!("{} && python3 -m venv {venv} && VIRTUAL_ENV={venv} {install}{pytest}", tool("poetry")))
    } else {
        let arguments = needs.pip_arguments(project, &pyproject, pytest);
        let install = format!("python3 -m venv {venv} && {venv}/bin/pip install {}", arguments.join(" "));
        match arguments.as_slice() {
            [] => None,
            // A project that declares nothing is used to the Python that is there.
            [only] if only == "pytest" => Some(format!("python3 -c 'import pytest' 2>/dev/null || {{ {install}; }}")),
            _ => Some(install),
        }
    };
    let test = if pytest { "python3 -m pytest --continue-on-collection-errors".to_owned() } else { unittest(project) };
    let on_path = *venv == format!("{HOME_DIR}/venv");
    let enter = |command: String| if on_path { command } else { format!("PATH={venv}/bin:$PATH {command}") };
    Commands { setup, build: None, test: Some(enter(test)), lint: linter(project, &pyproject, &needs).map(enter) }
}

/// What the project asks to have installed for its tests.
struct Needs {
    extras: Vec<String>,
    groups: Vec<String>,
    /// The requirements in those groups. Older versions of pip cannot install a group by name.
    grouped: Vec<String>,
    files: Vec<String>,
}

impl Needs {
    fn new(project: &Project, pyproject: &Value) -> Self {
        let choose = |exists: &dyn Fn(&str) -> bool| {
            let found: Vec<_> = TEST_GROUPS.into_iter().filter(|name| exists(name)).map(String::from).collect();
            if found.is_empty() && exists("dev") { vec!["dev".to_owned()] } else { found }
        };
        let (script, settings) = (project.text("setup.py"), project.text("setup.cfg"));
        let in_script = script.split_once("extras_require").map_or("", |(_, rest)| rest);
        let in_settings =
            settings.split_once("[options.extras_require]").and_then(|(_, rest)| rest.split("\n[").next());
        let extras = choose(&|name| {
            at(pyproject, &["project", "optional-dependencies", name]).is_some()
                || [format!("\"{name}\":"), format!("'{name}':")].iter().any(|key| in_script.contains(key))
                || in_settings
                    .unwrap_or_default()
                    .lines()
                    .any(|line| line.split('=').next().map(str::trim_end) == Some(name))
        });
        let groups = choose(&|name| at(pyproject, &["dependency-groups", name]).is_some());

        let (mut grouped, mut queue, mut next) = (Vec::new(), groups.clone(), 0);
        while let Some(group) = queue.get(next).cloned() {
            for entry in at(pyproject, &["dependency-groups", &group]).and_then(Value::as_array).into_iter().flatten() {
                grouped.extend(entry.as_str().map(String::from));
                let included = entry.get("include-group").and_then(Value::as_str).map(String::from);
                queue.extend(included.filter(|name| !queue.contains(name)));
            }
            next += 1;
        }

        let mut files: Vec<_> = project.files.iter().filter(|file| is_own_requirements(file)).cloned().collect();
        if files.iter().any(|file| file.contains("test")) {
            files.retain(|file| !file.contains("dev"));
        }
        Self { extras, groups, grouped, files }
    }

    fn pip_arguments(&self, project: &Project, pyproject: &Value, pytest: bool) -> Vec<String> {
        let mut arguments = Vec::new();
        let declared = at(pyproject, &["project"]).is_some();
        // With no build system, setuptools guesses at the packages, and refuses a root with several.
        if project.has("setup.py")
            || at(pyproject, &["build-system"]).is_some()
            || (declared && project.has_folder("src"))
        {
            let extras = if self.extras.is_empty() { String::new() } else { format!("[{}]", self.extras.join(",")) };
            arguments.push(format!("-e {}", quote(&format!(".{extras}"))));
        } else {
            let own = strings(at(pyproject, &["project", "dependencies"]));
            arguments.extend(own.chain(self.in_extras(pyproject)).map(quote));
        }
        arguments.extend(self.grouped.iter().map(|requirement| quote(requirement)));
        // One file with hashes makes pip ask for a hash of everything in the same call.
        let (hashed, plain): (Vec<_>, Vec<_>) =
            self.files.iter().partition(|file| project.text(file).contains("--hash="));
        arguments.extend(plain.into_iter().map(|file| format!("-r {}", quote(file))));
        arguments.extend(pytest.then(|| "pytest".to_owned()));
        for file in hashed {
            let again =
                if arguments.is_empty() { String::new() } else { format!("&& {}/bin/pip install ", project.venv) };
            arguments.push(format!("{again}-r {}", quote(file)));
        }
        arguments
    }

    fn in_extras<'a>(&'a self, pyproject: &'a Value) -> impl Iterator<Item = &'a str> {
        self.extras.iter().flat_map(|extra| strings(at(pyproject, &["project", "optional-dependencies", extra])))
    }

    fn includes(&self, project: &Project, pyproject: &Value, package: &str) -> bool {
        let names = |line: &str| {
            line.trim().split(|c: char| !c.is_alphanumeric() && c != '-' && c != '_').next() == Some(package)
        };
        let locked =
            project.has("uv.lock") || project.has("poetry.lock") || at(pyproject, &["tool", "poetry"]).is_some();
        let in_uv = project.has("uv.lock") && strings(at(pyproject, &["dependency-groups", "dev"])).any(names);
        in_uv
            || at(pyproject, &["tool", "poetry", "group", "dev", "dependencies", package]).is_some()
            || self.in_extras(pyproject).chain(self.grouped.iter().map(String::as_str)).any(names)
            || (!locked && self.files.iter().any(|file| project.text(file).lines().any(names)))
    }
}

fn uses_pytest(project: &Project) -> bool {
    let says_so = |path: &String| {
        let text = project.text(path);
        text.contains("pytest")
            || (is_test_module(path)
                && text.contains("def test")
                && !text.contains("TestCase")
                && !text.contains("(self"))
    };
    // unittest does not find `x_test.py`.
    project
        .files
        .iter()
        .any(|file| is_named(file, &["conftest.py", "pytest.ini", "pytest.toml"]) || file.ends_with("_test.py"))
        || project.readable.iter().any(says_so)
}

fn unittest(project: &Project) -> String {
    let beside_the_code = project.files.iter().any(|file| is_test_module(file) && !file.contains('/'));
    let is_plain = |folder: &&str| project.has_folder(folder) && !project.has(&format!("{folder}/__init__.py"));
    match ["tests", "test"].into_iter().find(is_plain).filter(|_| !beside_the_code) {
        Some(folder) => format!("python3 -m unittest discover -s {folder}"),
        None => "python3 -m unittest discover".to_owned(),
    }
}

fn linter(project: &Project, pyproject: &Value, needs: &Needs) -> Option<String> {
    let ruff = project.has("ruff.toml") || project.has(".ruff.toml") || at(pyproject, &["tool", "ruff"]).is_some();
    let flake8 =
        project.has(".flake8") || ["setup.cfg", "tox.ini"].iter().any(|file| project.text(file).contains("[flake8]"));
    [(ruff, "ruff", "ruff check --no-fix ."), (flake8, "flake8", "flake8")]
        .into_iter()
        .find(|(configured, package, _)| *configured && needs.includes(project, pyproject, package))
        .map(|(_, _, command)| command.to_owned())
}
