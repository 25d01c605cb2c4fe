//! Calls that go straight to another machine's supervisor, with none here.

use darn_git::Git;
use darn_model::Result;
use darn_protocol::client::{Client, Detour};
use futures_util::future::BoxFuture;
use serde_json::Value;

use super::{carry, words::Place};

/// Makes this machine's folders mean something there, and that machine's remedies something here.
pub struct Direct {
    git: Git,
    place: Place,
}

impl Direct {
    pub fn to(target: &str) -> Self {
        let env = std::env::vars_os();
        let env = env.filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        Self { git: Git::new(env.collect()), place: Place::host(target) }
    }
}

impl Detour for Direct {
    fn call<'a>(&'a self, client: &'a Client, method: &'a str, mut params: Value) -> BoxFuture<'a, Result<Value>> {
        Box::pin(async move {
            carry::repo((&self.git, None), (client, &self.place), method, &mut params).await?;
            let mut result = client.send(method, params).await.map_err(|error| self.place.error(error))?;
            self.place.reword(&mut result);
            Ok(result)
        })
    }
}
