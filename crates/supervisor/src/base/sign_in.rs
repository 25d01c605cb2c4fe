//! The folder of an agent's own sign-in. A new sign-in is made beside it, and takes its place only once it is whole.

use std::{
    fs::{self, DirBuilder},
    os::unix::fs::DirBuilderExt,
    path::PathBuf,
};

use darn_model::{AgentSpec, IoContext, Result};

use super::{Base, throw_away};

/// The folder of the agent's working sign-in, if it has one.
pub async fn current(cx: &Base, spec: &AgentSpec) -> Result<Option<PathBuf>> {
    let _alone = cx.locks.lock(&format!("sign-in {}", spec.name)).await;
    adopt_finished(cx, spec)?;
    Ok(Some(cx.layout.login(&spec.name)).filter(|folder| darn_agents::is_signed_in(spec, folder)))
}

/// Where a new sign-in is made.
pub fn draft(cx: &Base, spec: &AgentSpec) -> PathBuf {
    cx.layout.login(&spec.name).with_extension("new")
}

/// Empties the [`draft`] folder. No sandbox has seen it, so nothing that a run left can run with the sign-in.
pub async fn begin(cx: &Base, spec: &AgentSpec) -> Result<()> {
    let _alone = cx.locks.lock(&format!("sign-in {}", spec.name)).await;
    adopt_finished(cx, spec)?;
    let draft = draft(cx, spec);
    throw_away(&cx.layout, &draft)?;
    DirBuilder::new().recursive(true).mode(0o700).create(&draft).or_io("create", &draft)
}

/// The sign-in runs in a terminal of the user's, so its file is the only sign that it succeeded.
fn adopt_finished(cx: &Base, spec: &AgentSpec) -> Result<()> {
    let (draft, folder) = (draft(cx, spec), cx.layout.login(&spec.name));
    if darn_agents::is_signed_in(spec, &draft) {
        throw_away(&cx.layout, &folder)?;
        fs::rename(&draft, &folder).or_io("create", &folder)?;
    }
    Ok(())
}
