//! Services, with the real PostgreSQL and Redis.

use std::{fs::File, time::Duration};

use darn_model::{
    Code,
    launch::{HOME_DIR, Mount, REPO_DIR, Service},
};
use darn_sandbox::{Policy, SERVICE_FAILED};

use crate::support::{Machine, run, sh, shell, until};

fn known(name: &str) -> Service {
    Service { name: name.into(), ..Service::default() }
}

fn own(command: &str, ready: &str) -> Service {
    Service { command: Some(command.into()), ready: Some(ready.into()), ..known("queue") }
}

/// Every folder that a service could write to outlives the sandbox.
fn policy(machine: &Machine, services: Vec<Service>, env: &[(&str, &str)]) -> Policy {
    let kept = [("repo", REPO_DIR), ("kept/home", HOME_DIR), ("kept/tmp", "/tmp")];
    let mounts = kept.map(|(dir, target)| Mount::write(machine.dir(dir), target)).into();
    let env = env.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Policy { mounts, env, services, ..Policy::default() }
}

#[tokio::test]
async fn postgres_and_redis_start_empty_every_time() {
    let machine = Machine::new();
    let (sandbox, policy) = (machine.sandbox().await, policy(&machine, vec![known("postgres"), known("redis")], &[]));
    let script = r#"
        psql -qAt -c 'create table seen (word text)' -c "insert into seen values ('é')" -c checkpoint
        psql -qAt "$DATABASE_URL" -c 'select count(*), upper(min(word)) from seen' -c 'show fsync'
        redis-cli -u "$REDIS_URL" incr starts; redis-cli save
        echo $PGHOST $PGPORT $PGUSER $PGDATABASE; ls -A"#;
    for _ in 0..2 {
        assert_eq!(sh(&sandbox, &policy, script).await, "1|É\noff\n1\nOK\n127.0.0.1 5432 postgres postgres");
    }
}

#[tokio::test]
async fn postgres_has_the_user_database_and_port_that_the_variables_name() {
    let machine = Machine::new();
    let url = "postgres://shop%20app:unchecked@localhost:5544/shop-test";
    let odd = "a\"; drop $(b)";
    let policy = policy(&machine, vec![known("PostgreSQL")], &[("DATABASE_URL", url), ("PGDATABASE", odd)]);
    let script = r#"ask='select user, current_database(), inet_server_port()'
        echo "$DATABASE_URL"; psql -At "$DATABASE_URL" -c "$ask"; psql -At -c "$ask""#;
    let expected = format!("{url}\nshop app|shop-test|5544\nshop app|{odd}|5544");
    assert_eq!(sh(&machine.sandbox().await, &policy, script).await, expected);
}

#[tokio::test]
async fn services_start_in_order_stay_silent_and_end_with_the_sandbox() {
    let machine = Machine::new();
    let lock = machine.file("repo/lock", "");
    // More output than a pipe holds, from a server that puts itself in the background.
    let noisy = "flock lock sh -c 'seq 200000; seq 200000 >&2; redis-cli -p 7000 set up $WORD; sleep 600' &";
    let services = vec![
        Service { port: Some(7000), ..known("redis") },
        own(noisy, "echo checking; cat; redis-cli -p 7000 get up | grep ."),
    ];
    let policy = policy(&machine, services, &[("WORD", "ready")]);
    let script = "redis-cli -u $REDIS_URL get up; flock -n lock true || echo held; env | grep DARN_; exit 4";
    assert_eq!(run(&machine.sandbox().await, &policy, shell(script)).await, (4, "ready\nheld".into()));
    until(|| File::open(&lock).unwrap().try_lock().is_ok()).await;
}

#[tokio::test]
async fn a_service_that_fails_is_explained_and_the_program_is_not_run() {
    let machine = Machine::new();
    let sandbox = machine.sandbox().await;
    let on_port = |command: &str| Service { ready: None, port: Some(6379), ..own(command, "") };
    let brief = Some(Duration::from_millis(200));
    let cases = [
        (vec![own("seq 99999; echo no licence >&2; exit 3", "false")], None, "it ended with status 3.", "no licence"),
        (vec![on_port("no-such-server")], None, "it ended with status 127.", "not found"),
        (vec![on_port("sleep 600")], brief, "port 6379 took no connection within 200ms.", ""),
        (vec![own("sleep 600", "sleep 600")], brief, "its `ready` command did not succeed within 200ms.", ""),
        (vec![known("redis"), on_port("sleep 600")], None, "port 6379 is already in use in the sandbox.", ""),
    ];
    for (services, service_limit, cause, end) in cases {
        let policy = Policy { service_limit, ..policy(&machine, services, &[]) };
        let (status, output) = run(&sandbox, &policy, shell("touch ran")).await;
        assert_eq!(status, SERVICE_FAILED, "{output}");
        assert!(output.starts_with(&format!("darn: the service `queue` did not become ready: {cause}")), "{output}");
        assert!(output.ends_with(end) && output.len() < 5000, "{output}");
        assert!(!machine.path("repo/ran").exists());
    }
}

#[tokio::test]
async fn a_badly_described_service_is_refused_before_anything_starts() {
    let machine = Machine::new();
    let sandbox = machine.sandbox().await;
    for name in ["postgres", "postgresql", "redis"] {
        sandbox.check_services(&[known(name)]).unwrap();
    }
    let unknown = sandbox.check_services(&[known("postgress")]).unwrap_err();
    assert!(unknown.message.contains("`postgress`") && unknown.hint.contains("postgres, postgresql, redis"));
    for (service, env) in [
        (known(""), ("A", "")),
        (own("serve", " "), ("A", "")),
        (Service { port: Some(0), ..known("redis") }, ("A", "")),
        (known("postgres"), ("PGPORT", "70000")),
        (known("postgres"), ("PGUSER", "a\nb")),
    ] {
        let launcher = sandbox.launcher(policy(&machine, vec![service], &[env]));
        assert_eq!(launcher.command(shell(":")).unwrap_err().code, Code::BadService);
    }
}
