//! Mounts overlays in a namespace of their own, which sandboxes then start in.
//!
//! A *holder* process keeps the namespace. So several sandboxes share one mount, Darn can read and write through it,
//! and bubblewrap needs no option for overlays, which it lacks before 0.11.

use std::{
    env,
    ffi::{CString, OsStr},
    fs::{self, File},
    io::{self, Write},
    os::fd::{AsFd, AsRawFd, OwnedFd},
    path::{Path, PathBuf},
    process::Stdio,
};

use darn_model::{Code, Error, IoContext, Result};
use rustix::{
    fs::{CWD, Mode, OFlags, ResolveFlags, openat2},
    mount::{MountFlags, mount},
    process::{getgid, getuid},
    thread::{LinkNameSpaceType, UnshareFlags, move_into_link_name_space},
};
use tokio::{
    io::AsyncReadExt,
    process::{Child, Command},
};

use crate::{INIT_ARG, Layer, paths::location, remove_tree};

pub(super) const HOLDER: &str = "layers";
/// Tells a keeper the process id of its holder.
pub(super) const HOLDER_ID: &str = "DARN_HOLDER";
const APPARMOR_SETTING: &str = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns";

/// Mounted layers. They last until this is dropped and the sandboxes that use them have ended.
#[derive(Debug)]
pub struct Layers {
    id: u32,
    /// It ends when its input is closed.
    _holder: Child,
    /// overlayfs prepares files in here.
    work: PathBuf,
}

impl Layers {
    pub(super) async fn mount(init: &Path, layers: &[Layer], temp: &Path) -> Result<Self> {
        let work = fs::create_dir_all(temp).and_then(|()| tempfile::tempdir_in(temp)).or_io("write in", temp)?;
        let mut command = Command::new(init);
        command.current_dir("/").env_clear().args([INIT_ARG, HOLDER]);
        for (number, Layer { lower, root, folder }) in layers.iter().enumerate() {
            let own = work.path().join(number.to_string());
            fs::create_dir(&own).or_io("create", &own)?;
            command.arg(location(lower)).arg(location(root).join(folder)).arg(location(&own));
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        let mut holder = command.spawn().or_io("start", init)?;
        let (id, ready, errors) = (holder.id().unwrap_or_default(), holder.stdout.take(), holder.stderr.take());
        let layers = Self { id, _holder: holder, work: work.keep() };
        let (Some(mut ready), Some(mut errors)) = (ready, errors) else { return Err(Error::internal("No pipes.")) };
        if ready.read_u8().await.is_ok() {
            return Ok(layers);
        }
        let mut cause = String::new();
        errors.read_to_string(&mut cause).await.or_io("read from", init)?;
        Err(refusal(init, cause.trim()))
    }

    /// A path by which this process sees `path` as a sandbox does. It must not be resolved.
    pub fn through(&self, path: &Path) -> PathBuf {
        let path = location(path);
        Path::new(&format!("/proc/{}/root", self.id)).join(path.strip_prefix("/").unwrap_or(&path))
    }

    pub(super) fn id(&self) -> u32 {
        self.id
    }
}

impl Drop for Layers {
    fn drop(&mut self) {
        let work = std::mem::take(&mut self.work);
        std::thread::spawn(move || remove_tree(&work));
    }
}

fn refusal(init: &Path, cause: &str) -> Error {
    let message = format!("An overlay could not be mounted: {cause}.");
    if fs::read_to_string(APPARMOR_SETTING).is_ok_and(|value| value.trim() == "1") {
        let profile =
            format!("abi <abi/4.0>, profile darn-layers \"{}\" flags=(unconfined) {{ userns, }}", init.display());
        let command = format!(
            "echo '{}' | sudo tee /etc/apparmor.d/darn-layers && sudo apparmor_parser -r /etc/apparmor.d/darn-layers",
            profile.replace('\'', r"'\''")
        );
        let hint = format!("To let Darn make a user namespace, run `{command}`, then `darn shutdown`.");
        return Error::new(Code::NoOverlay, message, hint).with_shell(command);
    }
    let hint = "Overlays need Linux 5.11, and Darn's data folder on a local file system such as ext4, XFS or Btrfs.";
    Error::new(Code::NoOverlay, message, hint)
}

/// The holder. `paths` has three for each layer: the lower folder, the folder to mount on, and a work folder.
pub(super) fn hold(paths: &[impl AsRef<OsStr>]) -> u8 {
    if let Err(cause) = own_namespace().and_then(|()| paths.as_chunks().0.iter().try_for_each(mount_layer)) {
        _ = write!(io::stderr(), "{cause}");
        return 1;
    }
    _ = writeln!(io::stdout());
    _ = io::copy(&mut io::stdin(), &mut io::sink());
    0
}

fn own_namespace() -> io::Result<()> {
    let (user, group) = (getuid().as_raw(), getgid().as_raw());
    #[allow(deprecated, reason = "it is unsound only with the flag that unshares file descriptors")]
    rustix::thread::unshare(UnshareFlags::NEWUSER | UnshareFlags::NEWNS)?;
    fs::write("/proc/self/setgroups", "deny")?;
    fs::write("/proc/self/uid_map", format!("{user} {user} 1"))?;
    fs::write("/proc/self/gid_map", format!("{group} {group} 1"))
}

fn mount_layer(paths: &[impl AsRef<OsStr>; 3]) -> io::Result<()> {
    // Sandboxed code may have put a link on the way. And by number, no name needs escaping.
    let open = |path: &OsStr| -> io::Result<(String, OwnedFd)> {
        let folder = openat2(CWD, path, OFlags::PATH | OFlags::DIRECTORY, Mode::empty(), ResolveFlags::NO_SYMLINKS)?;
        Ok((format!("/proc/self/fd/{}", folder.as_raw_fd()), folder))
    };
    let [lower, upper, work] = paths.each_ref().map(|path| open(path.as_ref()));
    let (lower, upper, work) = (lower?, upper?, work?);
    // Without `volatile`, each unmount would wait until the whole disk is synced.
    let options = format!("lowerdir={},upperdir={},workdir={},userxattr,volatile", lower.0, upper.0, work.0);
    Ok(mount("overlay", &upper.0, "overlay", MountFlags::empty(), &*CString::new(options)?)?)
}

/// Moves a keeper to where its layers are mounted, if it has any.
pub(super) fn enter() -> io::Result<()> {
    let Ok(id) = env::var(HOLDER_ID) else { return Ok(()) };
    let (users, mounts) = (File::open(format!("/proc/{id}/ns/user"))?, File::open(format!("/proc/{id}/ns/mnt"))?);
    move_into_link_name_space(users.as_fd(), Some(LinkNameSpaceType::User))?;
    Ok(move_into_link_name_space(mounts.as_fd(), Some(LinkNameSpaceType::Mount))?)
}
