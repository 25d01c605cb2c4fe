//! Which environment variables hold the token of which host. The usual ones are those that `gh` reads.

use darn_model::GITHUB_COM;

use crate::Settings;

const CLOUD: [&str; 2] = ["GH_TOKEN", "GITHUB_TOKEN"];
const ENTERPRISE: [&str; 2] = ["GH_ENTERPRISE_TOKEN", "GITHUB_ENTERPRISE_TOKEN"];

/// The variables of a host that has no `token_env`, best first.
pub fn usual_token_variables(host: &str) -> [&'static str; 2] {
    let host = host.to_lowercase();
    if host == GITHUB_COM || host.ends_with(".ghe.com") { CLOUD } else { ENTERPRISE }
}

pub(crate) fn is_usual_token_variable(name: &str) -> bool {
    CLOUD.contains(&name) || ENTERPRISE.contains(&name)
}

impl Settings {
    /// The variables that may hold the token of `host`, best first. A variable that some host names as its
    /// `token_env` belongs to that host, and is no longer any other's default.
    pub fn token_variables(&self, host: &str) -> Vec<&str> {
        if let Some(named) = self.hosts.get(host).and_then(|host| host.token_env.as_deref()) {
            return vec![named];
        }
        let is_taken = |name: &&str| self.named_token_variables().any(|named| named == *name);
        usual_token_variables(host).into_iter().filter(|name| !is_taken(name)).collect()
    }

    /// Every variable that may hold the token of some host.
    pub fn all_token_variables(&self) -> Vec<&str> {
        self.named_token_variables().chain(CLOUD).chain(ENTERPRISE).collect()
    }

    fn named_token_variables(&self) -> impl Iterator<Item = &str> {
        self.hosts.values().filter_map(|host| host.token_env.as_deref())
    }
}
