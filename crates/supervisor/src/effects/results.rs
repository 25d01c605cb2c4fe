//! Remembers what a command gave on a tree: for the run, and for other runs that would do just the same.

use std::{fs, path::PathBuf};

use darn_model::{Error, Exit, Measurement, Result, Run, Side, TreeId, Trial};

use super::{Effects, setup};
use crate::{
    base::{Base, JsonFile, key, throw_away, transcript},
    workspace::{included_stamp, output, target},
};

/// Marks a run whose user has asked for the commands to run again.
const AGAIN: &str = "again";

/// Where one trial's result is kept.
pub struct Slot {
    pub own: JsonFile,
    name: String,
    trial: Trial,
}

impl Slot {
    pub fn of(cx: &Base, run: &Run, tree: &TreeId, trial: &Trial) -> Result<Self> {
        let (target, Trial { purpose, command, attempt, .. }) = (target(run)?, trial);
        let commands = &target.rules.commands;
        let what = (purpose, command, attempt, &commands.setup, &commands.build);
        let name = key(&[tree, &target.base.commit, &serde_json::to_string(&what).map_err(Error::internal)?]);
        Ok(Self { own: JsonFile(cx.layout.measurements(&run.id).join(&name)), name, trial: trial.clone() })
    }

    pub fn load(&self) -> Option<Measurement> {
        // Two sides may have the same tree.
        self.own.load::<Option<_>>().map(|saved| Measurement { trial: self.trial.clone(), ..saved })
    }

    /// The file that other runs look for. Its name covers all that a command sees beside its tree.
    pub async fn shared(&self, cx: &Effects, run: &Run) -> Result<Shared> {
        let (target, host) = (target(run)?, cx.host().await.stamp());
        let (setup, limits) = (setup::base(cx, run).await?.identity(), cx.settings()?.limits);
        let surroundings = (
            (&target.rules.env, &target.rules.services, &target.base_name, target.foreign),
            (included_stamp(cx, run).await?, setup, host, limits.memory, limits.processes),
        );
        let name = key(&[&self.name, &serde_json::to_string(&surroundings).map_err(Error::internal)?]);
        Ok(Shared(cx.layout.results(run.project()).join(name)))
    }

    /// Another run's result, unless the user has asked for a new one.
    pub fn take(&self, cx: &Base, run: &Run, shared: &Shared) -> Option<Measurement> {
        if self.trial.side != Side::Base && cx.layout.measurements(&run.id).join(AGAIN).exists() {
            return None;
        }
        let found: Measurement = JsonFile(shared.0.clone()).load::<Option<_>>()?;
        let output = output::file(cx, &run.id, &found.output);
        fs::create_dir_all(output.parent()?).ok()?;
        if !output.exists() {
            fs::hard_link(shared.output(), &output).ok()?;
        }
        let text = format!("`{}` has run on the same files before, so that result stands.", self.trial.command);
        transcript::note(cx, run, text);
        let found = Measurement { trial: self.trial.clone(), ..found };
        self.own.save(&found);
        Some(found)
    }
}

pub struct Shared(pub PathBuf);

impl Shared {
    fn output(&self) -> PathBuf {
        self.0.with_extension("log")
    }

    /// A failure that names no test, or a command that was cut short, may be the machine's fault. It is not passed on.
    /// Nor is a result that needs a caveat which only this run knows.
    pub fn offer(&self, cx: &Base, run: &Run, measured: &Measurement) {
        let has_ended = matches!(measured.exit, Exit::Code { code: ..126 });
        JsonFile(self.0.clone()).remove();
        _ = fs::remove_file(self.output());
        if (measured.exit.success() || (has_ended && !measured.reading.results.is_empty()))
            && !setup::kept_base_packages(cx, run)
            && self.0.parent().is_some_and(|folder| fs::create_dir_all(folder).is_ok())
            && fs::hard_link(output::file(cx, &run.id, &measured.output), self.output()).is_ok()
        {
            JsonFile(self.0.clone()).save(measured);
        }
    }
}

/// Makes the run's commands run again. What was passed on of the base, which nobody has changed, still stands.
pub fn forget(cx: &Base, run: &Run) -> Result<()> {
    throw_away(&cx.layout, &cx.layout.measurements(&run.id))?;
    JsonFile(cx.layout.measurements(&run.id).join(AGAIN)).try_save(&())
}
