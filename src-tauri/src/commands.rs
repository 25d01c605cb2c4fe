//! Everything that the page can ask of its host. `ui/src/host/index.ts` is the other end.

use std::{fs::File, io::Write, path::PathBuf};

use darn_model::{Code, Error, IoContext, Places, Result};
use darn_protocol::{RunRef, VerdictInput, methods::GetLoginCommand};
use serde::Serialize;
use serde_json::Value;
use tauri::{AppHandle, State, WebviewWindow, ipc::Channel};
use tauri_plugin_dialog::{DialogExt, FilePath};

use crate::{
    bridge::{Bridge, Message},
    files,
    frame::{Frame, PullReading},
    links, scheme,
    size::{Size, SizeFile},
    terminal,
};

#[tauri::command]
pub fn attach(bridge: State<'_, Bridge>, window: WebviewWindow, page: Channel<Message>) {
    bridge.attach(window, page);
}

#[tauri::command]
pub async fn switch_demo(bridge: State<'_, Bridge>, demo: bool) -> Result<()> {
    bridge.switch_demo(demo).await
}

#[tauri::command]
pub async fn recover(bridge: State<'_, Bridge>) -> Result<Value> {
    bridge.recover().await
}

/// Any method of the supervisor's API.
#[tauri::command]
pub async fn call(bridge: State<'_, Bridge>, method: String, params: Value) -> Result<Value> {
    bridge.client()?.call_raw(&method, params).await
}

/// Waits for the dialog that `show` opens.
async fn choice(show: impl FnOnce(Box<dyn FnOnce(Option<FilePath>) + Send>)) -> Result<Option<PathBuf>> {
    let (sender, chosen) = tokio::sync::oneshot::channel();
    show(Box::new(|path| drop(sender.send(path))));
    chosen.await.map_err(Error::internal)?.map(FilePath::into_path).transpose().map_err(Error::internal)
}

#[tauri::command]
pub async fn pick_folder(window: WebviewWindow) -> Result<Option<PathBuf>> {
    let dialog = window.dialog().file().set_title("Choose a folder").set_parent(&window);
    choice(|done| dialog.pick_folder(done)).await
}

#[derive(Serialize)]
pub struct PickedVerdict {
    path: PathBuf,
    verdict: VerdictInput,
}

#[tauri::command]
pub async fn pick_verdict(window: WebviewWindow) -> Result<Option<PickedVerdict>> {
    let dialog = window.dialog().file().set_title("Choose a verdict.json").set_parent(&window);
    let path = choice(|done| dialog.add_filter("JSON", &["json"]).pick_file(done)).await?;
    path.map(|path| Ok(PickedVerdict { verdict: files::read_verdict(&path)?, path })).transpose()
}

/// The page suggests a name; only the user chooses the place.
async fn place_to_save(window: &WebviewWindow, name: &str) -> Result<Option<PathBuf>> {
    let dialog = window.dialog().file().set_title("Save").set_file_name(name.replace('/', "-")).set_parent(window);
    choice(|done| dialog.save_file(done)).await
}

#[tauri::command]
pub async fn save_file(window: WebviewWindow, name: String, base64: String) -> Result<Option<PathBuf>> {
    place_to_save(&window, &name).await?.map(|path| files::save(&path, &base64).map(|()| path)).transpose()
}

/// A patch may be too large to pass through the page.
#[tauri::command]
pub async fn save_patch(
    bridge: State<'_, Bridge>,
    window: WebviewWindow,
    name: String,
    run: RunRef,
) -> Result<Option<PathBuf>> {
    let Some(path) = place_to_save(&window, &name).await? else { return Ok(None) };
    let (client, mut file) = (bridge.client()?, File::create(&path).or_io("create", &path)?);
    client.read_patch(&run, None, |page| file.write_all(page).or_io("write", &path)).await?;
    Ok(Some(path))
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

#[tauri::command]
pub fn listen_to_frame(frame: State<'_, Frame>, page: Channel<PullReading>) {
    frame.listen(page);
}

#[tauri::command]
pub fn hold_close(frame: State<'_, Frame>, hold: bool) {
    frame.hold_close(hold);
}

#[tauri::command]
pub fn quit(app: AppHandle) {
    app.exit(0);
}

/// The page measures, because on Wayland the window's own size takes in its title bar and shadow.
#[tauri::command]
pub fn keep_size(file: State<'_, SizeFile>, window: WebviewWindow, width: f64, height: f64) -> Result<()> {
    file.write(Size { width, height, maximised: window.is_maximized().unwrap_or(false) })
}

#[tauri::command]
pub fn set_zoom(window: WebviewWindow, zoom: f64) -> Result<()> {
    window.set_zoom(zoom.clamp(0.5, 3.0)).map_err(Error::internal)
}

#[tauri::command]
pub async fn take_links() -> Result<()> {
    scheme::register().await
}

#[tauri::command]
pub async fn open_settings_file(own: State<'_, Places>, demo: bool) -> Result<()> {
    let file = if demo { own.demo().config_file } else { own.config_file.clone() };
    if !file.exists() {
        let made = file.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(&file, ""));
        made.or_io("create", &file)?;
    }
    if links::hand_to_desktop(&file.to_string_lossy()).await {
        return Ok(());
    }
    Err(Error::new(Code::NoEditor, format!("No program opened {}.", file.display()), "Open it in a text editor."))
}
