//! Tells the page about its window: later starts of the program, links and the close button.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::Serialize;
use tauri::{WebviewWindow, WindowEvent, ipc::Channel};

use crate::args::Args;

/// Mirrored by `FrameNews` in `ui/src/host/frame.ts`.
#[derive(Clone, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum PullReading {
    Started(Args),
    /// The user tried to close the window, and the page had asked to be told first.
    Closing,
}

#[derive(Clone, Default)]
pub struct Frame(Arc<Mutex<FrameState>>);

#[derive(Default)]
struct FrameState {
    page: Option<Channel<PullReading>>,
    /// What came before the page listened.
    waiting: Vec<PullReading>,
    holds_close: bool,
}

impl Frame {
    pub fn listen(&self, page: Channel<PullReading>) {
        let mut state = self.0.lock();
        state.waiting.drain(..).for_each(|news| drop(page.send(news)));
        state.page = Some(page);
    }

    pub fn tell(&self, news: PullReading) {
        let mut state = self.0.lock();
        match &state.page {
            Some(page) => drop(page.send(news)),
            None => state.waiting.push(news),
        }
    }

    pub fn hold_close(&self, hold: bool) {
        self.0.lock().holds_close = hold;
    }

    /// A hold stops one close only, so that a page which hangs cannot keep the window open.
    pub fn watch(&self, window: &WebviewWindow) {
        let frame = self.clone();
        window.on_window_event(move |event| {
            if let WindowEvent::CloseRequested { api, .. } = event {
                let held = std::mem::take(&mut frame.0.lock().holds_close);
                if held {
                    api.prevent_close();
                    frame.tell(PullReading::Closing);
                }
            }
        });
    }
}
