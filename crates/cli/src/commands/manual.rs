//! Completions and manual pages, made from the grammar.

use std::{fs, path::PathBuf};

use clap_complete::Shell;
use darn_model::{Error, IoContext, Result};
use serde_json::json;

use super::Context;
use crate::args::grammar;

pub fn completions(cx: &Context, shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar(), "darn", &mut script);
    print(cx, &script)
}

pub fn manual(cx: &Context, into: Option<PathBuf>) -> Result<()> {
    let grammar = grammar().disable_help_subcommand(true);
    let Some(folder) = into else {
        let mut page = Vec::new();
        clap_mangen::Man::new(grammar).render(&mut page).map_err(Error::internal)?;
        return print(cx, &page);
    };
    fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(grammar, &folder)).or_io("write in", &folder)?;
    cx.out.show(&json!({ "folder": folder.to_string_lossy() }), |_| format!("The pages are in {}.", folder.display()))
}

fn print(cx: &Context, text: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(text);
    cx.out.show(&json!({ "text": text }), |_| text.to_string())
}
