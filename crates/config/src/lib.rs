//! Settings files and secrets.

mod agents;
mod amounts;
mod budget;
mod conventions;
mod document;
mod duration;
mod edit;
mod hosts;
mod machines;
mod notify;
mod repo;
mod repo_env;
mod secrets;
mod services;
mod settings;
mod skill_lock;
mod skills;
mod table;
mod typed;
mod values;

pub use amounts::{parse_cost, parse_tokens};
pub use budget::BudgetSettings;
pub use conventions::Conventions;
pub use document::decode_text;
pub use duration::parse_duration;
pub use edit::{Edit, Undo};
pub use hosts::HostSettings;
pub use machines::{MACHINE_NAMES, MachineSettings, is_machine_name};
pub use notify::{NotifySettings, RouteSettings, WebhookFormat};
pub use repo::RepoSettings;
pub use secrets::{Secret, Secrets};
pub use settings::{Limits, SandboxSettings, Settings};
pub use skill_lock::SkillLock;
pub use typed::{parse_key, parse_value};
pub use values::is_variable;
