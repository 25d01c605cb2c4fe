//! Reads a command line.

use std::ffi::OsString;

use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::{Cli, Command, Elsewhere, help};

/// The argument that names a run, in every command that has one.
const RUN: &str = "run";

pub fn grammar() -> clap::Command {
    help::add(Cli::command())
}

pub struct Line {
    pub command: Command,
    pub elsewhere: Elsewhere,
    /// The run that the command names, as it was typed.
    pub run: Option<String>,
    pub argv: Vec<OsString>,
}

impl Line {
    pub fn parse(argv: Vec<OsString>) -> Result<Self, clap::Error> {
        Self::parse_by(grammar(), argv)
    }

    /// The same line, with this id for the run that it names.
    pub fn with_run(argv: Vec<OsString>, id: String) -> Result<Self, clap::Error> {
        Self::parse_by(with_fixed_run(grammar(), &id), argv)
    }

    fn parse_by(grammar: clap::Command, argv: Vec<OsString>) -> Result<Self, clap::Error> {
        let matches = grammar.try_get_matches_from(&argv)?;
        let Cli { command, elsewhere, .. } = Cli::from_arg_matches(&matches)?;
        Ok(Self { command: command.unwrap_or(Command::Open { run: None }), elsewhere, run: run_in(&matches), argv })
    }
}

fn run_in(matches: &ArgMatches) -> Option<String> {
    match matches.subcommand() {
        Some((_, inner)) => run_in(inner),
        None => matches.try_get_one::<darn_protocol::RunRef>(RUN).ok().flatten().map(ToString::to_string),
    }
}

fn with_fixed_run(command: clap::Command, id: &str) -> clap::Command {
    let replace = |arg: clap::Arg| {
        let id = darn_protocol::RunRef::from(id.to_owned());
        if arg.get_id() == RUN { arg.value_parser(move |_: &str| Ok::<_, String>(id.clone())) } else { arg }
    };
    command.mut_args(replace).mut_subcommands(|inner| with_fixed_run(inner, id))
}
