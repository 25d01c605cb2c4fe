//! Brings a submodule's commit into the mirror.

use std::path::PathBuf;

use darn_model::{Code, CommitId, Error, Result};

use super::{Mirror, Source, Strangers, source, transfer::FETCH};

/// An error that the user mends by checking the submodules out. `advice` starts the hint.
pub(super) fn needs_init(code: Code, message: impl Into<String>, advice: &str) -> Error {
    const INIT: &str = "git submodule update --init --recursive";
    Error::new(code, message, format!("{advice}Run `{INIT}` in your clone.")).with_shell(INIT)
}

impl Mirror {
    /// The keys and values of a file in git's settings format. One that is absent or malformed has none.
    pub(crate) async fn settings_in(&self, commit: &CommitId, file: &str) -> Result<Vec<(String, String)>> {
        let list = ["config", "--no-includes", "-z", "--list", "--blob", &format!("{commit}:{file}")];
        let output = self.call(&format!("read {file}")).args(list).output().await?;
        let text = if output.succeeded() { output.text()? } else { String::new() };
        let pairs = text.split('\0').filter_map(|setting| setting.split_once('\n'));
        Ok(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    /// Tries the git directories, then the sources. Only `commit` is asked for, so naming a private repository gets
    /// nothing for someone who does not know its commits. Its tags would pass for the project's own, and stay behind.
    pub(crate) async fn fetch_module(
        &self,
        commit: &CommitId,
        git_dirs: &[PathBuf],
        sources: &Result<Vec<Source>>,
        strangers: Option<Strangers<'_>>,
    ) -> Result<()> {
        let local = format!("fetched/{commit}");
        let refspec = format!("+{commit}:refs/darn/{local}");
        let _turn = self.fetch_turn().await?;
        if self.pinned(&local).await?.is_some() {
            return Ok(());
        }
        for dir in git_dirs {
            if self.fetch_from_clone().args(["--no-tags", "--"]).arg(dir).arg(&refspec).output().await?.succeeded() {
                return Ok(());
            }
        }
        let mut first_failure = None;
        for source in sources.as_ref().map_err(Error::clone)? {
            let address = source.address();
            let fetch = [&FETCH[..], &["--no-tags", "--", &address, &refspec]].concat();
            let purpose = format!("fetch {commit} from {address}");
            let output = self.talk_to(source, strangers, &self.dir, &purpose, &fetch).await?;
            if output.succeeded() {
                return Ok(());
            }
            first_failure.get_or_insert_with(|| match source::failure(source, &output) {
                error if source.is_anonymous() && !error.is(Code::Network) => {
                    let advice = "Darn signs in only for submodules of the same owner, or of your clone. ";
                    needs_init(error.code, error.message, advice)
                }
                error => error,
            });
        }
        Err(first_failure.unwrap_or_else(|| {
            let message = "`.gitmodules` gives no HTTP, SSH or git URL for it, and Darn follows no other kind.";
            needs_init(Code::BadUrl, message, "")
        }))
    }
}
