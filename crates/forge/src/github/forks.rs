//! The signed-in user's fork of a repository.

use std::time::Duration;

use darn_model::{Code, Error, RepoInfo, RepoRef, Result};
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, sleep};

use super::{GitHub, endpoint, failure, transport::Request, wire, writes::once};
use crate::Forge;

const OWN_FORKS: &str = include_str!("forks.graphql");
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

#[derive(Deserialize)]
struct OwnForks {
    viewer: wire::User,
    repository: RepositoryNode,
}

#[derive(Deserialize)]
struct RepositoryNode {
    forks: wire::Connection<Name>,
}

#[derive(Deserialize)]
struct Name {
    owner: wire::User,
    name: String,
}

impl GitHub {
    /// The user's fork under whatever name it has, made if there is none. Waits until git can reach it.
    pub(super) async fn ready_fork(&self, repo: &RepoRef) -> Result<RepoInfo> {
        let fork = {
            let _writing = self.begin_write().await?;
            once(|| self.own_fork(repo), self.make_fork(repo)).await?
        };
        let (end, mut pause) = (Instant::now() + self.fork_limit, FIRST_PAUSE);
        loop {
            let failed = match self.git_reaches(&fork).await {
                Ok(true) => return self.repo(&fork).await,
                Ok(false) => None,
                Err(error) if error.is(Code::Network) => Some(error),
                Err(error) => return Err(error),
            };
            if Instant::now() >= end {
                let seconds = self.fork_limit.as_secs();
                let message = format!("Your fork {} was not ready after {seconds} seconds.", fork.full_name());
                let hint = "GitHub is still copying it. Try again later: the same fork will be used.";
                return Err(failed.unwrap_or_else(|| Error::new(Code::ForkNotReady, message, hint)));
            }
            sleep(pause).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    /// The name of the user's fork, if there is one. This makes nothing.
    pub async fn own_fork(&self, repo: &RepoRef) -> Result<Option<RepoRef>> {
        self.check(repo)?;
        let (variables, subject) =
            (json!({"owner": repo.owner, "name": repo.name}), format!("the repository {}", repo.full_name()));
        let mut data: OwnForks = self.transport.graphql(OWN_FORKS, &variables, "", &subject).await?;
        let own = data.repository.forks.take_visible().find(|fork| fork.owner.login == data.viewer.login);
        own.map(|fork| self.named(fork.owner.login, fork.name)).transpose()
    }

    async fn make_fork(&self, repo: &RepoRef) -> Result<RepoRef> {
        // With no name, GitHub picks a free one, or answers with the fork that the user has elsewhere in the network.
        let (fields, subject) = (json!({}), format!("a fork of {}", repo.full_name()));
        match self.transport.json::<Name>(Request::post(self.url(repo, "/forks")?, &fields, &subject)).await {
            Ok(fork) => self.named(fork.owner.login, fork.name),
            Err(error) if error.is(Code::Forbidden) => Err(Error::new(
                Code::CannotFork,
                error.message,
                "Fork it in a browser if it allows forks, as a fine-grained token cannot. Otherwise ask for push \
                 access, or hand the change over as a patch.",
            )),
            Err(error) => Err(error),
        }
    }

    /// Asks what `git ls-remote` asks. The API knows of a fork before its branches are there.
    async fn git_reaches(&self, repo: &RepoRef) -> Result<bool> {
        let transport = &self.transport;
        let mut url = endpoint::rest(&transport.web, &format!("/{}.git/info/refs", repo.full_name()));
        url.set_query(Some("service=git-upload-pack"));
        let mut reply = transport.get_as_git(url).await?;
        match reply.status() {
            401 => Err(failure::bad_token(&transport.host, "was refused for git")),
            200 => Ok(String::from_utf8_lossy(&reply.start(64 << 10).await?).contains("refs/heads/")),
            _ => Ok(false),
        }
    }
}
