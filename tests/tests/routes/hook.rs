//! A webhook's server, on loopback.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

use darn_tests::{Text, eventually};
use serde_json::Value;

#[derive(Debug, Clone)]
pub struct Post {
    pub path: String,
    pub headers: BTreeMap<String, String>,
    pub json: Value,
    /// What it was answered with.
    pub status: Option<u16>,
}

impl Post {
    /// The runs that a plain JSON message is about.
    pub fn runs(&self) -> Vec<&str> {
        self.json["events"].items().iter().map(|event| event["run"].text()).collect()
    }
}

#[derive(Default)]
struct State {
    /// The status, further header lines and the body. With none, a request is left open.
    reply: Option<(u16, String, String)>,
    posts: Vec<Post>,
    open: Vec<TcpStream>,
}

pub struct Hook {
    origin: String,
    state: Arc<Mutex<State>>,
}

impl Hook {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let hook = Self { origin: format!("http://{}", listener.local_addr().unwrap()), state: Arc::default() };
        hook.reply(200, "ok");
        let state = hook.state.clone();
        thread::spawn(move || listener.incoming().flatten().for_each(|stream| serve(stream, &state).unwrap_or(())));
        hook
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    pub fn reply(&self, status: u16, body: &str) {
        self.reply_with(status, "", body);
    }

    pub fn reply_with(&self, status: u16, headers: &str, body: &str) {
        self.state.lock().unwrap().reply = Some((status, headers.to_owned(), body.to_owned()));
    }

    pub fn hang(&self) {
        self.state.lock().unwrap().reply = None;
    }

    pub fn posts(&self) -> Vec<Post> {
        self.state.lock().unwrap().posts.clone()
    }

    #[track_caller]
    pub fn wait_for(&self, wanted: impl Fn(&Post) -> bool) -> Post {
        eventually("the webhook gets the message", || self.posts().into_iter().find(&wanted))
    }

    /// Waits until a message about `last` has been taken, and returns the runs of each that was.
    #[track_caller]
    pub fn taken_until(&self, last: &str) -> Vec<Vec<String>> {
        self.wait_for(|post| post.status == Some(200) && post.runs().contains(&last));
        let taken = self.posts().into_iter().filter(|post| post.status == Some(200));
        taken.map(|post| post.runs().into_iter().map(str::to_owned).collect()).collect()
    }
}

fn serve(mut stream: TcpStream, state: &Mutex<State>) -> Option<()> {
    let mut reader = BufReader::new(&stream);
    let head: Vec<_> = (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let path = head.first()?.strip_prefix("POST ")?.split(' ').next()?.to_owned();
    let headers = head.iter().filter_map(|line| line.split_once(": "));
    let headers: BTreeMap<_, _> = headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
    let mut body = vec![0; headers.get("content-length")?.parse().ok()?];
    reader.read_exact(&mut body).ok()?;
    let mut state = state.lock().unwrap();
    let (reply, json) = (state.reply.clone(), serde_json::from_slice(&body).ok()?);
    state.posts.push(Post { path, headers, json, status: reply.as_ref().map(|(status, ..)| *status) });
    let Some((status, more, body)) = reply else {
        state.open.push(stream);
        return Some(());
    };
    write!(stream, "HTTP/1.1 {status} X\r\n{more}connection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len())
        .ok()
}
