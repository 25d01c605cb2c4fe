//! The command that serves a project for a look in the browser.

use serde_json::Value;

use super::{Project, node};

/// The first file that is there decides. A web application comes before its scripts, which only build its assets.
const APPLICATIONS: [(&str, &str); 3] = [
    ("manage.py", "python3 manage.py runserver $PORT"),
    ("bin/rails", "bin/rails server --port $PORT"),
    ("artisan", "php artisan serve --port $PORT"),
];
const SITES: [(&str, &str); 6] = [
    ("mkdocs.yml", "mkdocs serve --dev-addr 127.0.0.1:$PORT"),
    ("hugo.toml", "hugo server --port $PORT"),
    ("book.toml", "mdbook serve --port $PORT"),
    ("Trunk.toml", "trunk serve --port $PORT"),
    ("index.html", "python3 -m http.server $PORT"),
    ("public/index.html", "python3 -m http.server $PORT --directory public"),
];

/// `package_json` is the text of that file at the root, or empty. The command may use `$PORT`.
pub fn dev_server(files: &[String], package_json: &[u8]) -> Option<String> {
    let read = |path: &str| (path == "package.json").then(|| package_json.to_vec());
    let project = Project::new(files, &read);
    let first = |known: &[(&str, &str)]| Some(known.iter().find(|(file, _)| project.has(file))?.1.to_owned());
    let script = || {
        let package: Value = serde_json::from_str(&project.text("package.json")).ok()?;
        let name = ["dev", "serve", "start"].into_iter().find(|name| node::script(&package, name).is_some())?;
        Some(format!("{} run {name}", node::manager(&project, &package).0))
    };
    first(&APPLICATIONS).or_else(script).or_else(|| first(&SITES))
}
