//! The sample project's files.

use std::{fs, path::Path};

use darn_model::{IoContext, Result};

macro_rules! embed {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!(concat!("../../sample/", $path)))),*] };
}

const FILES: &[(&str, &str)] = embed![
    ".darn/config.toml",
    ".gitignore",
    "CHANGELOG.md",
    "README.md",
    "docs/splitting.md",
    "ledger/__init__.py",
    "ledger/__main__.py",
    "ledger/book.py",
    "ledger/dates.py",
    "ledger/money.py",
    "ledger/recurring.py",
    "ledger/split.py",
    "ledger/statement.py",
    "ledger/tax.py",
    "tests/__init__.py",
    "tests/test_book.py",
    "tests/test_dates.py",
    "tests/test_money.py",
    "tests/test_recurring.py",
    "tests/test_split.py",
    "tests/test_statement.py",
    "tests/test_tax.py",
];

/// Writes the sample project, bugs and all, into `dir`.
pub fn write_sample(dir: &Path) -> Result<()> {
    for (name, content) in FILES {
        let path = dir.join(name);
        let folder = path.parent().unwrap_or(dir);
        fs::create_dir_all(folder).or_io("create", folder)?;
        fs::write(&path, content).or_io("write", &path)?;
    }
    Ok(())
}
