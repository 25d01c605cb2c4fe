//! A new PostgreSQL cluster, with the user, database and port that the policy's variables name.

use std::{
    cmp::Reverse,
    path::{Path, PathBuf},
};

use darn_model::Result;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Known, Vars, bad, local_url, not_installed, port_var, text, words};
use crate::{
    Host,
    paths::{entries, name, push_new, real},
};

const PORT: u16 = 5432;
/// The superuser and the database that every cluster has.
const OWN: &str = "postgres";
/// The arguments are the programs' folder, the port, and SQL to run before any client can connect.
const SCRIPT: &str = r#"
dir=$(mktemp -d /tmp/postgres.XXXXXX)
"$1/initdb" -D "$dir" -U postgres --auth=trust --encoding=UTF8 --locale=C.UTF-8 --no-sync >/dev/null
[ -z "$3" ] || printf %s "$3" | "$1/postgres" --single -D "$dir" -F -c exit_on_error=on postgres >/dev/null
exec "$1/postgres" -D "$dir" -p "$2" -h 127.0.0.1,::1 -k /tmp -c fsync=off -c synchronous_commit=off \
    -c full_page_writes=off"#;

pub(super) fn plan(host: &Host, port: Option<u16>, given: &Vars) -> Result<Known> {
    let bin = find(host).ok_or_else(|| not_installed("the PostgreSQL server", "postgresql"))?;
    let url = local_url(given, "DATABASE_URL", "postgres");
    let port = port.or(port_var(given, "PGPORT")?).or(url.as_ref().and_then(url::Url::port)).unwrap_or(PORT);
    let users = names(given.get("PGUSER"), url.as_ref().map(url::Url::username))?;
    let databases = names(given.get("PGDATABASE"), url.as_ref().map(|url| url.path().trim_start_matches('/')))?;
    let [user, database] = [&users, &databases].map(|names| names.first().map_or(OWN, String::as_str));

    let quoted = |name: &String| format!("\"{}\"", name.replace('"', "\"\""));
    let roles = users.iter().filter(|user| *user != OWN).map(|it| format!("CREATE USER {} SUPERUSER\n", quoted(it)));
    let new = databases.iter().filter(|database| ![OWN, "template1"].contains(&database.as_str()));
    let sql: String = roles.chain(new.map(|it| format!("CREATE DATABASE {}\n", quoted(it)))).collect();

    let encoded = |name| utf8_percent_encode(name, NON_ALPHANUMERIC).to_string().replace("%5F", "_");
    let number = port.to_string();
    Ok(Known {
        argv: words(&["/bin/sh", "-ec", SCRIPT, OWN, &text(&bin), &number, &sql]),
        ready: Some(words(&[&text(&bin.join("pg_isready")), "-h", "127.0.0.1", "-p", &number, "-U", OWN, "-d", OWN])),
        port,
        env: vec![
            ("DATABASE_URL", format!("postgresql://{}@127.0.0.1:{port}/{}", encoded(user), encoded(database))),
            ("PGHOST", "127.0.0.1".to_owned()),
            ("PGPORT", number),
            ("PGUSER", user.to_owned()),
            ("PGDATABASE", database.to_owned()),
        ],
        program: bin.join("postgres"),
    })
}

/// The names in a variable and in a part of the URL.
fn names(var: Option<&String>, in_url: Option<&str>) -> Result<Vec<String>> {
    let in_url = in_url.map(|part| percent_decode_str(part).decode_utf8_lossy().into_owned());
    let mut names = Vec::new();
    push_new(&mut names, var.cloned().into_iter().chain(in_url).filter(|name| !name.is_empty()));
    // A line break would end the statement that creates it.
    match names.iter().find(|name| name.contains(char::is_control)) {
        Some(name) => Err(bad(
            format!("{name:?} cannot be the name of a PostgreSQL user or database."),
            "Take the control character out of PGUSER, PGDATABASE or DATABASE_URL.",
        )),
        None => Ok(names),
    }
}

/// The server's folder: on `PATH`, else the newest of Debian's and the RPMs', else in conda.
fn find(host: &Host) -> Option<PathBuf> {
    let on_path = host.which("postgres").ok().and_then(|program| Some(real(&program).parent()?.to_owned()));
    let rpms = entries(Path::new("/usr")).into_iter().filter(|dir| name(dir).starts_with("pgsql-"));
    let mut packaged: Vec<_> = entries(Path::new("/usr/lib/postgresql")).into_iter().chain(rpms).collect();
    let major = |dir: &Path| name(dir).trim_start_matches("pgsql-").split('.').next()?.parse::<u32>().ok();
    packaged.sort_by_key(|dir| Reverse(major(dir)));
    let mut dirs = on_path.into_iter().chain(packaged.iter().map(|dir| dir.join("bin"))).chain(host.conda_bins());
    dirs.find(|dir| ["postgres", "initdb", "pg_isready"].iter().all(|program| dir.join(program).is_file()))
}
