//! Turns the repositories and references in a call, which mean something only here, into the other machine's.

use std::{path::Path, sync::Arc};

use darn_git::{Checkout, Git};
use darn_model::{Code, Error, Project, Result};
use darn_protocol::{
    Client,
    client::Translator,
    methods::{Address, ListSkills, MatchRepo, Method, ShowSkill, StartFix, StartReview, StartTask, StartVerify},
    relay::Origin,
};
use futures_util::future::BoxFuture;

use crate::base::{Base, environment, projects};

/// More than this in one call are refused, whichever machine they are for.
pub const MAX_REFERENCES: usize = 200;

pub struct CallTranslator {
    origin: Origin,
    /// Absent for `darn --host`, which has no supervisor here, and so no added repositories.
    base: Option<Arc<Base>>,
}

impl Translator for CallTranslator {
    fn origin(&self) -> &Origin {
        &self.origin
    }

    fn translate<'a>(
        &'a self,
        client: &'a Client,
        method: &'a str,
        mut address: Address<'a>,
    ) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let Some(base) = &self.base else { return self.match_repo(client, method, address).await };
            let here = address.repo.as_mut().and_then(|repo| repo.value().cloned());
            for reference in address.references.iter_mut().take(MAX_REFERENCES) {
                add_host(base, reference, here.as_deref()).await;
            }
            self.match_repo(client, method, address).await
        })
    }
}

impl CallTranslator {
    pub fn for_host(target: &str) -> Self {
        Self { origin: Origin::Host(target.to_owned()), base: None }
    }

    pub(super) fn for_link(base: Arc<Base>, origin: Origin) -> Self {
        Self { origin, base: Some(base) }
    }

    /// A `repo` that means nothing here is sent as it is.
    async fn match_repo(&self, client: &Client, method: &str, address: Address<'_>) -> Result<()> {
        let Address { repo: Some(slot), references, allow_dirty, .. } = address else { return Ok(()) };
        let Some(repo) = slot.value() else { return Ok(()) };
        let named = Path::new(repo);
        let Project { path, repo: on_forge } = match &self.base {
            _ if named.is_absolute() => Project { path: Some(named.to_owned()), repo: None },
            Some(base) => projects::resolve(base, repo).await.unwrap_or_default(),
            None => Project::default(),
        };
        let git = self.base.as_ref().map_or_else(|| Git::new(environment()), |base| base.git());
        let checkout = match &path {
            Some(folder) => Checkout::find(&git, folder).await.ok(),
            None => None,
        };
        let mut wanted =
            MatchRepo { remotes: on_forge.iter().map(ToString::to_string).collect(), ..MatchRepo::default() };
        if let Some(checkout) = &checkout {
            wanted.remotes.extend(checkout.remotes().await?.iter().map(|remote| remote.repo.to_string()));
            wanted.path = Some(checkout.root().display().to_string());
            wanted.head = checkout.head().await.ok().map(|head| head.commit.to_string());
            let reads_edits = allow_dirty || method == StartReview::NAME && references.is_empty();
            if reads_edits && checkout.is_dirty().await? {
                let message = format!("Your clone has uncommitted edits, and {} cannot see them.", self.origin.name());
                let hint = "Commit and push them, or run it on this machine.";
                return Err(Error::new(Code::UncommittedEdits, message, hint));
            }
        } else if on_forge.is_none() {
            return Ok(());
        }
        let is_start = [StartFix::NAME, StartTask::NAME, StartReview::NAME, StartVerify::NAME].contains(&method);
        if is_start && references.is_empty() {
            let within = checkout.as_ref().and_then(|checkout| named.strip_prefix(checkout.root()).ok());
            wanted.within = Some(within.map(|folder| folder.display().to_string()).unwrap_or_default());
        }
        // A whole reference needs no repository, so the folder that it was typed in does not matter.
        let is_whole =
            |text: &String| darn_forge::parse_reference(text).is_ok_and(|reference| reference.repo.is_some());
        let is_optional = (!references.is_empty() && references.iter().all(is_whole))
            || [ListSkills::NAME, ShowSkill::NAME].contains(&method);
        match client.call(wanted).await {
            Err(error) if is_optional && error.is(Code::NoRepo) => slot.omit(),
            matched => *repo = matched?,
        }
        Ok(())
    }
}

/// `owner/name#12` gets the GitHub host that it has here, which the other machine could not guess.
async fn add_host(base: &Base, text: &mut String, here: Option<&str>) {
    if let Ok(reference) = darn_forge::parse_reference(text)
        && reference.repo.is_some()
        && reference.host.is_none()
        && let Ok(Project { repo: Some(repo), .. }) = projects::of_reference(base, &reference, here).await
    {
        let kind = if reference.pull { "pull" } else { "issues" };
        *text = format!("https://{repo}/{kind}/{}", reference.number);
    }
}
