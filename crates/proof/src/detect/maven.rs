use darn_model::{Commands, Narrow};
use roxmltree::Node;

use super::{
    Habits, Kind, Project, commands, compiles_ahead,
    packages::{self, Package},
    quote,
};
use crate::{paths::file_name, xml};

pub const KIND: Kind = Kind { reads: |_| false, habits, detect, narrow };

fn habits(project: &Project, test: &str) -> Habits {
    // With this setting, Maven may compile a changed class and not those that use it.
    let is_partial =
        project.manifests_named("pom.xml").any(|pom| project.text(pom).contains("useIncrementalCompilation"));
    if is_partial { Habits::default() } else { compiles_ahead(&[".java", ".kt"], "mvn", test) }
}

fn maven(project: &Project) -> &'static str {
    if project.has("mvnw") { "sh mvnw -B" } else { "mvn -B" }
}

fn suite(project: &Project) -> String {
    format!("{} --offline --fail-at-end test", maven(project))
}

fn detect(project: &Project) -> Option<Commands> {
    // Surefire downloads its test provider only when it runs tests.
    let setup = format!("{} test -Dmaven.test.failure.ignore=true", maven(project));
    project.has("pom.xml").then(|| commands(&setup, &suite(project)))
}

fn narrow(project: &Project, changed: &[&str], how: Narrow) -> Option<String> {
    let tests = packages::tests_of_modules(project.files, changed, &[".java", ".kt"], subject);
    if let Some(tests) = tests.filter(|_| how == Narrow::Module) {
        let classes: Vec<_> = tests.iter().filter_map(|path| file_name(path).split('.').next()).collect();
        let lenient = "-Dsurefire.failIfNoSpecifiedTests=false -DfailIfNoTests=false";
        return Some(format!("{} -Dtest={} {lenient}", suite(project), quote(&classes.join(","))));
    }
    let modules = modules(project)?;
    let affected = packages::affected(&modules, changed)?;
    let folders = affected.iter().map(|module| module.folder.trim_end_matches('/')).filter(|path| !path.is_empty());
    // Nothing is installed in the local repository, so what the modules need is built with them.
    Some(format!("{} --also-make --projects {}", suite(project), quote(&folders.collect::<Vec<_>>().join(","))))
}

fn subject(path: &str) -> Option<&str> {
    let class = file_name(path).strip_suffix(".java").or(file_name(path).strip_suffix(".kt"))?;
    class.strip_suffix("Test").or(class.strip_suffix("Tests")).filter(|_| path.contains("src/test/"))
}

fn modules(project: &Project) -> Option<Vec<Package>> {
    let text_of = |node: Node| node.text().unwrap_or_default().trim().to_owned();
    let (mut modules, mut queue) = (Vec::<Package>::new(), vec![String::new()]);
    while let Some(folder) = queue.pop() {
        let text = project.text(&format!("{folder}pom.xml"));
        let document = xml::parse(&text)?;
        let child = |name| document.root_element().children().find(|node| node.has_tag_name(name));
        let ids = document.descendants().filter(|node| node.has_tag_name("artifactId"));
        let name = child("artifactId").map(text_of)?;
        if name.contains("${") || modules.iter().any(|module| module.folder == folder) {
            return None;
        }
        let listed = child("modules").into_iter().flat_map(|list| list.children()).filter(Node::is_element);
        queue.extend(listed.map(|module| format!("{folder}{}/", text_of(module).trim_end_matches('/'))));
        // The root lists its modules' versions, and has no code that could depend on them.
        let needs = ids.map(text_of).filter(|_| !folder.is_empty()).collect();
        modules.push(Package { folder, name, needs });
    }
    modules.sort_by(|a, b| a.folder.cmp(&b.folder));
    Some(modules)
}
