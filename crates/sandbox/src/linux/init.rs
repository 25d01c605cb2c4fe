//! Darn's own program on either side of bubblewrap.
//!
//! The *keeper* is the process that the caller holds, and dies with the supervisor. bubblewrap dies with the keeper,
//! and the *init*, process 1 of the sandbox, dies with bubblewrap and takes every other process along. But bubblewrap
//! arms those deaths only part-way through its start, so a kill that comes earlier would be missed. The keeper
//! therefore holds a pipe open, and the init starts the program only if it still is.

use std::{
    collections::BTreeMap,
    env,
    ffi::{OsStr, OsString},
    fs::File,
    io::{self, ErrorKind, Read, Seek, Write},
    net::{Ipv4Addr, Shutdown, TcpListener, TcpStream},
    os::{
        fd::AsRawFd,
        unix::{
            net::UnixStream,
            process::{CommandExt, ExitStatusExt},
        },
    },
    path::{Path, PathBuf},
    process::{Command, ExitCode, ExitStatus},
    thread,
    time::Duration,
};

use darn_model::launch::COMMAND_SHELL;
use rustix::{
    fs::{MemfdFlags, Mode, OFlags, memfd_create},
    io::{Errno, FdFlags, fcntl_setfd},
    process::{
        DumpableBehavior, Pid, Signal, WaitOptions, getppid, set_dumpable_behavior, set_parent_process_death_signal,
        wait,
    },
};
use serde::de::DeserializeOwned;

use super::{
    PROXY_DIR, calls,
    commands::{self, COMMAND_SH, Commands},
    expose, layers, limits, room, session,
};
use crate::{
    backend::{EXPOSE, ResourceLimits, SESSION},
    paths::entries,
    proxy::socket_port,
    run::shell_status,
    services::{SERVICE_FAILED, Server},
};

pub(super) const KEEPER: &str = "keeper";
pub(super) const INSIDE: &str = "inside";
/// Marks the program's variables, so that one such as `LD_PRELOAD` has no effect outside the sandbox.
pub(super) const ENV_PREFIX: &str = "DARN_SET_";
/// Variables that hold JSON: the services to start, the files for the keeper to hand over, and the resource limits.
pub(super) const SERVERS: &str = "DARN_SERVERS";
pub(super) const SECRET_FILES: &str = "DARN_SECRET_FILES";
pub(super) const LIMITS: &str = "DARN_LIMITS";
/// The folder that the keepers share.
pub(super) const KEEPERS: &str = "DARN_KEEPERS";
const LIFELINE: &str = "DARN_LIFELINE";

/// Runs a sandbox's keeper or init. `args` are those after [`crate::INIT_ARG`]. Call it before any thread is started.
///
/// The status is the program's, as a shell reports it: 128 + N for signal N, 127 if it is missing and 126 if it cannot
/// run. 125 means that the sandbox itself failed, and [`SERVICE_FAILED`] that a service did.
pub fn init_main(args: Vec<OsString>) -> ExitCode {
    let status = match &args[..] {
        [role, parent, bwrap, args @ ..] if role == KEEPER => run_keeper(parent, bwrap, args),
        [role, paths @ ..] if role == layers::HOLDER => Ok(layers::hold(paths)),
        [role, program, args @ ..] if role == INSIDE => run_inside(program, args),
        [role, program, args @ ..] if role == SESSION => {
            session::lead().map(|()| could_not_run(program, &Command::new(program).args(args).exec()))
        }
        [role, program, args @ ..] if role == EXPOSE => expose::start().map(|()| {
            Command::new(program).args(args).status().map_or_else(|cause| could_not_run(program, &cause), shell_status)
        }),
        // These are scripts whose interpreter is this program, so their path comes first.
        [script, args @ ..] if script == COMMAND_SHELL || script == COMMAND_SH => {
            commands::shell(script, args).map(|mut shell| could_not_run(script, &shell.exec()))
        }
        _ => Err(io::Error::other("this command is for Darn's own use")),
    };
    ExitCode::from(status.unwrap_or_else(|cause| {
        _ = writeln!(io::stderr(), "darn: the sandbox could not start: {cause}");
        125
    }))
}

fn run_keeper(parent: &OsStr, bwrap: &OsStr, args: &[OsString]) -> io::Result<u8> {
    // First, since a change of credentials disarms the signal.
    layers::enter()?;
    set_parent_process_death_signal(Some(Signal::KILL))?;
    if *parent != *Pid::as_raw(getppid()).to_string() {
        return Err(io::Error::other("the process that asked for it has ended"));
    }
    let (lifeline, _held) = io::pipe()?;
    fcntl_setfd(&lifeline, FdFlags::empty())?;
    let mut command = Command::new(bwrap);
    // bubblewrap copies each into the sandbox's memory, and closes it.
    let filter = in_memory(&calls::filter())?;
    command.args(["--seccomp", &filter.as_raw_fd().to_string()]);
    let mut files = Vec::new();
    for (path, text) in json_var::<BTreeMap<String, String>>(SECRET_FILES)? {
        let file = in_memory(text.as_bytes())?;
        command.args(["--ro-bind-data", &file.as_raw_fd().to_string(), &path]);
        files.push(file);
    }
    command.args(args).env(LIFELINE, lifeline.as_raw_fd().to_string());
    let mut child = command.env_remove(SECRET_FILES).env_remove(KEEPERS).env_remove(layers::HOLDER_ID).spawn()?;
    let memory = json_var::<ResourceLimits>(LIMITS)?.memory;
    room::watch(&child, env::var_os(KEEPERS).unwrap_or_default().into(), memory)?;
    child.wait().map(shell_status)
}

