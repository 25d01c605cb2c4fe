//! Stands in for `darn` as the sandbox's first process, in tests that need no more of it.

use std::process::ExitCode;

use darn_sandbox::{INIT_ARG, init_main};

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1);
    if args.next().is_some_and(|first| first == INIT_ARG) {
        return init_main(args.collect());
    }
    eprintln!("darn-sandbox-init is started by the sandbox, not by hand.");
    ExitCode::from(2)
}
