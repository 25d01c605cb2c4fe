//! Results as text for a person. Outside text is kept to one line or indented, so that it cannot pass for Darn's own.

pub mod log;
pub mod machine;
mod proof;
pub mod repos;
pub mod run;

use std::borrow::Cow;

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn clip(text: &str, most: usize) -> String {
    let text = one_line(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}

/// Ends with a newline, unless the text is empty.
fn indent(text: &str, by: usize) -> String {
    text.trim_end().lines().map(|line| format!("{:by$}{line}", "").trim_end().to_owned() + "\n").collect()
}

fn section(heading: &str, body: &str) -> String {
    if body.trim().is_empty() { String::new() } else { format!("\n{heading}\n{}", indent(body, 2)) }
}

/// Aligned columns, each cell on one line.
fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(|cell| cell.replace(['\n', '\t'], " "))).collect();
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let pad = |(cell, width): (&String, usize)| format!("{cell}{}  ", " ".repeat(width - cell.chars().count()));
        row.iter().zip(widths).map(pad).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn headed<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    table([headings.map(str::to_owned)].into_iter().chain(rows))
}

/// One word of a command that the user may paste into a shell.
fn quote(word: &str) -> Cow<'_, str> {
    shlex::try_quote(word).unwrap_or_default()
}
