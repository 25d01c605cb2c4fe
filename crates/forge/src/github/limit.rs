//! Reads from a reply how long GitHub wants to be left alone.

use darn_model::Millis;
use jiff::{Timestamp, fmt::rfc2822::DateTimeParser};

use super::transport::Reply;

/// What GitHub asks for when it names no time.
const USUAL_SECONDS: i64 = 60;
/// Its longest window is an hour, so a wrong header cannot stop Darn for more.
const LONGEST_SECONDS: i64 = 3660;

pub fn is_limit(reply: &Reply) -> bool {
    let named = || {
        reply.header("retry-after").is_some() || is_spent(reply) || reply.said().to_lowercase().contains("rate limit")
    };
    reply.status == 429 || (reply.status == 403 && named())
}

fn is_spent(reply: &Reply) -> bool {
    reply.header("x-ratelimit-remaining") == Some("0")
}

/// When to ask again, by this machine's clock, which may differ from the server's.
pub fn resume_at(reply: &Reply) -> Millis {
    let now = Timestamp::now();
    let seconds = |name| reply.header(name)?.parse::<i64>().ok();
    let date = |name| DateTimeParser::new().parse_timestamp(reply.header(name)?).ok().map(Timestamp::as_second);
    let end = date("retry-after").or_else(|| seconds("x-ratelimit-reset").filter(|_| is_spent(reply)));
    let until_end = end.map(|end| end.saturating_sub(date("date").unwrap_or(now.as_second())));
    let wait = seconds("retry-after").or(until_end).unwrap_or(USUAL_SECONDS);
    now.as_millisecond() + wait.clamp(1, LONGEST_SECONDS) * 1000
}
