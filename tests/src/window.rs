//! Drives the real window through WebDriver. Elements are named by their `data-testid`.

use std::{fs, net::TcpStream, path::Path, process::Stdio, thread};

use base64::{Engine, prelude::BASE64_STANDARD};
use reqwest::{Client, Method};
use serde_json::{Value, json};

use crate::{Daemon, Desktop, Port, Text, block_on, eventually, http, is_alive, stdout, until};

/// WebDriver's name for an element's id.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";
/// Control and A, then the release of Control.
const SELECT_ALL: &str = "\u{e009}a\u{e000}";

/// A target is a test id, and any CSS may follow it: `verdict[data-verdict=proven]`, `account[data-login] button`.
/// Each action waits for its target.
pub struct Window<'a> {
    desktop: &'a Desktop<'a>,
    http: Client,
    url: String,
    _driver: (Daemon, Port),
}

impl<'a> Window<'a> {
    pub(crate) fn attach(desktop: &'a Desktop<'a>) -> Self {
        let (port, target) = (Port::reserve(), desktop.automation.address());
        let mut driver = desktop.world.command("WebKitWebDriver");
        driver.args([format!("--port={}", port.address().port()), format!("--target={target}")]);
        let driver = Daemon::start(driver.stdout(Stdio::null()).stderr(Stdio::null()));
        until("the driver listens", || TcpStream::connect(port.address()).is_ok());
        until("a window is open", || !Self::ids(desktop).is_empty());

        let mut window =
            Self { desktop, http: http(), url: format!("http://{}", port.address()), _driver: (driver, port) };
        let session = window
            .call(Method::POST, "/session", json!({"capabilities": {"alwaysMatch": {"timeouts": {"script": 110_000}}}}))
            .unwrap();
        window.url = format!("{}/session/{}", window.url, session["sessionId"].text());
        window
    }

    /// The X ids of Darn's windows.
    fn ids(desktop: &Desktop) -> Vec<String> {
        let search = ["search", "--onlyvisible", "--name", "^Darn$"];
        let found =
            desktop.world.command("xdotool").args(search).output().expect("xdotool; `scripts/test` installs it");
        String::from_utf8_lossy(&found.stdout).lines().map(str::to_owned).collect()
    }

    /// The X id of the window, which must be Darn's only one.
    fn id(&self) -> String {
        let [id] = <[_; 1]>::try_from(Self::ids(self.desktop)).expect("one window");
        id
    }

    fn xdotool(&self, args: &[&str]) -> String {
        stdout(self.desktop.world.command("xdotool").args(args))
    }

    pub fn pid(&self) -> u32 {
        self.xdotool(&["getwindowpid", &self.id()]).parse().unwrap()
    }

    /// Does what the window's close button does.
    pub fn ask_to_close(&self) {
        stdout(self.desktop.world.command("python3").args(["-c", include_str!("close_window.py"), &self.id()]));
    }

    /// Closes the window, past any word that runs go on, and waits until its program has ended.
    pub fn close(self) {
        let (pid, confirm) = (self.pid(), "document.querySelector('[data-testid=quit-close]')?.click()");
        self.ask_to_close();
        until("the window's program ends", || {
            let _ = self.post("/execute/sync", json!({"script": confirm, "args": []}));
            !is_alive(pid)
        });
    }

    /// In the display's pixels. Waits until the page has that size.
    pub fn resize(&self, width: u32, height: u32) {
        self.xdotool(&["windowsize", &self.id(), &width.to_string(), &height.to_string()]);
        let is_near = |side: &Value, wanted| side.as_u64().unwrap().abs_diff(u64::from(wanted)) <= 2;
        until("the page has its new size", || {
            let size =
                self.script("return [innerWidth, innerHeight].map((side) => Math.round(side * devicePixelRatio))");
            is_near(&size[0], width) && is_near(&size[1], height)
        });
    }

    /// Runs the body of a function in the page, and waits for it if it returns a promise.
    #[track_caller]
    pub fn script(&self, body: &str) -> Value {
        self.post("/execute/sync", json!({"script": body, "args": []})).unwrap()
    }

    /// Types text where the focus is.
    pub fn type_text(&self, text: &str) {
        self.xdotool(&["windowfocus", "--sync", &self.id(), "type", "--", text]);
    }

    /// Waits until the target has the focus.
    #[track_caller]
    pub fn focused(&self, target: &str) {
        self.find(&format!("{target}:focus"));
    }

    /// Waits until the target is not there.
    #[track_caller]
    pub fn gone(&self, target: &str) {
        until(&format!("{target} is gone"), || self.texts(target).is_empty());
    }

    /// Waits until the target is there and enabled, and clicks it.
    #[track_caller]
    pub fn click(&self, target: &str) {
        self.on(&format!("{target}:not(:disabled)"), |element| self.post(&format!("{element}/click"), json!({})));
    }

