//! A remote repository: how git signs in to it, and what its failures mean.

use darn_model::{Code, Error, Remedy, Result};
use url::{Position, Url};

use crate::process::{Call, Finished};

/// Answers git from the environment, which unlike its arguments other users cannot read.
const HELPER: &str =
    r#"!f() { test "$1" != get || printf 'username=%s\npassword=%s\n' "$DARN_GIT_USER" "$DARN_GIT_TOKEN"; }; f"#;

/// It has no `Debug`, since it can hold a token.
#[derive(Clone, PartialEq, Eq)]
pub struct Source {
    pub url: String,
    pub auth: Auth,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Auth {
    /// As the user's own git would: with credentials in the URL, a credential helper or ssh.
    User,
    /// Sent only to the host in the URL, and only over HTTP(S). It outranks credentials in the URL.
    Token {
        user: String,
        token: String,
    },
    Anonymous,
}

impl Source {
    /// A source that is reached with the user's own credentials.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), auth: Auth::User }
    }

    pub(super) fn web_url(&self) -> Option<Url> {
        Url::parse(&self.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"))
    }

    /// The URL without credentials.
    pub(crate) fn address(&self) -> String {
        let Some(mut url) = self.web_url() else { return self.url.clone() };
        // These fail only for a URL with no host, which an HTTP one always has.
        let _ = (url.set_username(""), url.set_password(None));
        url.into()
    }

    fn sign_in(&self) -> Remedy {
        let host = self.web_url().map(|url| url[Position::BeforeHost..Position::AfterPort].to_owned());
        Remedy::SignIn { host: host.unwrap_or_default() }
    }

    /// Adds the settings for talking to this source.
    pub(crate) fn prepare(&self, call: Call) -> Result<Call> {
        let call = call.config("http.lowSpeedLimit=1").config("http.lowSpeedTime=120");
        let Some(url) = self.web_url() else {
            if self.url.starts_with("http:") || self.url.starts_with("https:") {
                return Err(Error::new(Code::BadUrl, "The repository's URL is malformed.", "Check its host and port."));
            }
            return Ok(call);
        };
        let (user, token) = match (&self.auth, url.username(), url.password()) {
            (Auth::Anonymous, ..) => return Ok(call.config("credential.helper=")),
            (Auth::Token { user, token }, ..) => (user.clone(), token.trim().to_owned()),
            (Auth::User, user, Some(password)) => (decode(user), decode(password)),
            (Auth::User, "", None) => return Ok(call),
            (Auth::User, token, None) if is_token(token) => (decode(token), decode(token)),
            (Auth::User, user, None) => return Ok(call.config(&format!("credential.username={}", decode(user)))),
        };
        if user.chars().chain(token.chars()).any(char::is_control) {
            return Err(Error::new(Code::GitAuth, "The token holds a line break or control character.", SIGN_IN)
                .with(self.sign_in()));
        }
        // The empty value turns off the user's helpers, which would store the token.
        Ok(call
            .config("credential.helper=")
            .config(&format!("credential.{}.helper={HELPER}", url.origin().ascii_serialization()))
            .env("DARN_GIT_USER", user)
            .secret_env("DARN_GIT_TOKEN", &token))
    }
}

/// A URL can hold a token in place of the user name. Logins have at most 39 characters, and tokens more.
fn is_token(user: &str) -> bool {
    user.len() > 39
}

fn decode(part: &str) -> String {
    percent_encoding::percent_decode_str(part).decode_utf8_lossy().into_owned()
}

const SIGN_IN: &str = "Sign in to GitHub again, with a token that can reach this repository.";

/// Names the cause of a failed fetch, listing or push.
pub(crate) fn failure(source: &Source, output: &Finished) -> Error {
    let unreachable = ["unable to access", "could not resolve", "connection", "early eof", "rpc failed", "hung up"];
    if output.says(&["authentication failed", "could not read username", "could not read password"])
        || output.says(&["returned error: 401", "returned error: 403"])
    {
        output.error(Code::GitAuth, SIGN_IN).with(source.sign_in())
    } else if output.says(&["permission denied (", "host key verification failed"]) {
        output
            .error(Code::GitAuth, "Check that `git fetch` works over ssh in a terminal without asking anything.")
            .with_shell("git fetch")
    } else if output.says(&["couldn't find remote ref"]) {
        output.error(Code::NoSuchBranch, "Check the branch's name, and that the repository has a first commit.")
    } else if output.says(&["repository not found", "' not found", "does not appear to be a git repository"]) {
        output.error(Code::RepoNotFound, "Check the repository's name, and that your account can see it.")
    } else if output.says(&["mismatched algorithms"]) {
        output.error(Code::UnsupportedRepository, "Use a repository with SHA-1 ids: Darn does not support SHA-256.")
    } else if output.timed_out || (output.says(&unreachable) && !output.says(&["no space left"])) {
        output.error(Code::Network, "Check your connection and proxy settings, then try again.")
    } else {
        output.failure()
    }
}
