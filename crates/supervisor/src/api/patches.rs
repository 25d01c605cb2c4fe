//! A run's whole change as a patch. It lies in a temporary file, and clients read it a page at a time.

use std::{
    collections::HashMap,
    fs::File,
    io::Read,
    os::unix::fs::FileExt,
    path::Path,
    sync::{Arc, Weak},
    time::Duration,
};

use base64::{Engine as _, engine::general_purpose::STANDARD};
use darn_model::{Code, Error, IoContext, Result, Run, RunId};
use darn_protocol::{Patch, PatchPage, methods::ReadPatchPage};
use parking_lot::Mutex;

use super::{Api, results::patch_sides};
use crate::base::{Base, blocking};

const PAGE: u64 = 1 << 20;
/// How long a patch waits for its next page to be asked for. After that it is written again.
const KEPT_FOR: Duration = Duration::from_secs(30);

/// The patches that are being read, by their two sides.
#[derive(Default)]
pub struct Patches(Mutex<HashMap<String, Weak<File>>>);

pub async fn page(cx: &Api, params: ReadPatchPage) -> Result<PatchPage> {
    let stale = || Error::new(Code::NoTree, "The change is no longer the one that was being read.", "Read it again.");
    let place = params.page.as_deref().map(|page| {
        page.rsplit_once('@')
            .and_then(|(sides, start)| Some((sides.to_owned(), start.parse::<u64>().ok()?)))
            .ok_or_else(stale)
    });
    let place = place.transpose()?;
    let kept = place.as_ref().and_then(|(sides, _)| Some((sides.clone(), cx.patches.0.lock().get(sides)?.upgrade()?)));
    let (sides, file) = match kept {
        Some(kept) => kept,
        None => {
            let run = cx.store.find_run(&params.run.id).await?;
            let (from, to) = patch_sides(&run, params.from.as_deref(), params.to.as_deref())?;
            let sides = format!("{from}..{to}");
            if place.as_ref().is_some_and(|(earlier, _)| *earlier != sides) {
                return Err(stale());
            }
            (sides, Arc::new(cx.mirror(run.project()).await?.patch(from, to).await?))
        }
    };
    let (start, own) = (place.map_or(0, |(_, start)| start), file.clone());
    let (bytes, is_last) = blocking(move || read(&own, start, PAGE)).await?;
    let next = (!is_last).then(|| format!("{sides}@{}", start + bytes.len() as u64));
    if !is_last {
        let mut patches = cx.patches.0.lock();
        patches.retain(|_, file| file.strong_count() > 0);
        patches.insert(sides, Arc::downgrade(&file));
        cx.spawn(async move {
            tokio::time::sleep(KEPT_FOR).await;
            drop(file);
        });
    }
    Ok(PatchPage { base64: STANDARD.encode(bytes), next })
}

pub async fn whole(cx: &Base, id: &RunId) -> Result<Patch> {
    let mut file = write(cx, &cx.store.find_run(id).await?).await?;
    blocking(move || {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).or_io("read", Path::new("the patch"))?;
        Ok(Patch { base64: STANDARD.encode(bytes) })
    })
    .await
}

/// The patch for a run's log. A long one ends with a note of where the rest is.
pub async fn for_log(cx: &Base, run: &Run) -> Result<Vec<u8>> {
    let file = write(cx, run).await?;
    let (mut bytes, is_whole) = blocking(move || read(&file, 0, 4 * PAGE)).await?;
    if !is_whole {
        bytes.extend(format!("\nThe rest is left out. `darn diff {}` prints it all.\n", run.id).bytes());
    }
    Ok(bytes)
}

async fn write(cx: &Base, run: &Run) -> Result<File> {
    let (from, to) = patch_sides(run, None, None)?;
    cx.mirror(run.project()).await?.patch(from, to).await
}

/// Up to `most` bytes, and whether they are the last. They end with a line, or else at least with a character.
fn read(file: &File, start: u64, most: u64) -> Result<(Vec<u8>, bool)> {
    let name = Path::new("the patch");
    let left = file.metadata().or_io("read", name)?.len().saturating_sub(start);
    let mut bytes = vec![0; left.min(most) as usize];
    file.read_exact_at(&mut bytes, start).or_io("read", name)?;
    if left > most {
        let line = bytes.iter().rposition(|&byte| byte == b'\n').map(|at| at + 1);
        let character = || (bytes.len() - 4..bytes.len()).rfind(|&at| !(0x80..0xc0).contains(&bytes[at]));
        bytes.truncate(line.or_else(character).unwrap_or(bytes.len()));
    }
    Ok((bytes, left <= most))
}