    /// Types over what a field holds.
    #[track_caller]
    pub fn fill(&self, target: &str, text: &str) {
        let type_in = |element: &str, text| self.post(&format!("{element}/value"), json!({"text": text}));
        self.on(target, |element| type_in(element, SELECT_ALL).and_then(|_| type_in(element, text)));
    }

    /// Presses keys where the focus is, as `xdotool` names them: `j`, `ctrl+Return`.
    pub fn press(&self, keys: &[&str]) {
        let id = Self::ids(self.desktop).remove(0);
        stdout(self.desktop.world.command("xdotool").args(["windowfocus", "--sync", &id, "key"]).args(keys));
    }

    /// Waits until the target is there.
    #[track_caller]
    pub fn find(&self, target: &str) {
        self.on(target, |_| Ok(Value::Null));
    }

    /// Waits until the target shows `text`.
    #[track_caller]
    pub fn see(&self, target: &str, text: &str) {
        until(&format!("{target} shows {text:?}"), || self.texts(target).iter().any(|shown| shown.contains(text)));
    }

    /// The text of each element that matches now.
    pub fn texts(&self, target: &str) -> Vec<String> {
        let script = "return [...document.querySelectorAll(arguments[0])].map((element) => element.innerText)";
        let texts = self.post("/execute/sync", json!({"script": script, "args": [selector(target)]})).unwrap();
        texts.items().iter().map(|text| text.text().to_owned()).collect()
    }

    #[track_caller]
    pub fn attribute(&self, target: &str, name: &str) -> String {
        let get = |element: &str| self.call(Method::GET, &format!("{element}/attribute/{name}"), Value::Null);
        self.on(target, get).text().to_owned()
    }

    /// Saves a PNG.
    pub fn screenshot(&self, path: &Path) -> Result<(), String> {
        // With no compositor, WebKit takes the picture at its next painting, which a still page never has.
        let repaint = "window.repainting = document.body.animate({ boxShadow: 'inset 0 0 1px #00000001' }, \
            { duration: 200, iterations: Infinity })";
        let run = |script: &str| self.post("/execute/sync", json!({"script": script, "args": []}));
        run(repaint)?;
        let picture = self.call(Method::GET, "/screenshot", Value::Null)?;
        run("repainting.cancel()")?;
        let bytes = BASE64_STANDARD.decode(picture.as_str().unwrap_or_default()).map_err(|cause| cause.to_string())?;
        fs::write(path, bytes).map_err(|cause| cause.to_string())
    }

    /// Saves `NAME.png` in the folder that `DARN_TEST_SHOTS` names, if it is set, for a person to look at.
    pub fn shot(&self, name: &str) {
        if let Some(dir) = std::env::var_os("DARN_TEST_SHOTS") {
            thread::sleep(std::time::Duration::from_millis(700));
            self.screenshot(&Path::new(&dir).join(format!("{name}.png"))).unwrap();
        }
    }

    /// Tries again while the element is missing, covered or replaced by a new rendering.
    #[track_caller]
    fn on(&self, target: &str, act: impl Fn(&str) -> Result<Value, String>) -> Value {
        let passing = ["no such element", "stale element", "element not interactable", "element click intercepted"];
        eventually(&format!("{target} is ready"), || {
            let found = self.post("/element", json!({"using": "css selector", "value": selector(target)}));
            match found.and_then(|found| act(&format!("/element/{}", found[ELEMENT].text()))) {
                Ok(value) => Some(value),
                Err(error) if passing.iter().any(|kind| error.starts_with(kind)) => None,
                Err(error) => panic!("{target}: {error}"),
            }
        })
    }

    fn post(&self, path: &str, body: Value) -> Result<Value, String> {
        self.call(Method::POST, path, body)
    }

    fn call(&self, method: Method, path: &str, body: Value) -> Result<Value, String> {
        let request = self.http.request(method, format!("{}{path}", self.url));
        let request = if body.is_null() { request } else { request.json(&body) };
        let reply = block_on(async { request.send().await?.json::<Value>().await });
        let value = reply.map_err(|cause| format!("{cause:?}"))?["value"].take();
        match value["error"].as_str() {
            Some(error) => Err(format!("{error}: {}", value["message"])),
            None => Ok(value),
        }
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            let shown = self.post("/execute/sync", json!({"script": "return document.body.innerText", "args": []}));
            eprintln!("---- the window shows\n{}", shown.unwrap_or_else(Value::String).as_str().unwrap_or_default());
        }
        if self.desktop.world.keeps_evidence() {
            let _ = self.screenshot(&self.desktop.world.path("window.png"));
        }
    }
}

fn selector(target: &str) -> String {
    let (id, rest) = target.split_at(target.find(['[', ' ', ':']).unwrap_or(target.len()));
    format!("[data-testid='{id}']{rest}")
}
