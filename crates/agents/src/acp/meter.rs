//! Counts what an ACP agent uses. The protocol tells tokens only as a prompt ends, and not for a cancelled one.

use agent_client_protocol_schema::v1 as acp;
use darn_model::{Preset, Usage};

use crate::state::TurnState;

#[derive(Default)]
pub(super) struct Meter {
    /// Counted as input until the prompt's end tells better.
    rough: u64,
    /// Each reply is counted as it comes, so the protocol's own figures are not needed.
    exact: bool,
}

impl Meter {
    pub fn reply(&mut self, usage: Usage, state: &mut TurnState) {
        self.exact = true;
        state.add_usage(usage);
    }

    pub fn update(&mut self, update: acp::UsageUpdate, state: &mut TurnState) {
        let total = update.cost.filter(|cost| cost.currency == "USD").map(|cost| cost.amount);
        let cost_usd = state.cost_rise(total).filter(|_| !self.exact);
        // Gemini CLI sends one after each reply, with that request's and that reply's tokens together.
        let input_tokens = if state.request.spec.preset == Some(Preset::Gemini) { update.used } else { 0 };
        self.rough = self.rough.saturating_add(input_tokens);
        state.add_usage(Usage { input_tokens, output_tokens: 0, cost_usd });
    }

    pub fn settle(&mut self, told: Option<acp::Usage>, state: &mut TurnState) {
        let rough = std::mem::take(&mut self.rough);
        let Some(told) = told.filter(|_| !self.exact) else { return };
        // Agents differ on which counts include which, but the total holds each token once.
        let output_tokens = told.output_tokens.saturating_add(told.thought_tokens.unwrap_or(0));
        let input_tokens = told.input_tokens.max(told.total_tokens.saturating_sub(output_tokens));
        let mut usage = Usage { input_tokens: state.usage.input_tokens.saturating_sub(rough), ..state.usage };
        usage += Usage { input_tokens, output_tokens, cost_usd: None };
        state.set_usage(usage);
    }
}
