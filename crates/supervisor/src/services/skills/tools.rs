//! Installs the programs that a skill lacks.

use std::{fs, path::Path, process::Stdio};

use darn_model::{
    Code, Error, IoContext, Result,
    launch::{Launch, Mount, TOOLS_DIR},
};
use darn_protocol::{SkillDetail, SkillInstaller, methods::InstallSkillTool};
use darn_sandbox::{Access, Host, Policy, run_to_file};
use darn_skills::{Installer, Limit, Package, Scanner, Skill, Step, Surroundings};

use super::{
    blocked,
    library::Library,
    settings::{loaded, shown},
    shelf::Shelf,
};
use crate::{
    base::{Base, Scratch, blocking},
    workspace::Gateway,
};

const LAST_LINES: usize = 12;

/// None for a skill that has all its programs.
pub async fn offered(cx: &Base, library: &Library, skill: &Skill) -> Vec<SkillInstaller> {
    let (host, tools, requires) = (cx.host().await, Shelf::of(cx).tools(), &skill.requires);
    let lacks = |name: &String| library.lacks_program(name).is_some();
    let lacks_own = |name: &String| !host.sandbox_has(name, &[]) && !tools.has(name);
    let lacks_all = !requires.any_bins.is_empty() && requires.any_bins.iter().all(lacks);
    let gated = lacks_all || requires.bins.iter().any(lacks);
    let ungated = requires.bins.is_empty() && requires.any_bins.is_empty();
    let brings = |installer: &&Installer| match &installer.bins[..] {
        [] => gated || (ungated && !tools.downloads(&skill.key).exists()),
        bins => bins.iter().any(lacks_own) && (gated || requires.any_bins.is_empty()),
    };
    let useful: Vec<_> = skill.installers.iter().filter(brings).cloned().collect();
    let node = library.settings.node_manager;
    let view = |installer: &Installer| {
        let step = installer.step(node);
        SkillInstaller {
            id: installer.id.clone(),
            kind: installer.method.kind().to_owned(),
            label: installer.label.clone(),
            command: step.as_ref().map(|step| step.describe(&tools.downloads(&skill.key))).unwrap_or_default(),
            on_host: matches!(step, Ok(Step::OnHost(_))),
            problem: step.map_or_else(Some, |step| missing(host, &step)),
        }
    };
    darn_skills::offers(&useful, |installer| view(installer).problem.is_none()).into_iter().map(view).collect()
}

fn missing(host: &Host, step: &Step) -> Option<String> {
    let program = step.program()?;
    let there =
        if matches!(step, Step::OnHost(_)) { host.which(program).is_ok() } else { host.sandbox_has(program, &[]) };
    (!there).then(|| format!("It needs `{program}`, which is not installed."))
}

