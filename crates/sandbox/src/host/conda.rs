//! conda's environments, where a server may be installed without being on `PATH`.

use std::path::PathBuf;

use super::{Host, in_home, path_var};
use crate::paths::entries;

const VARS: &[&str] = &["CONDA_PREFIX", "MAMBA_ROOT_PREFIX"];
const IN_HOME: &[&str] =
    &["miniforge3", "mambaforge", "miniconda3", "anaconda3", "micromamba", ".local/share/mamba", ".conda"];

impl Host {
    /// The `bin` folder of each, the active one's first.
    pub(crate) fn conda_bins(&self) -> Vec<PathBuf> {
        let named = VARS.iter().filter_map(|var| path_var(&self.vars, var));
        let roots = named.chain(IN_HOME.iter().filter_map(|dir| in_home(&self.vars, dir))).chain(["/opt/conda".into()]);
        let prefixes = roots.flat_map(|root| [vec![root.clone()], entries(&root.join("envs"))].concat());
        prefixes.filter(|prefix| prefix.join("conda-meta").is_dir()).map(|prefix| prefix.join("bin")).collect()
    }
}
