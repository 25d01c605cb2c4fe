//! The command line.

pub const USAGE: &str = "\
Usage: darn-desktop [--run ID] [--demo]

Opens Darn's window, or brings the open one to the front.

  --run ID   Show this run
  --demo     Show the demo, which keeps its data apart from yours";

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Args {
    pub run: Option<String>,
    pub demo: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Wish {
    Open(Args),
    Help,
    Version,
}

pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Wish, String> {
    let mut args = Args::default();
    while let Some(word) = words.next() {
        let run = match word.as_str() {
            "-h" | "--help" => return Ok(Wish::Help),
            "-V" | "--version" => return Ok(Wish::Version),
            "--demo" => {
                args.demo = true;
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
    Ok(Wish::Open(args))
}
