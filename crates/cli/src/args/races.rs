//! The flags and commands of a race.

use clap::Args;

use super::RunId;

#[derive(Args)]
pub struct RaceFlags {
    /// Race this many attempts, shared out among the agents, under one budget
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=8))]
    pub attempts: Option<u32>,
    /// End the race at the first proven fix that has been through its review
    #[arg(long, conflicts_with = "escalate")]
    pub first_proven: bool,
    /// Try the agents one at a time, in the order named, until a fix is proven
    #[arg(long)]
    pub escalate: bool,
}

#[derive(Args)]
pub struct Pick {
    #[command(flatten)]
    pub id: RunId,
    /// The attempt's number, from `darn race`
    #[arg(value_name = "N")]
    pub attempt: u32,
    /// Merge this other attempt's tests in, and prove the result
    #[arg(long, value_name = "N")]
    pub with_test: Option<u32>,
}
