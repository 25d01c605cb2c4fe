//! Settings files and secrets. `schema` says how a setting is declared.

mod agents;
mod amounts;
mod budget;
mod conventions;
mod document;
mod edit;
mod hosts;
mod machines;
mod notify;
mod repo;
pub mod schema;
mod secrets;
mod settings;
mod skill_lock;
mod skills;
mod table;
mod tokens;
mod typed;
mod values;
mod variables;

pub use amounts::{parse_cost, parse_duration, parse_tokens};
pub use budget::BudgetSettings;
pub use conventions::Conventions;
pub use edit::{Edit, Undo};
pub use hosts::HostSettings;
pub use machines::{MACHINE_NAMES, MachineSettings, is_machine_name};
pub use notify::{NotifySettings, RouteSettings, WebhookFormat};
pub use repo::RepoSettings;
pub use secrets::{Secret, Secrets};
pub use settings::{DiskSettings, Limits, SandboxSettings, Settings};
pub use skill_lock::SkillLock;
pub use tokens::usual_token_variables;
pub use typed::{parse_key, parse_value};
pub use variables::{RESERVED_VARIABLES, is_variable};
