//! Says what a failed request means, and what to do about it.

use std::{error::Error as Cause, iter};

use darn_model::{Code, Error, Millis, Remedy};
use jiff::Timestamp;
use serde_json::Value;

use super::transport::Reply;

const LONGEST_QUOTE: usize = 500;

pub fn not_signed_in(host: &str) -> Error {
    needs_sign_in(host, Code::NotSignedIn, format!("You are not signed in to {host}."), "")
}

pub fn bad_token(host: &str, why: &str) -> Error {
    let mut error = needs_sign_in(host, Code::BadToken, format!("The token for {host} {why}."), "");
    error.hint += " If the token is in an environment variable, replace it there.";
    error
}

fn needs_sign_in(host: &str, code: Code, message: String, advice: &str) -> Error {
    let hint = format!("{advice}Sign in from Darn's window, or run `gh auth login --hostname {host}`.");
    Error::new(code, message, hint).with(Remedy::SignIn { host: host.to_owned() })
}

pub fn not_found(host: &str, subject: &str, signed_in: bool) -> Error {
    let message = format!("{host} could not find {subject}.");
    if signed_in {
        let hint = "Check the name and number, and that your account and token can see the repository.";
        return Error::new(Code::NotFound, message, hint);
    }
    needs_sign_in(host, Code::NotFound, message, "Check the name and number. A private repository needs a sign-in. ")
}

pub fn forbidden(host: &str, subject: &str, said: &str) -> Error {
    Error::new(
        Code::Forbidden,
        format!("{host} refused access to {subject}: {said}"),
        "Check that your account has access, and that the token has the `repo` scope and is authorised for the \
         organisation.",
    )
}

pub fn rate_limited(host: &str, until: Millis, signed_in: bool) -> Error {
    let time = Timestamp::from_millisecond(until).unwrap_or_default().strftime("%H:%M:%S UTC");
    let minutes = (until - Timestamp::now().as_millisecond()).max(1).unsigned_abs().div_ceil(60_000);
    let wait = if minutes == 1 { "within a minute".to_owned() } else { format!("in {minutes} minutes") };
    let hint = if signed_in { "Try again then." } else { "Try again then, or sign in for a higher limit." };
    Error::new(Code::RateLimited, format!("The request limit of {host} is used up. It resets at {time}, {wait}."), hint)
        .with(Remedy::Wait { until })
}

pub fn network(host: &str, cause: &str) -> Error {
    let hint = if cause.contains("certificate") {
        "Add the authority that signed its certificate to the system's trust store, or name it in SSL_CERT_FILE."
    } else {
        "Check your connection and proxy settings, then try again."
    };
    Error::new(Code::Network, format!("Could not reach {host}: {cause}."), hint)
}

/// The outer errors only name the libraries that it passed through.
pub fn root_cause(error: &(dyn Cause + 'static)) -> String {
    iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}

pub fn unexpected(host: &str, what: &str) -> Error {
    let hint = "Try again. If it goes on, check this host's api_url in config.toml, and any proxy in between.";
    Error::new(Code::Github, format!("{host} {what}."), hint).with(Remedy::EditSettings)
}

/// The error for a reply that is neither a success nor a rate limit.
pub fn refusal(host: &str, subject: &str, signed_in: bool, reply: &Reply) -> Error {
    let (status, said) = (reply.status.as_u16(), reply.said());
    match status {
        401 if signed_in => bad_token(host, "was refused: it is wrong, expired or revoked"),
        401 => not_signed_in(host),
        403 | 451 => forbidden(host, subject, &said),
        404 => not_found(host, subject, signed_in),
        407 => network(host, "the proxy asks for a user name and password"),
        410 => Error::new(Code::NotFound, format!("{host} no longer has {subject}: {said}"), "Check it in a browser."),
        500.. => Error::new(
            Code::Github,
            format!("{host} failed with status {status} on {subject}: {said}"),
            "The fault is on the server. Try again in a few minutes.",
        ),
        _ => Error::new(
            Code::Github,
            format!("{host} refused {subject} with status {status}: {said}"),
            "Correct what it names, then try again.",
        ),
    }
}

/// The `message` and `errors` of a reply from REST or GraphQL, as one line that ends a sentence.
pub fn explanation(body: &Value) -> Option<String> {
    let detail = |entry: &Value| {
        let about_field = || Some(format!("{}: {}", entry["field"].as_str()?, entry["code"].as_str()?));
        entry.as_str().or(entry["message"].as_str()).map(str::to_owned).or_else(about_field)
    };
    let entries = iter::once(&body["message"]).chain(body["errors"].as_array().into_iter().flatten());
    let text = entries.filter_map(detail).collect::<Vec<_>>().join("; ");
    let line: String = text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(LONGEST_QUOTE).collect();
    (!line.is_empty()).then(|| format!("{}.", line.trim_end().trim_end_matches('.')))
}
