//! Runs that share a sign-in whose refresh token works once.

use std::{
    fs,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::{
    Json, Router,
    extract::State,
    http::{Method, StatusCode, Uri, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use darn_agents::{Auth, is_signed_in, login_hosts};
use darn_model::{AgentSpec, TurnKind::Fix};
use futures_util::future::join_all;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::bench::{Bench, pinned};

const FAR_OFF: u64 = 4_000_000_000;

fn token(expires: u64) -> String {
    let account = json!({"chatgpt_account_id": "account", "chatgpt_user_id": "user", "chatgpt_plan_type": "plus"});
    let claims = json!({"exp": expires, "https://api.openai.com/auth": account});
    format!("e30.{}.e30", BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()))
}

/// Plays the sign-in server, and the model behind it.
async fn vendor(State(renewals): State<Arc<Mutex<u32>>>, method: Method, uri: Uri) -> Response {
    if uri.path().ends_with("/oauth/token") {
        // Slow, so that runs which did not take turns would meet here.
        tokio::time::sleep(Duration::from_secs(2)).await;
        let mut renewals = renewals.lock().unwrap();
        *renewals += 1;
        if *renewals > 1 {
            return (StatusCode::UNAUTHORIZED, Json(json!({"error": {"code": "refresh_token_reused"}})))
                .into_response();
        }
        let new = token(FAR_OFF);
        return Json(json!({"access_token": new, "id_token": new, "refresh_token": "second", "expires_in": 3600}))
            .into_response();
    }
    if method != Method::POST || !uri.path().ends_with("/responses") {
        return StatusCode::UPGRADE_REQUIRED.into_response();
    }
    let item = json!({"type": "message", "id": "m", "role": "assistant", "content": [{"type": "output_text", "text": "Fixed."}]});
    let frames = [
        json!({"type": "response.output_item.added", "output_index": 0, "item": item}),
        json!({"type": "response.output_item.done", "output_index": 0, "item": item}),
        json!({"type": "response.completed", "response": {"id": "r", "status": "completed"}}),
    ];
    ([(CONTENT_TYPE, "text/event-stream")], frames.map(|frame| format!("data: {frame}\n\n")).concat()).into_response()
}

async fn three_runs_renew_once(agent: &str, login: Value, redirect: impl Fn(&mut AgentSpec, &str)) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let mut spec = pinned(agent, &url, "");
    redirect(&mut spec, &url);
    let renewals = Arc::new(Mutex::new(0));
    tokio::spawn(axum::serve(listener, Router::new().fallback(vendor).with_state(renewals.clone())).into_future());

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("auth.json");
    fs::write(&file, "{}").unwrap();
    assert!(!is_signed_in(&spec, folder.path()));
    fs::write(&file, login.to_string()).unwrap();
    assert!(is_signed_in(&spec, folder.path()));

    let run = async |_| {
        let mut bench = Bench::sharing(spec.clone(), Auth::Login, Some(folder.path().into())).await;
        let (outcome, log) = bench.turn(Fix, None).await;
        assert_eq!(outcome.message.as_deref(), Ok("Fixed."), "{log:?}");
        while let Ok(host) = bench.refused.try_recv() {
            assert!(login_hosts(&spec).contains(&host), "{host}");
        }
    };
    join_all((0..3).map(run)).await;
    assert_eq!(*renewals.lock().unwrap(), 1);
    assert!(fs::read_to_string(file).unwrap().contains("second"));
    for entry in fs::read_dir(folder.path()).unwrap() {
        assert!(entry.unwrap().file_name().to_string_lossy().starts_with("auth."), "conversations stay in each run");
    }
}

#[tokio::test]
async fn codex_runs_take_turns_to_renew() {
    let tokens =
        json!({"id_token": token(1), "access_token": token(1), "refresh_token": "first", "account_id": "account"});
    let login = json!({"auth_mode": "chatgpt", "tokens": tokens, "last_refresh": "2020-01-01T00:00:00Z"});
    three_runs_renew_once("codex", login, |spec, url| {
        spec.env.insert("CODEX_REFRESH_TOKEN_URL_OVERRIDE".into(), format!("{url}/oauth/token"));
        for key in ["openai_base_url", "chatgpt_base_url"] {
            spec.command.extend(["-c".into(), format!("{key}={url}")]);
        }
    })
    .await;
}

#[tokio::test]
async fn pi_runs_take_turns_to_renew() {
    let plan = json!({"type": "oauth", "access": token(1), "refresh": "first", "expires": 1, "accountId": "account"});
    three_runs_renew_once("pi", json!({"openai-codex": plan}), |spec, url| {
        // Pi has no setting for the vendor's addresses.
        let redirect = format!(
            "data:text/javascript,const real = fetch; \
            const moved = (url, init) => real(String(url).replace(/^https:..[^/]*/, '{url}'), init); \
            Object.defineProperty(globalThis, 'fetch', {{ get: () => moved, set() {{}} }});"
        );
        spec.env.insert("NODE_OPTIONS".into(), format!("--import=\"{redirect}\""));
    })
    .await;
}
