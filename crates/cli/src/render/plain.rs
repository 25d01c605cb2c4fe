//! A terminal's output without its escape sequences.

pub use darn_model::text::AnsiStripper as Plain;
