//! Adapts what another machine sends: its ids name that machine, and its remedies apply there.

use darn_model::{AgentRecord, Code, Error, LogEntry, LogItem, Remedy, RunId, SkillProposal, WarningKind};

use crate::{
    PlanRef, RunRef, batches, disk, jobs, link, machine, previews, pulls, races, remote, repos, runs, search, settings,
    skills,
};

/// The machine at the other end of a connection.
#[derive(Debug, Clone)]
pub enum Origin {
    /// An added machine, by its name.
    Machine(String),
    /// The target of `darn --host`. Its ids stay as they are.
    Host(String),
}

impl Origin {
    pub fn name(&self) -> &str {
        let (Self::Machine(name) | Self::Host(name)) = self;
        name
    }

    fn qualify(&self, machine: &mut Option<String>) {
        if let Self::Machine(name) = self {
            *machine = Some(name.clone());
        }
    }

    /// `hint`, for a user who is not on this machine.
    fn hint(&self, hint: &str, remedy: Option<&Remedy>) -> String {
        let (name, darn) = match self {
            Self::Machine(name) => (name, format!("`darn --machine {name} ")),
            Self::Host(target) => (target, format!("`darn --host {target} ")),
        };
        match remedy {
            Some(Remedy::SignIn { .. }) => format!(
                "{name} needs a sign-in of its own, since Darn never copies yours. Run `gh auth login` there, or \
                 {darn}auth login` if it has a keyring."
            ),
            Some(Remedy::Darn { .. }) => hint.replace("`darn ", &darn),
            Some(Remedy::EditSettings) => format!("{} Do that on {name}.", hint.replace("`darn ", &darn)),
            Some(Remedy::Shell { .. } | Remedy::RecoverDatabase) => format!("{hint} Do that on {name}."),
            Some(Remedy::Wait { .. } | Remedy::Unknown) | None => hint.to_owned(),
        }
    }
}

/// A value that can come from another machine. Every method's result is one.
pub trait Relayed {
    fn relay(&mut self, origin: &Origin);

    /// Visits the runs that the value consists of.
    fn each_run(&self, _visit: &mut dyn FnMut(&runs::RunView)) {}
}

/// Implements [`Relayed`] for each type, by relaying the fields that are named.
macro_rules! relayed {
    ($($type:ty $({ $($field:ident),* })?),* $(,)?) => {$(
        impl Relayed for $type {
            fn relay(&mut self, _origin: &Origin) {
                $($(self.$field.relay(_origin);)*)?
            }
        }
    )*};
}

// Name each field that holds a `RunRef`, a `PlanRef` or an `Error`, at any depth.
relayed! {
    bool, u64, String, AgentRecord, jobs::JobView, search::FoundIssues, search::Facets,
    batches::BatchView { id },
    disk::Cleaned, disk::DiskShare { run },
    link::KeptNotice { notice }, link::RunNotice { run, batch },
    machine::SupervisorStatus, machine::BudgetView, machine::DeviceCode, machine::LoginCommand,
    machine::Account { error }, machine::AgentView { error }, machine::RouteView { error },
    previews::PreviewView { run },
    pulls::CommitView, pulls::PullView { run }, pulls::FollowView { stale },
    races::AttemptView { id },
    remote::MachineView { error },
    repos::IssueSummary, repos::IssueDetail { stale }, repos::RepoView { sync_error },
    repos::PreferencesView { permission_uses }, repos::RepoPermissionUse { run },
    runs::Changes, runs::FileContent, runs::FilePatch, runs::Markdown, runs::Output, runs::Patch, runs::PatchPage,
    runs::RunningCommand, runs::TerminalOutput, runs::Tried,
    runs::DiskUse { run }, runs::LogPage { entries }, runs::RunLine { id, batch }, runs::RunLines { runs },
    settings::SettingsView { error },
    skills::RemovedSkill, skills::SkillDetail, skills::SkillHit, skills::SkillPinView, skills::SkillView,
    skills::SkillPlan { id, changes }, skills::SkillChange { problem },
    skills::RunSkillsView { proposals }, skills::Workshop { proposals },
}

impl<T: Relayed> Relayed for Option<T> {
    fn relay(&mut self, origin: &Origin) {
        if let Some(value) = self {
            value.relay(origin);
        }
    }
}

impl<T: Relayed> Relayed for Vec<T> {
    fn relay(&mut self, origin: &Origin) {
        self.iter_mut().for_each(|item| item.relay(origin));
    }

    fn each_run(&self, visit: &mut dyn FnMut(&runs::RunView)) {
        self.iter().for_each(|item| item.each_run(visit));
    }
}

impl Relayed for RunRef {
    fn relay(&mut self, origin: &Origin) {
        origin.qualify(&mut self.machine);
    }
}

impl Relayed for PlanRef {
    fn relay(&mut self, origin: &Origin) {
        origin.qualify(&mut self.machine);
    }
}

impl Relayed for Error {
    fn relay(&mut self, origin: &Origin) {
        // A dropped link is this side's own error.
        if !self.is(Code::MachineOffline) {
            self.message = format!("On {}: {}", origin.name(), self.message);
            self.hint = origin.hint(&self.hint, self.remedy.as_ref());
            if self.is(Code::NotFound) && matches!(self.remedy, Some(Remedy::SignIn { .. })) {
                self.hint.insert_str(0, "Check the name and number. A private repository needs a sign-in. ");
            }
            self.machine = Some(origin.name().to_owned());
        }
    }
}

impl Relayed for machine::Check {
    fn relay(&mut self, origin: &Origin) {
        self.hint = self.hint.as_ref().map(|hint| origin.hint(hint, self.remedy.as_ref()));
    }
}

impl Relayed for LogEntry {
    fn relay(&mut self, origin: &Origin) {
        if let LogItem::Problem { error } = &mut self.item {
            error.relay(origin);
        }
    }
}

impl Relayed for SkillProposal {
    fn relay(&mut self, origin: &Origin) {
        let mut run = RunRef::from(&RunId::new(&self.run));
        run.relay(origin);
        self.run = run.to_string();
    }
}

impl Relayed for runs::RunView {
    fn relay(&mut self, origin: &Origin) {
        origin.qualify(&mut self.machine);
        self.id.relay(origin);
        self.batch.relay(origin);
        self.error.relay(origin);
        self.follow_up.relay(origin);
        self.attempts.relay(origin);
        for warning in self.warnings.iter_mut().filter(|warning| warning.kind == WarningKind::NotSignedIn) {
            let host = self.repo.split('/').next().unwrap_or_default();
            let hint = origin.hint("", Some(&Remedy::SignIn { host: host.to_owned() }));
            warning.text = format!("You are not signed in to {host}. Publishing needs it. {hint}");
        }
    }

    fn each_run(&self, visit: &mut dyn FnMut(&runs::RunView)) {
        visit(self);
    }
}
