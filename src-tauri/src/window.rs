//! The one window, which never leaves Darn's own page.

use std::{fs::DirBuilder, os::unix::fs::DirBuilderExt, path::PathBuf};

use darn_model::{IoContext, Places, Result};
use tauri::{App, WebviewUrl, WebviewWindow, WebviewWindowBuilder, webview::NewWindowResponse};
use url::Url;

use crate::size::{SMALLEST, Size};

/// Where the webview keeps drafts and the theme.
pub fn storage(places: &Places) -> Result<PathBuf> {
    let folder = places.data.join("window");
    DirBuilder::new().recursive(true).mode(0o700).create(&folder).or_io("create", &folder)?;
    Ok(folder)
}

pub fn create(app: &App, storage: PathBuf, size: Size) -> tauri::Result<WebviewWindow> {
    let dev_server = app.config().build.dev_url.clone().filter(|_| tauri::is_dev());
    let is_own_page = move |url: &Url| match &dev_server {
        Some(server) => url == server,
        None => url.scheme() == "tauri" && matches!(url.path(), "" | "/"),
    };
    WebviewWindowBuilder::new(app, "main", WebviewUrl::default())
        .title("Darn")
        .inner_size(size.width, size.height)
        .min_inner_size(SMALLEST.0, SMALLEST.1)
        .maximized(size.maximised)
        .prevent_overflow()
        .data_directory(storage)
        .on_navigation(is_own_page)
        .on_new_window(|_, _| NewWindowResponse::Deny)
        .build()
}

pub fn raise(window: &WebviewWindow) {
    // A window manager may refuse any of these, and there is no other way to ask.
    let _ = window.unminimize();
    let _ = window.show();
    let _ = window.set_focus();
}
