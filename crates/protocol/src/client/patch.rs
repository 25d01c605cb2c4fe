//! Reads a patch of any size.

use base64::{Engine, prelude::BASE64_STANDARD};
use darn_model::{Error, Result};

use super::Client;
use crate::{RunRef, methods::ReadPatchPage};

impl Client {
    /// Gives `take` each page of the run's patch. `from` is a checkpoint's tree, for what has changed since.
    pub async fn read_patch(
        &self,
        run: &RunRef,
        from: Option<String>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut page = None;
        loop {
            let read = self.call(ReadPatchPage { run: run.clone(), from: from.clone(), to: None, page }).await?;
            take(&BASE64_STANDARD.decode(read.base64).map_err(Error::internal)?)?;
            page = read.next;
            if page.is_none() {
                return Ok(());
            }
        }
    }
}
