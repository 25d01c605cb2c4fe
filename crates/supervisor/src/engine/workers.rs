//! The threads that carry out effects. Starting a program holds a thread up, so the API has others of its own.

use darn_model::{Error, Result};
use rustix::process::{getpriority_process, setpriority_process};
use tokio::runtime::{Builder, Handle, Runtime};

/// How far these threads, and the programs that they start, give way to the API's.
const NICENESS: i32 = 5;

/// A runtime with two permanent threads. A sandbox dies with the thread that started it, so none may exit.
pub fn runtime() -> Builder {
    let mut builder = Builder::new_multi_thread();
    // Unoptimised futures are large. Only the part of a stack that is used takes memory.
    builder.worker_threads(2).thread_stack_size(32 << 20).enable_all();
    builder
}

pub struct Workers {
    pub handle: Handle,
    runtime: Option<Runtime>,
}

impl Workers {
    pub fn start() -> Result<Self> {
        // Each thread has its own niceness.
        let niceness = getpriority_process(None).unwrap_or(0) + NICENESS;
        let give_way = move || _ = setpriority_process(None, niceness);
        let runtime = runtime().thread_name("effects").on_thread_start(give_way).build().map_err(Error::internal)?;
        Ok(Self { handle: runtime.handle().clone(), runtime: Some(runtime) })
    }
}

impl Drop for Workers {
    /// A task may not wait for a runtime to end.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}
