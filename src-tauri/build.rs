//! Builds the UI when `ui/dist` is missing or older than its sources, so that a plain `cargo build` is enough.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, ExitCode},
    time::SystemTime,
};

const UI: &str = "../ui";
const SOURCES: [&str; 5] = ["src", "index.html", "package-lock.json", "vite.config.ts", "../icons/darn.svg"];

fn main() -> ExitCode {
    if std::env::var_os("CARGO_FEATURE_CUSTOM_PROTOCOL").is_some()
        && let Err(cause) = build_ui(Path::new(UI))
    {
        eprintln!("Could not build the window's UI: {cause}.");
        eprintln!("Install Node.js 20.19 or later, then run `npm ci && npm run build` in ui/.");
        return ExitCode::FAILURE;
    }
    tauri_build::build();
    ExitCode::SUCCESS
}

fn build_ui(ui: &Path) -> Result<(), String> {
    let page = ui.join("dist/index.html");
    let sources = SOURCES.map(|name| ui.join(name));
    for path in sources.iter().chain([&page]) {
        println!("cargo:rerun-if-changed={}", path.display());
    }
    let changed = sources.iter().filter_map(|path| last_change(path)).max().ok_or("ui/ has no sources")?;
    if last_change(&page) >= Some(changed) {
        return Ok(());
    }
    if last_change(&ui.join("node_modules/.package-lock.json")) < last_change(&ui.join("package-lock.json")) {
        npm(ui, &["ci", "--include=dev"])?;
    }
    npm(ui, &["run", "build"])?;
    // Cargo takes a watched file that is newer than this script's start for a change, and would build again.
    let backdated = File::options().write(true).open(&page).and_then(|file| file.set_modified(changed));
    backdated.map_err(|cause| format!("{}: {cause}", page.display()))
}

fn last_change(path: &Path) -> Option<SystemTime> {
    let inside = fs::read_dir(path).into_iter().flatten().flatten().filter_map(|entry| last_change(&entry.path()));
    inside.chain(fs::metadata(path).and_then(|file| file.modified()).ok()).max()
}

fn npm(ui: &Path, args: &[&str]) -> Result<(), String> {
    let command = format!("`npm {}`", args.join(" "));
    // Standard output belongs to Cargo's directives.
    match Command::new("npm").args(args).current_dir(ui).stdout(std::io::stderr()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{command} ended with {status}")),
        Err(cause) => Err(format!("{command} did not start: {cause}")),
    }
}
