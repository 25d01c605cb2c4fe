//! Makes this program the desktop's handler of `darn://` links, where no package has.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use darn_model::{Code, Error, IoContext, Result};
use tokio::process::Command;

use crate::links::launch;

const ENTRY: &str = "darn-links.desktop";
const SCHEME: &str = "x-scheme-handler/darn";

pub fn entry(program: &Path) -> String {
    let mut quoted = String::new();
    for c in program.to_string_lossy().chars() {
        // The file's escapes are undone first, and then those of the command line.
        match c {
            '"' | '`' | '$' => quoted.extend(['\\', '\\', c]),
            '\\' => quoted += r"\\\\",
            '%' => quoted += "%%",
            '\n' => quoted += r"\n",
            _ => quoted.push(c),
        }
    }
    format!("[Desktop Entry]\nType=Application\nName=Darn\nNoDisplay=true\nExec=\"{quoted}\" %u\nMimeType={SCHEME};\n")
}

pub async fn register() -> Result<()> {
    let named = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let data = named.or_else(|| Some(env::home_dir()?.join(".local/share")));
    let folder = data.ok_or_else(|| Error::new(Code::NoHome, "HOME is not set.", "Set HOME."))?.join("applications");
    let (file, text) = (folder.join(ENTRY), entry(&env::current_exe().map_err(Error::internal)?));
    fs::create_dir_all(&folder).and_then(|()| fs::write(&file, text)).or_io("write", &file)?;
    if launch(Command::new("gio").args(["mime", SCHEME, ENTRY])).await
        || launch(Command::new("xdg-mime").args(["default", ENTRY, SCHEME])).await
    {
        return Ok(());
    }
    let hint = "Install xdg-utils, with `sudo apt install xdg-utils`, and try again.";
    Err(Error::new(Code::NoDesktop, "The desktop did not take Darn as the handler of its links.", hint))
}
