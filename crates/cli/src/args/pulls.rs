//! The commands that follow up a pull request.

use clap::{ArgGroup, Args, Subcommand};

use super::RunId;

#[derive(Subcommand)]
pub enum Round {
    /// Show a pull request's checks, its round's items, what waits, and the lessons
    Show(RunId),
    /// Leave an item out of the round: its change, its reply and its rerun
    Exclude(Item),
    /// Put an item back in
    Include(Item),
    /// Write an item's reply, which is then sent even if it was held
    Reply {
        #[command(flatten)]
        item: Item,
        /// The reply, or - to read it from standard input. '' sends none
        text: String,
    },
    /// Resolve an item's thread with the round
    Resolve {
        #[command(flatten)]
        item: Item,
        /// Leave it open instead
        #[arg(long)]
        undo: bool,
    },
    /// Work on an item that waits, such as a stranger's comment
    Take(Item),
    /// Set a waiting item aside
    Ignore(Item),
    /// End the round with nothing sent. Its items are set aside
    Discard(RunId),
}

#[derive(Args)]
pub struct Item {
    #[command(flatten)]
    pub id: RunId,
    /// The item's number, from `darn round show`
    #[arg(value_name = "N")]
    pub item: u32,
}

#[derive(Args)]
#[command(group(ArgGroup::new("edit").args(["squash", "reword", "drop_trailer", "rebase"])))]
pub struct History {
    #[command(flatten)]
    pub id: RunId,
    /// Make one commit of each stretch of your own commits
    #[arg(long)]
    pub squash: bool,
    /// Give one of your commits a new message [default: your last]
    #[arg(long, value_name = "COMMIT", num_args = 0..=1, requires = "message")]
    pub reword: Option<Option<String>>,
    /// Take this trailer out of your commits, as in Co-Authored-By
    #[arg(long, value_name = "KEY", conflicts_with = "message")]
    pub drop_trailer: Option<String>,
    /// Only replay the commits on the latest base
    #[arg(long, conflicts_with = "message")]
    pub rebase: bool,
    /// The new message, or - to read it from standard input
    #[arg(long, short, value_name = "TEXT", requires = "edit")]
    pub message: Option<String>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("fate").required(true).args(["keep", "add", "drop"])))]
pub struct Lesson {
    #[command(flatten)]
    pub id: RunId,
    /// The lesson's number, from `darn round show`
    #[arg(value_name = "N")]
    pub lesson: u32,
    /// Keep it in your own notes for the repository
    #[arg(long)]
    pub keep: bool,
    /// Add it to the repository's instructions, in the pull request
    #[arg(long)]
    pub add: bool,
    /// Put it nowhere
    #[arg(long)]
    pub drop: bool,
    /// Reword the lesson first
    #[arg(long, conflicts_with = "drop")]
    pub text: Option<String>,
}