pub async fn install(cx: &Base, params: InstallSkillTool) -> Result<SkillDetail> {
    let _alone = cx.locks.lock("skill tools").await;
    let (library, found, skill) = loaded(cx, params.repo.as_deref(), &params.name).await?;
    let installer = skill.installers.iter().find(|installer| installer.id == params.installer).ok_or_else(|| {
        let message = format!("`{}` has no installer `{}`.", skill.name, params.installer);
        Error::new(Code::NoInstaller, message, "See its installers with `darn skills show`.").with_darn("skills show")
    })?;
    let refused = |why: String| {
        Error::new(Code::BadInstaller, format!("The installer cannot run. {why}"), "Install the program yourself.")
    };
    let (step, tools) = (installer.step(library.settings.node_manager).map_err(refused)?, Shelf::of(cx).tools());
    if let Some(why) = missing(cx.host().await, &step) {
        return Err(refused(why));
    }
    if step.describe(&tools.downloads(&skill.key)) != params.command {
        let message = "The installer is no longer the one that was confirmed, so nothing ran.";
        return Err(Error::new(Code::StaleInstaller, message, "Read its command again."));
    }
    let findings = blocking(move || Ok(Scanner::default().scan(&Package::read(&found)?))).await?;
    if findings.iter().any(|finding| finding.critical) && params.force != Some(true) {
        return Err(blocked(&skill.name, &findings, "its installer did not run"));
    }
    let scratch = Scratch::new(&cx.layout)?;
    let output = scratch.path().join("output");
    let succeeded = match step {
        Step::OnHost(argv) => on_host(cx, &argv, &output).await?,
        Step::InSandbox { env, argv } => in_sandbox(cx, Launch { env, ..Launch::new(argv) }, &output).await?,
        Step::Download { url, sha256, extract, strip, within } => {
            let hash = darn_skills::download(&url, &output).await?;
            if sha256.is_some_and(|stated| stated != hash) {
                let message = format!("The download's SHA-256 is {hash}, and not the one that the skill states.");
                return Err(Error::new(Code::WrongDigest, message, "Nothing was installed. Tell the skill's author."));
            }
            let requires = skill.requires.bins.iter().chain(&skill.requires.any_bins);
            let programs: Vec<_> = installer.bins.iter().chain(requires).cloned().collect();
            let (files, file, key) = (scratch.folder("files")?, output.clone(), skill.key.clone());
            let name = file_name(&url, &programs);
            blocking(move || {
                if extract {
                    darn_skills::unpack(&file, &files, strip, Limit::TOOL)?;
                } else {
                    fs::rename(&file, files.join(name)).or_io("move", &file)?;
                }
                tools.place(&files, &key, &within, &programs).map(|()| true)
            })
            .await?
        }
    };
    if !succeeded {
        let printed = String::from_utf8_lossy(&fs::read(&output).unwrap_or_default()).into_owned();
        let lines: Vec<_> = printed.trim_end().lines().collect();
        let message =
            format!("The installer failed.\n{:.4000}", lines[lines.len().saturating_sub(LAST_LINES)..].join("\n"));
        return Err(cx.masked(Error::new(
            Code::InstallerFailed,
            message,
            "Mend what it says, or install the program yourself.",
        )));
    }
    shown(cx, params.repo, params.name).await
}

/// `tool-1.2-linux-x64` is saved as the program `tool`, and `tool-model.bin` under its own name.
fn file_name(url: &str, programs: &[String]) -> String {
    let last = url.split(['?', '#']).next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
    let is_data = last.rsplit_once('.').is_some_and(|(_, ending)| ending.chars().all(char::is_alphabetic));
    let stands_for = |name: &&String| last.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with(['-', '_']));
    let name = programs.iter().find(stands_for).filter(|_| !is_data).map_or(last, String::as_str);
    if name.trim_matches('.').is_empty() { "download" } else { name }.to_owned()
}

async fn in_sandbox(cx: &Base, launch: Launch, output: &Path) -> Result<bool> {
    let packages = Shelf::of(cx).tools().packages();
    fs::create_dir_all(packages.join("bin")).or_io("create", &packages)?;
    let (gateway, cache) = (Gateway::open(cx, Access::Record, None).await?, Scratch::new(&cx.layout)?);
    let mounts = vec![
        Mount::write(packages, format!("{TOOLS_DIR}/packages")),
        Mount::write(cache.path(), darn_model::launch::CACHE_DIR),
    ];
    let launcher = cx.sandbox().await?.launcher(Policy { mounts, network: gateway.network(), ..Policy::default() });
    Ok(run_to_file(&*launcher, launch, output, cx.settings()?.limits.setup).await?.exit.success())
}

async fn on_host(cx: &Base, argv: &[String], output: &Path) -> Result<bool> {
    let (host, file) = (cx.host().await, fs::File::create(output).or_io("create", output)?);
    let program = host.which(argv.first().map_or("", String::as_str))?;
    let mut command = tokio::process::Command::new(&program);
    let passed = ["HOME", "USER", "LANG", "TMPDIR", "SSL_CERT_FILE"];
    let own =
        |name: &str| passed.contains(&name) || name.starts_with("HOMEBREW_") || name.to_lowercase().ends_with("_proxy");
    command.args(&argv[1..]).env_clear().envs(cx.env.iter().filter(|(name, _)| own(name))).env("PATH", host.path());
    command.stdin(Stdio::null()).stdout(file.try_clone().or_io("open", output)?).stderr(file).kill_on_drop(true);
    let status = tokio::time::timeout(cx.settings()?.limits.setup, command.current_dir("/").status()).await;
    status.map_or(Ok(false), |status| Ok(status.or_io("start", &program)?.success()))
}
