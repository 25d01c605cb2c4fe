//! Takes each request in: finds who sent it, applies a planned fault, passes it on and logs it.

use std::{io, path::PathBuf, sync::Arc};

use axum::{
    body::{Body, Bytes, to_bytes},
    extract::{Request, State},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use parking_lot::{Mutex, MutexGuard};
use tokio_util::sync::CancellationToken;
use url::Url;

use super::{
    api::{self, Reply},
    data::{Data, now},
    device, files,
    git::Bare,
    lfs, pages, smart_http,
    traffic::{Fault, HOURLY_LIMIT, Quota, RequestRecord, Traffic},
};

const LARGEST_PUSH: usize = 1 << 30;
const LARGEST_CALL: usize = 1 << 20;

pub struct Site {
    pub dir: PathBuf,
    pub host: String,
    pub stopped: CancellationToken,
    data: Mutex<Data>,
    traffic: Mutex<Traffic>,
}

impl Site {
    pub fn new(dir: PathBuf, host: String, data: Data) -> Self {
        Self { dir, host, stopped: CancellationToken::new(), data: Mutex::new(data), traffic: Mutex::default() }
    }

    pub fn data(&self) -> MutexGuard<'_, Data> {
        self.data.lock()
    }

    pub fn traffic(&self) -> MutexGuard<'_, Traffic> {
        self.traffic.lock()
    }

    pub fn bare(&self, full_name: &str) -> Bare {
        Bare(self.dir.join("repos").join(format!("{}.git", full_name.to_lowercase())))
    }
}

pub struct Incoming {
    pub method: String,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Bytes,
    pub user: Option<&'static str>,
}

impl Incoming {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    pub fn param(&self, name: &str) -> Option<String> {
        self.url.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
    }

    pub fn has_bad_credentials(&self) -> bool {
        self.user.is_none() && self.headers.contains_key("authorization")
    }

    fn token(&self) -> Option<String> {
        let (scheme, value) = self.header("authorization")?.split_once(' ')?;
        if !scheme.eq_ignore_ascii_case("basic") {
            return Some(value.to_owned());
        }
        let pair = String::from_utf8(BASE64_STANDARD.decode(value).ok()?).ok()?;
        let (name, password) = pair.split_once(':')?;
        Some(if matches!(password, "" | "x-oauth-basic") { name } else { password }.to_owned())
    }
}

pub async fn serve(State(site): State<Arc<Site>>, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let target = parts.uri.path_and_query().map_or("/", |target| target.as_str());
    let Ok(url) = Url::parse(&format!("http://{}{target}", site.host)) else {
        return StatusCode::BAD_REQUEST.into_response();
    };
    let is_call = url.path().starts_with("/api/");
    let Ok(body) = to_bytes(body, if is_call { LARGEST_CALL } else { LARGEST_PUSH }).await else {
        return Reply::error(413, "The request is too large").into_response();
    };
    if site.stopped.is_cancelled() {
        return cut_connection();
    }
    let mut incoming = Incoming { method: parts.method.to_string(), url, headers: parts.headers, body, user: None };
    let fault = site.traffic().take_fault(&incoming.method, incoming.url.path(), &incoming.body);
    let stall = (fault == Some(Fault::Stall)).then(|| site.stopped.clone());
    let work = tokio::task::spawn_blocking(move || {
        let latency = site.traffic().enter();
        std::thread::sleep(latency);
        incoming.user = incoming.token().and_then(|token| site.data().user(&token));
        let response = answer(&site, &incoming, fault);
        site.traffic().record(RequestRecord {
            path: incoming.url.path().to_owned(),
            query: incoming.url.query().unwrap_or_default().to_owned(),
            status: response.as_ref().map_or(0, |response| response.status().as_u16()),
            user: incoming.user.map(str::to_owned),
            body: if is_call { String::from_utf8_lossy(&incoming.body).into_owned() } else { String::new() },
            method: incoming.method,
        });
        response
    });
    let response = work.await.ok().flatten();
    if let Some(stopped) = stall {
        stopped.cancelled().await;
    }
    response.unwrap_or_else(cut_connection)
}

fn answer(site: &Site, incoming: &Incoming, fault: Option<Fault>) -> Option<Response> {
    match fault {
        None => Some(route(site, incoming)),
        Some(Fault::Status(status)) => Some(Reply::status(status).into_response()),
        Some(Fault::RateLimit { seconds }) => {
            let spent = Quota { used: HOURLY_LIMIT, reset: now() + seconds };
            *site.traffic().quota(incoming.user) = spent;
            Some(api::refuse_over_quota(incoming, spent))
        }
        Some(Fault::SecondaryRateLimit { seconds }) => {
            let reply = Reply::error(429, "You have exceeded a secondary rate limit.");
            Some(reply.with("retry-after", seconds).into_response())
        }
        Some(Fault::DropReply) => {
            route(site, incoming);
            None
        }
        Some(Fault::StatusAfterwards(status)) => {
            route(site, incoming);
            Some(Reply::status(status).into_response())
        }
        Some(Fault::Stall) => None,
        Some(Fault::Answer { status, headers, body }) => {
            let head = Response::builder().status(status);
            headers.into_iter().fold(head, |head, (name, value)| head.header(name, value)).body(body.into()).ok()
        }
    }
}

fn route(site: &Site, incoming: &Incoming) -> Response {
    let decode = |part| percent_encoding::percent_decode_str(part).decode_utf8_lossy();
    let path: Vec<_> = incoming.url.path().split('/').filter(|part| !part.is_empty()).map(decode).collect();
    let full_name = |owner: &str, name: &str| format!("{owner}/{}", name.strip_suffix(".git").unwrap_or(name));
    match path.iter().map(|part| &**part).collect::<Vec<_>>().as_slice() {
        ["api", rest @ ..] => api::serve(site, incoming, rest),
        ["login", rest @ ..] => device::serve(site, incoming, rest),
        ["user-attachments", "assets", id] | ["user-attachments", "files", id, _] => {
            files::redirect(site, incoming, id)
        }
        ["-", "files", id] => files::serve(site, id),
        [owner, name, "info", "lfs", rest @ ..] => lfs::serve(site, incoming, &full_name(owner, name), rest),
        [owner, name, rest @ ..] if matches!(rest, ["info", "refs"] | ["git-upload-pack" | "git-receive-pack"]) => {
            smart_http::serve(site, incoming, &full_name(owner, name), &rest.join("/"))
        }
        path => pages::serve(site, incoming, path),
    }
}

/// A body that fails makes the server drop the connection.
fn cut_connection() -> Response {
    Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>(io::Error::other("reply dropped"))])).into_response()
}
