//! What an approval would publish, and how to do that by hand.

use darn_protocol::{Destination, Handback, ProposalView};

use super::{bullets, one_line, section};

pub fn proposal(proposal: &ProposalView) -> String {
    let numbered = proposal.actions.iter().zip(1..).map(|(action, at)| format!("{at}. {}\n", one_line(action)));
    let words = format!("{}\n\n{}", proposal.title, proposal.body);
    let words = match &proposal.destination {
        Destination::PullRequest { .. } => section("Pull request", &words),
        Destination::LocalBranch { .. } => String::new(),
        Destination::FollowUp { .. } => section("Darn's part of the pull request's text", &proposal.receipt),
        Destination::Issue { number: None, .. } => section("Issue", &words),
        Destination::Issue { number: Some(number), .. } => section(&format!("Comment on #{number}"), &proposal.body),
    };
    section("Proposal", &format!("{}Digest: {}", numbered.collect::<String>(), proposal.digest))
        + &section("Commit message", &proposal.commit_message)
        + &words
        + &section("Decision log", proposal.decision_log.as_deref().unwrap_or_default())
}

pub fn handback(handback: &Handback) -> String {
    // Only a command's first line is indented: the rest are inside its quotes, and must survive a paste.
    let commands: String = handback.commands.iter().map(|command| format!("  {command}\n")).collect();
    let heading = if commands.is_empty() { "" } else { "\nTo finish by hand\n" };
    section("Summary", &bullets(&handback.summary)) + heading + &commands
}
