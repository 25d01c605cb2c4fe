//! A pull request to follow up, known from GitHub alone.

use darn_model::{
    Code, Error, Result,
    fact::Product,
    repo::{Issue, PullState},
    run::{GitHubTarget, Run, Snapshot, Target},
};

use super::Check;
use crate::{
    base::{Base, Reader, accounts, agents, projects},
    effects::{Effects, publish::take_over},
    services::notify,
    workspace::target,
};

/// The user's open pull request for the run's issue, unless they want a new fix all the same.
pub async fn own_for(cx: &Base, run: &Run, target: &Target) -> Result<Option<u64>> {
    let wanted = !run.request.afresh && !run.choices.started_anyway && run.request.issue.is_some();
    let Some((github, login)) = target.github.as_ref().filter(|_| wanted).and_then(|it| Some((it, it.login.as_ref()?)))
    else {
        return Ok(None);
    };
    if let Some(pull) = github.own_pull() {
        return Ok(Some(pull.number));
    }
    let repo = &github.info.repo;
    accounts::session(cx, &repo.host).await?.github.my_pull_closing(repo, login, github.issue.number).await
}

pub async fn adopt(cx: &Effects, run: &Run, number: u64, issue: Option<u64>) -> Result<Product> {
    let (project, repo) = (&run.request.project, projects::on_github(&run.request.project)?);
    agents::ready(cx, Some(run.agent().0)).await?;
    let (sandbox, session) = (cx.sandbox().await?, accounts::session(cx, &repo.host).await?);
    let github = session.github.clone();
    session.token.as_ref().ok_or_else(|| accounts::not_signed_in(&repo.host))?;
    let (info, login) = (github.repo(repo).await?, github.login().await.ok());
    let detail = github.pull_detail(&info.repo, number).await?;
    if detail.pull.state != PullState::Open {
        let how = if detail.pull.state == PullState::Merged { "merged" } else { "closed" };
        let message = format!("Pull request #{number} is {how}, so there is nothing to follow up.");
        return Err(Error::new(Code::PullClosed, message, "Reopen it, or prove it with `darn verify`."));
    }

    let mut check = Check::new(cx, run).await?;
    check.fetch(&session, &info, &detail.base_branch).await?;
    let reader = Reader { cx, session, project, info: &info, number, known: None };
    let news = reader.read(None).await?;
    let (head, _, base) = reader.fetch(&news.seen).await?;
    let issue = issue.or(detail.closes.first().copied());
    let (mut about, mut comments) = match issue {
        Some(issue) => tokio::try_join!(github.issue(&info.repo, issue), github.comments(&info.repo, issue))?,
        None => (as_issue(&news), Vec::new()),
    };
    let texts = comments.iter_mut().map(|comment| &mut comment.body);
    texts.chain([&mut about.title, &mut about.body]).for_each(|text| cx.mask(text));
    check.warnings.extend(darn_workflow::text_warnings(&about, &comments));

    check.target.foreign = news.pull.author.is_none() || news.pull.author != login;
    let (linked, open_pulls, earlier_fixes) = Default::default();
    check.target.github =
        Some(GitHubTarget { info: info.clone(), issue: about, comments, linked, open_pulls, earlier_fixes, login });
    let head = Snapshot { tree: check.mirror.tree_of(&head).await?, commit: head };
    let conventions = check.stand_on(&base, &head).await?;
    check.find_sign_off(&conventions).await?;
    (check.target.base_name, check.target.branch) = (news.seen.base_branch.clone(), news.seen.head_branch.clone());
    check.warnings.extend(notify::warning(cx, run.request.notify.as_ref()).await);
    sandbox.check_services(&check.target.services)?;
    take_over(cx, run, &news.pull).await?;
    Ok(Product::Adopted { target: Box::new(check.target), warnings: check.warnings, news: Box::new(news), issue })
}

/// A pull request that closes no issue stands for its own.
fn as_issue(news: &darn_model::pull::News) -> Issue {
    Issue {
        number: news.pull.number,
        title: news.seen.title.clone(),
        body: news.body.clone(),
        open: true,
        locked: false,
        author: news.pull.author.clone(),
        assignees: Vec::new(),
        labels: Vec::new(),
        milestone: None,
        comment_count: 0,
        created_at: news.at,
        updated_at: news.at,
        url: news.pull.url.clone(),
    }
}

/// The run's target on `base`, with the rules that hold there, for a pull request that is at `head`.
pub async fn on_base(cx: &Base, run: &Run, base: &str, head: &Snapshot) -> Result<Target> {
    let old = target(run)?;
    // A pull request outlives a clone that was moved or deleted.
    let (mirror, target) = (cx.mirror(&run.request.project).await?, old.clone());
    let mut check = Check { cx, run, mirror, clone: None, target, warnings: Vec::new(), receipt: None };
    check.target.stage_guidance.clear();
    check.stand_on(base, head).await?;
    Ok(Target { commands: old.commands.clone(), narrow: old.narrow, ..check.target })
}

impl Check<'_> {
    async fn stand_on(&mut self, base: &str, head: &Snapshot) -> Result<darn_config::Conventions> {
        self.mirror.pin(&format!("runs/{}/heads/{}", self.run.id, head.commit), &head.commit).await?;
        self.target.base_commit = base.to_owned();
        self.target.start = Some(head.clone());
        self.target.branch_tip = Some(head.commit.clone());
        self.pin_base().await?;
        self.rules().await
    }
}
