//! Does what an approval lists, and nothing else. Each action first looks whether it has been done.

use darn_git::{Checkout, Source};
use darn_model::{
    Error, Result,
    fact::Product,
    proposal::{Action, Approved, CommitSpec},
    run::Run,
};

use crate::{
    accounts::{self, Session},
    app::App,
};

pub async fn publish(app: &App, run: &Run, approved: &Approved) -> Result<Product> {
    let project = &run.request.project;
    let mirror = app.mirror(project).await?;
    let name = format!("runs/{}/published/{}", run.id, approved.digest());
    let make = async |spec: &CommitSpec| mirror.commit(&name, spec, project.path.as_deref()).await;
    let (mut made, mut pull) = (None, None);
    for action in approved.actions() {
        match action {
            Action::Push { repo, url, branch, commit } => {
                let source = Source { url: url.clone(), token: signed_in(app, &repo.host).await?.token };
                mirror.push_new_branch(&source, branch, made.insert(make(commit).await?)).await?;
            }
            Action::OpenPull(spec) => pull = Some(signed_in(app, &spec.repo.host).await?.github.open_pull(spec).await?),
            Action::LocalBranch { clone, branch, commit } => {
                let clone = Checkout::find(&app.git(), clone).await?;
                clone.create_branch(&mirror, branch, made.insert(make(commit).await?)).await?;
            }
        }
    }
    Ok(Product::Published { commit: made.ok_or_else(|| Error::internal("The approval holds no commit."))?, pull })
}

async fn signed_in(app: &App, host: &str) -> Result<Session> {
    let session = accounts::session(app, host).await?;
    if session.token.is_some() { Ok(session) } else { Err(accounts::not_signed_in(host)) }
}
