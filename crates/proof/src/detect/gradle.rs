use darn_model::{Commands, Narrow};

use super::{
    Kind, Project, commands, compiles_ahead, is_named,
    packages::{self, Package},
    quote,
};
use crate::pattern::Pattern;

const SCRIPTS: [&str; 4] = ["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
const OFFLINE: &str = "--offline --no-build-cache --continue";

static INCLUDE: Pattern = Pattern::any_of(&[r#"(?m)^\s*include[ (]\s*((?:["'][^"']*["'][,\s]*)+)"#]);
static QUOTED: Pattern = Pattern::any_of(&[r#"["']([^"']+)["']"#]);
static PROJECT: Pattern =
    Pattern::any_of(&[r#"\bproject\(\s*(?:path\s*[:=]\s*)?["']([^"']+)["']"#, r"\bprojects\.([\w.]+)"]);

pub const KIND: Kind = Kind {
    reads: |path| SCRIPTS.contains(&path),
    habits: |_, test| compiles_ahead(&[".java", ".kt", ".groovy", ".scala"], "gradle", test),
    detect,
    narrow,
};

fn gradle(project: &Project) -> &'static str {
    if project.has("gradlew") { "sh gradlew --no-daemon" } else { "gradle --no-daemon" }
}

fn detect(project: &Project) -> Option<Commands> {
    let gradle = gradle(project);
    // Only running the tests downloads what they need at run time. `cleanTest` stops that run from being reused.
    let setup = format!("{gradle} testClasses && {{ {gradle} --continue test || true; }}");
    let test = format!("{gradle} {OFFLINE} cleanTest test");
    SCRIPTS.iter().any(|script| project.has(script)).then(|| commands(&setup, &test))
}

fn narrow(project: &Project, changed: &[&str], _: Narrow) -> Option<String> {
    let script = |path: &str| project.text(path) + &project.text(&format!("{path}.kts"));
    let settings = script("settings.gradle");
    // Scripts are programs. These can move a project, or join two somewhere that is not read here.
    let has_own_plugins = project.has_folder("buildSrc") || settings.contains("includeBuild");
    if settings.contains("projectDir") || has_own_plugins || PROJECT.is_match(&script("build.gradle")) {
        return None;
    }
    // `:shop:cart-api` and `projects.shop.cartApi` are one project.
    let key = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let mut modules = Vec::new();
    for list in INCLUDE.captures_iter(&settings) {
        for name in QUOTED.captures_iter(&list[1]) {
            let folder = format!("{}/", name[1].trim_start_matches(':').replace(':', "/"));
            let text = Some(script(&format!("{folder}build.gradle"))).filter(|text| !text.is_empty())?;
            let needs =
                PROJECT.captures_iter(&text).filter_map(|found| Some(key(found.get(1).or(found.get(2))?.as_str())));
            modules.push(Package { name: key(&folder), needs: needs.collect(), folder });
        }
    }
    // A project with a script that the settings name in some other way.
    let mut scripts = project.files.iter().filter(|file| is_named(file, &SCRIPTS[..2]) && file.contains('/'));
    if scripts.any(|file| !modules.iter().any(|module| module.folder == crate::paths::folder(file))) {
        return None;
    }
    let known = || project.files.iter().map(String::as_str).chain(changed.iter().copied());
    let has_tests = |module: &&Package| known().any(|file| file.starts_with(&format!("{}src/test/", module.folder)));
    let tasks = packages::affected(&modules, changed)?.into_iter().filter(has_tests).flat_map(|module| {
        ["cleanTest", "test"].map(|task| quote(&format!(":{}{task}", module.folder.replace('/', ":"))))
    });
    let tasks: Vec<_> = tasks.collect();
    (!tasks.is_empty()).then(|| format!("{} {OFFLINE} {}", gradle(project), tasks.join(" ")))
}
