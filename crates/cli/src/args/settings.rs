//! The commands that change config.toml.

use clap::Subcommand;

#[derive(Subcommand)]
pub enum SettingsChange {
    /// Give a setting a value
    Set {
        /// The setting's key, as in budget.run_cost
        key: String,
        /// A TOML value, or plain text
        #[arg(allow_hyphen_values = true)]
        value: String,
    },
    /// Return a setting, or a whole table, to its default
    Unset {
        /// The setting's key, as in budget.run_cost
        key: String,
    },
    /// Take back the last change
    Undo,
}
