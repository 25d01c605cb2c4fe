//! OAuth's device flow. Any client id will do, and whoever agrees is signed in as `contributor`.

use std::time::{Duration, Instant};

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};

use super::{
    Forge, pages,
    server::{Incoming, Site},
};

const GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";
const LIFE: Duration = Duration::from_secs(900);
const FORM: &str = "<form method=\"post\"><p><label>Code <input name=\"user_code\" autofocus required></label></p>\
    <button>Authorise</button> <button name=\"deny\" value=\"1\">Cancel</button></form>";

pub struct Device {
    device_code: String,
    user_code: String,
    client_id: String,
    end: Instant,
    interval: Duration,
    last_poll: Option<Instant>,
    approved: Option<bool>,
}

impl Forge {
    /// Does what typing the code on the verification page does.
    pub fn approve_device(&self, user_code: &str) {
        assert!(decide(&self.site, user_code, true), "no sign-in waits for the code {user_code}");
    }

    pub fn deny_device(&self, user_code: &str) {
        assert!(decide(&self.site, user_code, false), "no sign-in waits for the code {user_code}");
    }
}

fn decide(site: &Site, typed: &str, approved: bool) -> bool {
    let plain = |code: &str| code.trim().replace('-', "").to_uppercase();
    let mut data = site.data();
    let mut waiting = data.devices.iter_mut().filter(|it| it.approved.is_none() && it.end > Instant::now());
    waiting.find(|it| plain(&it.user_code) == plain(typed)).map(|it| it.approved = Some(approved)).is_some()
}

pub fn serve(site: &Site, incoming: &Incoming, path: &[&str]) -> Response {
    let fields: Value = serde_json::from_slice(&incoming.body)
        .unwrap_or_else(|_| url::form_urlencoded::parse(&incoming.body).into_owned().collect());
    let field = |name: &str| fields[name].as_str().unwrap_or_default();
    let answer = match (incoming.method.as_str(), path) {
        ("GET", ["device"]) => return pages::page(StatusCode::OK, "Sign in a device", FORM),
        ("POST", ["device"]) => {
            let approved = field("deny").is_empty();
            return match decide(site, field("user_code"), approved) {
                true if approved => pages::page(StatusCode::OK, "Signed in as contributor", ""),
                true => pages::page(StatusCode::OK, "Sign-in refused", ""),
                false => pages::page(StatusCode::NOT_FOUND, "No sign-in waits for that code", FORM),
            };
        }
        ("POST", ["device", "code"]) if !field("client_id").is_empty() => start(site, field("client_id")),
        ("POST", ["oauth", "access_token"]) if field("grant_type") != GRANT => {
            json!({"error": "unsupported_grant_type"})
        }
        ("POST", ["oauth", "access_token"]) => poll(site, field("client_id"), field("device_code")),
        _ => return (StatusCode::NOT_FOUND, Json(json!({"error": "Not Found"}))).into_response(),
    };
    if incoming.header("accept").is_some_and(|kinds| kinds.contains("application/json")) {
        return Json(answer).into_response();
    }
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let pairs = answer.as_object().into_iter().flatten().map(|(name, value)| (name, text(value)));
    url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish().into_response()
}

fn start(site: &Site, client_id: &str) -> Value {
    let letters = || (0..4).map(|_| fastrand::uppercase()).collect::<String>();
    let device = Device {
        device_code: (0..40).map(|_| fastrand::digit(16)).collect(),
        user_code: format!("{}-{}", letters(), letters()),
        client_id: client_id.into(),
        end: Instant::now() + LIFE,
        interval: Duration::from_secs(1),
        last_poll: None,
        approved: None,
    };
    let answer = json!({
        "device_code": device.device_code,
        "user_code": device.user_code,
        "verification_uri": format!("http://{}/login/device", site.host),
        "expires_in": LIFE.as_secs(),
        "interval": device.interval.as_secs(),
    });
    site.data().devices.push(device);
    answer
}

fn poll(site: &Site, client_id: &str, device_code: &str) -> Value {
    let (data, now) = (&mut *site.data(), Instant::now());
    let Some(device) = data.devices.iter_mut().find(|it| it.device_code == device_code) else {
        return json!({"error": "incorrect_device_code"});
    };
    if device.last_poll.replace(now).is_some_and(|last| now < last + device.interval) {
        device.interval += Duration::from_secs(5);
        return json!({"error": "slow_down", "interval": device.interval.as_secs()});
    }
    match device.approved {
        _ if device.client_id != client_id => json!({"error": "incorrect_client_credentials"}),
        _ if device.end <= now => json!({"error": "expired_token"}),
        None => json!({"error": "authorization_pending"}),
        Some(false) => json!({"error": "access_denied"}),
        Some(true) => {
            data.devices.retain(|it| it.device_code != device_code);
            json!({"access_token": data.contributor_token, "token_type": "bearer", "scope": "repo,workflow"})
        }
    }
}
