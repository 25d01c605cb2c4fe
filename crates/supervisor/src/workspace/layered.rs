//! Makes workspaces from a frozen set-up without copying its dependencies.
//!
//! A throwaway is one layer over the whole set-up. A run's own workspace must have real files for the user's editor, so
//! it is a copy in which only the large folders are layers. Where overlays are refused, both are plain copies.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Weak},
};

use darn_git::Worktree;
use darn_model::{IoContext, Result};
use darn_sandbox::{Layer, Layers, copy_tree_without, is_large};
use serde::{Deserialize, Serialize};

use super::{CACHE, HOME};
use crate::base::{Base, JsonFile, Scratch, blocking, random_name};

/// In the folder of a workspace that stands on a set-up.
const FILE: &str = "layers.json";
/// Each is a mount in every sandbox. Any further large folder is copied.
const MOST_LAYERS: usize = 64;

/// What a run's workspace takes from its set-up.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Footing {
    /// Stays the same when the workspace is moved.
    id: String,
    /// From the data folder.
    setup: PathBuf,
    /// From the workspace's folder, and from the set-up's.
    folders: Vec<PathBuf>,
}

impl Footing {
    pub fn of(dir: &Path) -> Option<Self> {
        JsonFile(dir.join(FILE)).load()
    }

    pub fn setup(&self, cx: &Base) -> PathBuf {
        cx.places.data.join(&self.setup)
    }

    /// Puts the workspace in `dir` on another making of its set-up.
    pub fn move_to(self, cx: &Base, dir: &Path, setup: &Path) -> Result<()> {
        let setup = setup.strip_prefix(&cx.places.data).unwrap_or(setup).to_owned();
        JsonFile(dir.join(FILE)).try_save(&Self { id: random_name(12), setup, ..self })
    }

    /// A layer that shows the set-up's home folder under `name` in `dir`, if that is not copied.
    pub fn home(&self, cx: &Base, dir: &Path, name: &str) -> Option<Layer> {
        let layer = Layer { lower: self.setup(cx).join(HOME), root: dir.to_owned(), folder: name.into() };
        self.folders.contains(&HOME.into()).then_some(layer)
    }

    /// Less those whose folder somebody has removed or replaced.
    fn layers(&self, cx: &Base, dir: &Path) -> Vec<Layer> {
        let layer = |folder: &PathBuf| Layer {
            lower: self.setup(cx).join(folder),
            root: dir.to_owned(),
            folder: folder.clone(),
        };
        self.folders.iter().map(layer).filter(Layer::is_whole).collect()
    }
}

/// Fills `scratch` with a lasting copy of the set-up in `setup`, whose worktree is `frozen`.
pub async fn copy(cx: &Base, setup: &Path, frozen: &Worktree, scratch: &Scratch) -> Result<()> {
    let mut folders: Vec<PathBuf> = vec![HOME.into(), CACHE.into()];
    let installed = frozen.installed_folders().await?.into_iter();
    folders.extend(installed.filter_map(|folder| Some(folder.strip_prefix(setup).ok()?.to_owned())));
    let from = setup.to_owned();
    let large = move || Ok(folders.into_iter().filter(|it| is_large(&from.join(it))).take(MOST_LAYERS).collect());
    let mut folders: Vec<_> = blocking(large).await?;
    if !folders.is_empty() && !cx.uses_overlays().await? {
        folders.clear();
    }
    let (from, to, left_empty) = (setup.to_owned(), scratch.clone(), folders.clone());
    blocking(move || {
        copy_tree_without(&from, to.path(), &left_empty)?;
        // By these, Darn knows a folder for a virtual environment or a cache.
        for marker in left_empty.iter().flat_map(|folder| Worktree::MARKERS.map(|name| folder.join(name))) {
            if from.join(&marker).symlink_metadata().is_ok_and(|found| found.is_file()) {
                _ = fs::copy(from.join(&marker), to.path().join(&marker));
            }
        }
        Ok(())
    })
    .await?;
    if folders.is_empty() {
        return Ok(());
    }
    Footing { id: String::new(), setup: PathBuf::new(), folders }.move_to(cx, scratch.path(), setup)
}

/// Mounts the layers of the workspace in `dir`, if it has any.
pub async fn mount(cx: &Base, dir: &Path) -> Result<Option<Arc<Layers>>> {
    let Some(footing) = Footing::of(dir) else { return Ok(None) };
    let _alone = cx.locks.lock(&format!("layers {}", footing.id)).await;
    if let Some(layers) = cx.mounted.lock().get(&footing.id).and_then(Weak::upgrade) {
        return Ok(Some(layers));
    }
    if cx.overlays().await?.is_err() {
        return flatten(cx, dir).await.map(|()| None);
    }
    let layers = Arc::new(cx.sandbox().await?.mount(&footing.layers(cx, dir), &cx.layout.temp()).await?);
    let mut mounted = cx.mounted.lock();
    mounted.retain(|_, layers| layers.strong_count() > 0);
    mounted.insert(footing.id, Arc::downgrade(&layers));
    Ok(Some(layers))
}

/// Turns the layers of the workspace in `dir` into plain folders.
pub async fn flatten(cx: &Base, dir: &Path) -> Result<()> {
    let Some(footing) = Footing::of(dir) else { return Ok(()) };
    let (layers, temp, file) = (footing.layers(cx, dir), Scratch::new(&cx.layout)?, dir.join(FILE));
    blocking(move || {
        layers.iter().try_for_each(|layer| layer.flatten(temp.path()))?;
        fs::remove_file(&file).or_io("remove", &file)
    })
    .await
}
