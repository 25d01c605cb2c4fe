//! An empty Redis, or Valkey, that saves nothing.

use darn_model::Result;

use super::{Known, Vars, local_url, not_installed, port_var, text, words};
use crate::Host;

const PORT: u16 = 6379;
const PROGRAMS: [&str; 2] = ["redis-server", "valkey-server"];
/// The arguments are the program and the port. In a folder of its own, it finds no dump to load.
const SCRIPT: &str = r#"exec "$1" --port "$2" --dir "$(mktemp -d /tmp/redis.XXXXXX)" --save '' --appendonly no"#;

pub(super) fn plan(host: &Host, port: Option<u16>, given: &Vars) -> Result<Known> {
    let in_conda = || host.conda_bins().iter().flat_map(|dir| PROGRAMS.map(|it| dir.join(it))).find(|it| it.is_file());
    let program = PROGRAMS.iter().find_map(|name| host.which(name).ok()).or_else(in_conda);
    let program = program.ok_or_else(|| not_installed("the Redis server", "redis-server"))?;
    let in_url = local_url(given, "REDIS_URL", "redis").and_then(|url| url.port());
    let port = port.or(port_var(given, "REDIS_PORT")?).or(in_url).unwrap_or(PORT);
    Ok(Known {
        argv: words(&["/bin/sh", "-ec", SCRIPT, "redis", &text(&program), &port.to_string()]),
        ready: None,
        port,
        env: vec![
            ("REDIS_URL", format!("redis://127.0.0.1:{port}")),
            ("REDIS_HOST", "127.0.0.1".to_owned()),
            ("REDIS_PORT", port.to_string()),
        ],
        program,
    })
}
