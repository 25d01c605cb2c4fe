//! Tests that could not do their work, because something that they talk to was not there.

use std::sync::LazyLock;

use darn_model::{Exit, Measurement, Outcome, TestResult};
use regex::Regex;

use super::{phrases, results::is_failure};

fn pattern(parts: &[&str]) -> Regex {
    Regex::new(&format!("(?i){}", parts.join("|"))).expect("a valid pattern")
}

static UNREACHABLE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&[
        r"connection ?refused|\b(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)\b|network is unreachable|ServerSelection\w*Error",
        r"(could not|couldn't|cannot|can't|unable to|failed to) connect|is the server running",
        r"failure in name resolution|could not translate host name|no such host|UnknownHostException",
        r"valid Docker environment",
    ])
});
static SERVICE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&[
        r"(\b|_)(postgres\w*|mysql|mariadb|redis|mongo\w*|database|docker|rabbitmq|kafka|elasticsearch|memcached)(\b|_)",
    ])
});
static ABSENT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&[
        r"\b(no|needs?|requires?|required|missing|unavailable|unset|not (\w+ )?(available|running|reachable|set|configured))\b",
    ])
});
/// An optional library often has its service's name.
static LIBRARY: LazyLock<Regex> = LazyLock::new(|| pattern(&["import|install|module|package"]));

/// Whether the test failed or was skipped for want of a service.
pub fn wants_service(result: &TestResult) -> bool {
    let message = result.message.as_deref().unwrap_or_default();
    match result.outcome {
        Outcome::Skipped => {
            UNREACHABLE.is_match(message)
                || (SERVICE.is_match(message) && ABSENT.is_match(message) && !LIBRARY.is_match(message))
        }
        outcome => is_failure(outcome) && UNREACHABLE.is_match(message),
    }
}

/// The sandbox's own words, if a service that the repository declares kept the command from starting.
pub fn not_started(measurement: &Measurement) -> Option<String> {
    let mut lines = measurement.tail.lines().filter(|_| measurement.exit == Exit::NotBuilt);
    let cause = lines.find_map(|line| line.strip_prefix("darn: ").filter(|rest| rest.starts_with("the service ")))?;
    Some(phrases::start(cause.trim_end_matches('.'), 300))
}
