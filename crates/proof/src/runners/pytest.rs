//! pytest, through a recorder inside its process.

use super::{Runner, events, python};

pub const RUNNER: Runner = Runner {
    name: "pytest",
    generic: false,
    prepare: |hooks| {
        python::prepare(hooks)?;
        hooks.file("python/darn_pytest.py", include_str!("hooks/darn_pytest.py"))
    },
    read: |input| events::read(input, "pytest"),
};
