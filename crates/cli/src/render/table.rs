//! Aligned columns, each cell on one line.

use std::io::{self, IsTerminal};

use unicode_width::UnicodeWidthChar;

use super::one_line;
use crate::{
    style::{self, Style},
    tty,
};

const GAP: usize = 2;
/// No column is cut to less than this to fit a terminal, so ids and names stay whole.
const NARROWEST: usize = 18;

/// Unstyled text on one line of at most so many columns.
pub fn clip(text: &str, most: usize) -> String {
    let (text, mut taken) = (one_line(text), 0);
    if style::width(&text) <= most {
        return text;
    }
    let fits = |c: &char| {
        taken += c.width().unwrap_or(1);
        taken < most
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

pub fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    grid(rows.into_iter().map(Vec::from))
}

/// The same, where the number of columns is not known beforehand.
pub fn grid(rows: impl Iterator<Item = Vec<String>>) -> String {
    draw(rows.collect(), None)
}

/// A list under headings. On a terminal, the widest columns after the first are cut until it fits.
pub fn headed<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows = [headings.map(|heading| Style::Faint.on(heading))].into_iter().chain(rows).map(Vec::from);
    draw(rows.collect(), tty::size().filter(|_| io::stdout().is_terminal()).map(|(columns, _)| columns.into()))
}

fn draw(mut rows: Vec<Vec<String>>, room: Option<usize>) -> String {
    let broken = rows.iter_mut().flatten().filter(|cell| cell.contains(['\n', '\t']));
    broken.for_each(|cell| *cell = cell.replace(['\n', '\t'], " "));
    let width = |at: usize| rows.iter().filter_map(|row| row.get(at)).map(|cell| style::width(cell)).max();
    let mut widths: Vec<_> = (0..).map_while(width).collect();
    while room.is_some_and(|room| widths.iter().map(|width| width + GAP).sum::<usize>() > room + GAP)
        && let Some(widest) = widths.iter_mut().skip(1).filter(|width| **width > NARROWEST).max()
    {
        *widest -= 1;
    }
    let mut text = String::new();
    for row in rows {
        for (cell, &width) in row.into_iter().zip(&widths) {
            let is_cut = room.is_some() && style::width(&cell) > width && style::is_plain(&cell);
            let cell = if is_cut { clip(&cell, width) } else { cell };
            text += &cell;
            text.extend(std::iter::repeat_n(' ', width.saturating_sub(style::width(&cell)) + GAP));
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
