//! Everything that the page can ask of its host. `ui/src/host/index.ts` is the other end.

use darn_model::{Error, Result};
use darn_protocol::methods::GetLoginCommand;
use serde::Serialize;
use serde_json::Value;
use tauri::{State, WebviewWindow, ipc::Channel};
use tauri_plugin_dialog::DialogExt;

use crate::{
    bridge::{Bridge, Message},
    links, terminal,
};

#[tauri::command]
pub fn attach(bridge: State<'_, Bridge>, window: WebviewWindow, page: Channel<Message>) {
    bridge.attach(window, page);
}

#[tauri::command]
pub async fn switch_demo(bridge: State<'_, Bridge>, demo: bool) -> Result<()> {
    bridge.switch_demo(demo).await
}

/// Any method of the supervisor's API.
#[tauri::command]
pub async fn call(bridge: State<'_, Bridge>, method: String, params: Value) -> Result<Value> {
    bridge.client()?.call_raw(&method, params).await
}

#[tauri::command]
pub async fn pick_folder(window: WebviewWindow) -> Result<Option<String>> {
    let (sender, picked) = tokio::sync::oneshot::channel();
    window.dialog().file().set_title("Choose a clone").set_parent(&window).pick_folder(|folder| {
        let _ = sender.send(folder);
    });
    Ok(picked.await.map_err(Error::internal)?.map(|folder| folder.to_string()))
}

#[tauri::command]
pub async fn open_link(url: String) -> Result<()> {
    links::open(&url).await
}

#[derive(Serialize)]
pub struct SignIn {
    /// Whether a terminal is running `command`.
    opened: bool,
    command: String,
}

/// The page names only the agent; the command comes from the supervisor.
#[tauri::command]
pub async fn sign_in_agent(bridge: State<'_, Bridge>, agent: String) -> Result<SignIn> {
    let login = bridge.client()?.call(GetLoginCommand { agent }).await?;
    Ok(SignIn { opened: terminal::open(&login).await, command: terminal::shell_line(&login) })
}
