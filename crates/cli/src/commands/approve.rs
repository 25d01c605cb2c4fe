//! Approving: by digest, or on a terminal by reading and saying yes.

use std::process::ExitCode;

use darn_model::{Approval, Code, Error, Result};
use darn_protocol::{
    RunRef,
    methods::{Approve, ShowRun},
};

use super::{Context, watch};
use crate::{output, render, tty};

pub async fn approve(cx: &Context, run: RunRef, digest: Option<String>, force: bool) -> Result<ExitCode> {
    let force = Some(force);
    if let Some(digest) = digest {
        return cx.change(Approve { run, digest, force }).await.map(|()| ExitCode::SUCCESS);
    }
    if cx.out.json || !tty::has_person() {
        let hint = format!("Give the digest from `darn show {run}`, or run this on a terminal to be asked.");
        return Err(Error::new(Code::Usage, "`--digest` is missing.", hint));
    }
    let run = cx.call(ShowRun { run }).await?;
    let Some(proposal) = run.proposal.as_ref().filter(|proposal| proposal.approval.is_some()) else {
        let hint = format!("See where it stands with `darn show {}`.", run.id);
        return Err(Error::new(Code::NoProposal, format!("Run {} has nothing to approve now.", run.id), hint));
    };
    // The diff comes first, so that the proof and what will be sent are on the screen with the question.
    if !proposal.tree.is_empty() {
        let mut painter = render::patch::Painter::default();
        cx.connect().await?.read_patch(&run.id, None, |page| output::text(&painter.paint(page))).await?;
        output::text("\n")?;
    }
    if !matches!((proposal.approval, force), (Some(Approval::Plain), _) | (Some(Approval::Forced), Some(true))) {
        output::text(&render::run::full(&run))?;
        let hint = "Take one of the steps above.";
        return Err(Error::new(Code::NotApprovable, "It cannot be approved as it is, so nothing was published.", hint));
    }
    output::text(&format!("{}\n", render::run::evidence(&run)))?;
    if !tty::confirm("Publish exactly this?")? {
        cx.out.remark(&format!("Nothing was published. Ask for changes with `darn reply {} TEXT`.", run.id));
        return Ok(ExitCode::FAILURE);
    }
    let approved = cx.call(Approve { run: run.id.clone(), digest: proposal.digest.clone(), force }).await?;
    let run = watch::settled(cx, approved, None).await?;
    cx.out.conclude(run.error.is_none(), &run, render::run::brief)
}
