//! The command line.

use serde::{Deserialize, Serialize};

const LONGEST_LINK: usize = 2000;

pub const USAGE: &str = "\
Usage: darn-desktop [--run ID] [--demo] [LINK]

Opens Darn's window, or brings the open one to the front.

  --run ID   Show this run
  --demo     Show the demo, which keeps its data apart from yours
  LINK       A darn:// link. It shows a run or offers a fix, and starts nothing";

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Args {
    pub run: Option<String>,
    pub demo: bool,
    /// Any web page can make one, so only the page reads it, and it does no more than show something.
    pub link: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Invocation {
    Open(Args),
    Help,
    Version,
}

pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Invocation, String> {
    let mut args = Args::default();
    while let Some(word) = words.next() {
        let run = match word.as_str() {
            "-h" | "--help" => return Ok(Invocation::Help),
            "-V" | "--version" => return Ok(Invocation::Version),
            "--demo" => {
                args.demo = true;
                continue;
            }
            link if link.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("darn:")) => {
                if link.len() > LONGEST_LINK {
                    return Err(format!("The link is over {LONGEST_LINK} bytes."));
                }
                args.link = Some(word);
                continue;
            }
            "--run" => words.next().unwrap_or_default(),
            _ => word.strip_prefix("--run=").ok_or_else(|| format!("`{word}` is not an option."))?.to_owned(),
        };
        if run.is_empty() || run.starts_with('-') {
            return Err("`--run` needs a run's id.".to_owned());
        }
        args.run = Some(run);
    }
    Ok(Invocation::Open(args))
}
