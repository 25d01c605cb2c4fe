//! unittest, through a recorder inside its process.

use super::{Runner, events, python};

pub const RUNNER: Runner = Runner {
    name: "unittest",
    generic: false,
    prepare: |hooks| {
        python::prepare(hooks)?;
        hooks.file("python/darn_unittest.py", include_str!("hooks/darn_unittest.py"))
    },
    read: |input| events::read(input, "unittest"),
};