/// A file with no name, which the next program inherits.
fn in_memory(bytes: &[u8]) -> io::Result<File> {
    let mut file = File::from(memfd_create("darn", MemfdFlags::empty())?);
    file.write_all(bytes)?;
    file.rewind()?;
    Ok(file)
}

fn json_var<T: DeserializeOwned>(name: &str) -> io::Result<T> {
    Ok(serde_json::from_str(&env::var(name).map_err(io::Error::other)?)?)
}

fn run_inside(program: &OsStr, args: &[OsString]) -> io::Result<u8> {
    if !keeper_is_alive()? {
        return Err(io::Error::other("it was stopped"));
    }
    limits::enforce(json_var(LIMITS)?)?;
    // Otherwise the program could trace this process and disarm its death.
    set_dumpable_behavior(DumpableBehavior::NotDumpable)?;
    for socket in entries(Path::new(PROXY_DIR)) {
        if let Some(port) = socket_port(&socket) {
            relay(port, socket)?;
        }
    }

    // Confinement holds for a thread, and this one has yet to start the program.
    let services = thread::Builder::new().spawn(start_services)?.join();
    if let Err(message) = services.map_err(|_| io::Error::other("its services could not be started"))?? {
        _ = io::stderr().write_all(message.as_bytes());
        return Ok(SERVICE_FAILED as u8);
    }
    let child = match command(program).args(args).spawn() {
        Ok(child) => Pid::from_child(&child),
        Err(cause) => return Ok(could_not_run(program, &cause)),
    };
    // Process 1 also inherits every orphan.
    loop {
        match wait(WaitOptions::empty()) {
            Ok(Some((pid, status))) if pid == child => return Ok(shell_status(ExitStatus::from_raw(status.as_raw()))),
            Ok(_) | Err(Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
    }
}

/// Beside an agent, services start as its commands do. The inner error is a service's, for the user.
fn start_services() -> io::Result<Result<(), String>> {
    let commands = Commands::load()?;
    if commands.is_some() {
        commands::confine()?;
    }
    let service = |program: &OsStr| {
        let mut service = command(program);
        if let Some(commands) = &commands {
            commands.apply(&mut service);
        }
        service
    };
    Ok(json_var::<Vec<Server>>(SERVERS)?.iter().try_for_each(|server| server.start(&service)))
}

/// A command with the program's environment.
fn command(program: &OsStr) -> Command {
    let mut command = Command::new(program);
    command.env_remove(LIFELINE).env_remove(SERVERS).env_remove(LIMITS);
    for (marked, value) in env::vars_os() {
        if let Some(name) = marked.to_str().and_then(|marked| marked.strip_prefix(ENV_PREFIX)) {
            command.env_remove(&marked).env(name, value);
        }
    }
    command
}

fn could_not_run(program: &OsStr, cause: &io::Error) -> u8 {
    _ = writeln!(io::stderr(), "darn: could not run {} in the sandbox: {cause}", program.display());
    if cause.kind() == ErrorKind::NotFound { 127 } else { 126 }
}

fn keeper_is_alive() -> io::Result<bool> {
    let path = format!("/proc/self/fd/{}", env::var(LIFELINE).map_err(io::Error::other)?);
    let pipe = rustix::fs::open(path, OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?;
    Ok(File::from(pipe).read(&mut [0]).is_err_and(|cause| cause.kind() == ErrorKind::WouldBlock))
}

/// Passes connections to a loopback port on to one of the proxy's sockets.
fn relay(port: u16, socket: PathBuf) -> io::Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    thread::Builder::new().spawn(move || {
        for client in listener.incoming() {
            let socket = socket.clone();
            if client.and_then(|client| thread::Builder::new().spawn(move || connect(&client, &socket))).is_err() {
                // Out of files or threads, until some connection ends.
                thread::sleep(Duration::from_millis(50));
            }
        }
    })?;
    Ok(())
}

fn connect(client: &TcpStream, socket: &Path) -> io::Result<()> {
    join(client, &UnixStream::connect(socket)?)
}

/// Copies in both directions, until both have ended.
pub(super) fn join(client: &TcpStream, proxy: &UnixStream) -> io::Result<()> {
    client.set_nodelay(true)?;
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, || {
            pump(client, proxy);
            _ = proxy.shutdown(Shutdown::Write);
        })?;
        pump(proxy, client);
        client.shutdown(Shutdown::Write)
    })
}

/// Not `io::copy`, whose `splice` can hold a socket's lock while it waits, and so stall the other direction.
fn pump(mut from: impl Read, mut to: impl Write) {
    let mut buffer = vec![0; 64 << 10];
    while let Ok(count @ 1..) = from.read(&mut buffer)
        && to.write_all(&buffer[..count]).is_ok()
    {}
}
