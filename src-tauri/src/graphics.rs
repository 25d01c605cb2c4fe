//! What WebKitGTK needs of the display before it starts.

use std::{env, fs, path::Path};

use darn_model::{Code, Error, Result};

const NO_DMABUF: &str = "WEBKIT_DISABLE_DMABUF_RENDERER";
const USER_CHOICES: [&str; 3] = [NO_DMABUF, "WEBKIT_DISABLE_COMPOSITING_MODE", "__NV_DISABLE_EXPLICIT_SYNC"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gpu {
    /// The DMA-BUF renderer would imitate one, at twice the memory and a fraction of the frame rate.
    Absent,
    /// On NVIDIA's own driver, that renderer draws a blank window.
    Nvidia,
    Other,
}

impl Gpu {
    /// That of the machine whose files are under `root`.
    pub fn find(root: &Path) -> Self {
        let mut nodes = fs::read_dir(root.join("dev/dri")).into_iter().flatten().flatten();
        let renders = nodes.any(|node| node.file_name().as_encoded_bytes().starts_with(b"render"));
        if root.join("sys/module/nvidia").exists() {
            Self::Nvidia
        // The second is that of Windows, under WSL.
        } else if renders || root.join("dev/dxg").exists() {
            Self::Other
        } else {
            Self::Absent
        }
    }
}

pub fn needs_plain_renderer(gpu: Gpu, is_set: impl Fn(&str) -> bool) -> bool {
    gpu != Gpu::Other && !USER_CHOICES.into_iter().any(is_set)
}

/// Call it before any thread is started.
#[allow(unsafe_code)]
pub fn choose_renderer() {
    if needs_plain_renderer(Gpu::find(Path::new("/")), |name| env::var_os(name).is_some()) {
        // SAFETY: no other thread exists that could read the environment.
        unsafe { env::set_var(NO_DMABUF, "1") };
    }
}

/// Without a display, GTK would panic.
pub fn require_display() -> Result<()> {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    if ["DISPLAY", "WAYLAND_DISPLAY", "GDK_BACKEND"].into_iter().any(is_set) {
        return Ok(());
    }
    Err(Error::new(
        Code::NoDisplay,
        "There is no display to open a window on.",
        "Start Darn from a desktop session, or use the command line: see `darn --help`.",
    ))
}
