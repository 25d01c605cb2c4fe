//! Signing in with a code.

use darn_demo::forge::Fault;
use darn_forge::{Forge, SignIn};
use darn_model::{Code, Result};
use serde_json::json;

use crate::world::{World, answer};

async fn start(world: &World) -> Result<SignIn> {
    world.client_with(None).start_sign_in("client").await
}

fn codes(page: &str, expires_in: u64, interval: u64) -> Fault {
    let codes = json!({
        "device_code": "d", "user_code": "u", "verification_uri": page, "expires_in": expires_in, "interval": interval,
    });
    answer(200, &[], codes)
}

#[tokio::test]
async fn the_token_comes_once_the_code_is_typed_on_the_page() {
    let world = World::new().await;
    let flow = start(&world).await.unwrap();
    let page = world.http.get(&flow.verification_uri).send().await.unwrap().text().await.unwrap();
    assert!(page.contains("name=\"user_code\""), "{page}");
    world.forge.clear_requests();
    world.forge.fail_next("POST", "/access_token", Fault::Status(502));
    let waiting = tokio::spawn(flow.token);
    while world.forge.requests().len() < 2 && !waiting.is_finished() {
        tokio::time::sleep(std::time::Duration::from_millis(20)).await;
    }
    for (code, status) in [("none".to_owned(), 404), (flow.user_code.to_lowercase(), 200)] {
        let typed = world.http.post(&flow.verification_uri).body(format!("user_code={code}"));
        assert_eq!(typed.send().await.unwrap().status(), status);
    }
    let token = waiting.await.unwrap().unwrap();
    assert_eq!(world.client_with(Some(&token)).login().await.unwrap(), "contributor");
}

#[tokio::test]
async fn approval_denial_and_expiry_are_told_apart() {
    let world = World::new().await;
    let (approved, denied) = (start(&world).await.unwrap(), start(&world).await.unwrap());
    world.forge.approve_device(&approved.user_code);
    world.forge.deny_device(&denied.user_code);
    let (token, refusal) = tokio::join!(approved.token, denied.token);
    assert_eq!((token.unwrap(), refusal.unwrap_err().code), (world.forge.token(), Code::SignInDenied));
    world.forge.fail_next("POST", "/access_token", answer(200, &[], json!({"error": "expired_token"})));
    assert!(start(&world).await.unwrap().token.await.unwrap_err().is(Code::SignInExpired));
}

#[tokio::test]
async fn slowing_down_is_obeyed_even_past_the_codes_end() {
    let world = World::new().await;
    world.forge.fail_next("POST", "/device/code", codes(&format!("http://{}/login/device", world.forge.host()), 5, 1));
    world.forge.fail_next("POST", "/access_token", answer(200, &[], json!({"error": "slow_down"})));
    // A second poll would be refused, as the stand-in never gave this code.
    assert!(start(&world).await.unwrap().token.await.unwrap_err().is(Code::SignInExpired));
}

#[tokio::test]
async fn a_wrong_app_or_a_foreign_page_is_refused() {
    let world = World::new().await;
    let unknown = world.client_with(None).start_sign_in("").await;
    assert!(unknown.err().unwrap().is(Code::BadClientId));
    world.forge.fail_next("POST", "", answer(400, &[], json!({"error": "device_flow_disabled"})));
    assert!(start(&world).await.err().unwrap().is(Code::BadClientId));
    world.forge.fail_next("POST", "", codes("https://sign-in.example/", 900, 5));
    assert!(start(&world).await.err().unwrap().message.contains("another host"));
}
