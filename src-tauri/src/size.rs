//! The window's size, kept from one start to the next.

use std::{
    fs,
    path::{Path, PathBuf},
};

use darn_model::{Error, IoContext, Result};
use serde::{Deserialize, Serialize};

pub const SMALLEST: (f64, f64) = (900.0, 600.0);
const LARGEST: f64 = 16_000.0;

/// In logical pixels, without the title bar.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub width: f64,
    pub height: f64,
    pub maximised: bool,
}

pub struct SizeFile(PathBuf);

impl SizeFile {
    pub fn within(folder: &Path) -> Self {
        Self(folder.join("size.json"))
    }

    pub fn read(&self) -> Size {
        let kept = fs::read(&self.0).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let Size { width, height, maximised } = kept.unwrap_or(Size { width: 1360.0, height: 860.0, maximised: false });
        Size { width: width.clamp(SMALLEST.0, LARGEST), height: height.clamp(SMALLEST.1, LARGEST), maximised }
    }

    /// A maximised window keeps the size that it returns to.
    pub fn write(&self, size: Size) -> Result<()> {
        let size = if size.maximised { Size { maximised: true, ..self.read() } } else { size };
        fs::write(&self.0, serde_json::to_vec(&size).map_err(Error::internal)?).or_io("write", &self.0)
    }
}
