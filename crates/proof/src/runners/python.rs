//! pytest and unittest, through a `sitecustomize` module that attaches a recorder to each.

use darn_model::Result;

use super::{Hooks, Runner, events, quote};

pub const PYTEST: Runner =
    Runner { name: "pytest", generic: false, prepare, read: |input| events::read(input, "pytest") };
/// One module attaches both recorders.
pub const UNITTEST: Runner =
    Runner { name: "unittest", prepare: |_| Ok(()), read: |input| events::read(input, "unittest"), ..PYTEST };

fn prepare(hooks: &mut Hooks) -> Result<()> {
    hooks.file("python/sitecustomize.py", include_str!("hooks/sitecustomize.py"))?;
    hooks.file("python/darn_record.py", include_str!("hooks/darn_record.py"))?;
    hooks.file("python/darn_pytest.py", include_str!("hooks/darn_pytest.py"))?;
    hooks.file("python/darn_unittest.py", include_str!("hooks/darn_unittest.py"))?;
    let folder = quote(&hooks.path("python"))?;
    let script = format!(
        "case :$PYTHONPATH: in :{folder}:*) ;; *) export PYTHONPATH={folder}\"${{PYTHONPATH:+:$PYTHONPATH}}\" ;; esac"
    );
    // The repository's own value stays. Commands also set it themselves, as in `PYTHONPATH=src pytest`.
    hooks.prelude += &format!("{script}; ");
    ["python", "python3", "pytest"].into_iter().try_for_each(|program| hooks.shim(program, &script))
}
