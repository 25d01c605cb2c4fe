//! A window with nothing in it: the baseline that `scripts/bench` sets Darn's window against.

#[allow(dead_code)]
#[path = "../src/graphics.rs"]
mod graphics;

use tauri::{WebviewUrl, WebviewWindowBuilder, http::Response};

const PAGE: &str = "<script>requestAnimationFrame(() => performance.mark('usable'))</script>";

fn main() -> tauri::Result<()> {
    graphics::choose_renderer();
    tauri::Builder::default()
        .register_uri_scheme_protocol("empty", |_, _| {
            Response::builder().header("content-type", "text/html").body(PAGE.as_bytes()).unwrap_or_default()
        })
        .setup(|app| {
            let page = WebviewUrl::CustomProtocol("empty://localhost".parse()?);
            WebviewWindowBuilder::new(app, "main", page).title("Darn").inner_size(1360.0, 860.0).build()?;
            Ok(())
        })
        .run(tauri::generate_context!())
}
