//! Starts a service inside the sandbox, and waits until it is ready.

use std::{
    collections::VecDeque,
    ffi::OsStr,
    io::{self, Read},
    net::{IpAddr, Ipv4Addr, Ipv6Addr, TcpStream},
    os::unix::process::CommandExt,
    process::{Child, Command, Stdio},
    sync::Arc,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use parking_lot::Mutex;

use super::Server;
use crate::run::shell_status;

/// How many bytes of output are kept, for the message.
const TAIL: usize = 4 << 10;
const PAUSE: Duration = Duration::from_millis(20);
const CONNECT_LIMIT: Duration = Duration::from_secs(1);
/// How long a process that has ended gets to close its output. What it started may hold that open.
const DRAIN_LIMIT: Duration = Duration::from_secs(1);

/// Makes a command with the program's environment.
type Commands<'a> = &'a dyn Fn(&OsStr) -> Command;

impl Server {
    /// The service is left running. An error is the whole message for the user.
    pub(crate) fn start(&self, commands: Commands) -> Result<(), String> {
        let failed = |cause: &str| format!("darn: the service `{}` did not become ready: {cause}.\n", self.name);
        // Otherwise the other server would answer for this one.
        if let Some(port) = self.port.filter(|&port| is_open(port)) {
            return Err(failed(&format!("port {port} is already in use in the sandbox")));
        }
        let mut server =
            Process::spawn(commands, &self.argv).map_err(|cause| failed(&format!("it could not start: {cause}")))?;
        let mut last_check = None;
        let cause = match self.wait(commands, &mut server, &mut last_check) {
            Ok(None) => return Ok(()),
            Ok(Some(cause)) => cause,
            Err(cause) => format!("it could not be checked: {cause}"),
        };
        let checked = last_check.map(|mut check| check.output("The last check's output")).unwrap_or_default();
        Err(failed(&cause) + &checked + &server.output("The end of its output"))
    }

    /// Why the service is not ready, if it is not.
    fn wait(
        &self,
        commands: Commands,
        server: &mut Process,
        last_check: &mut Option<Process>,
    ) -> io::Result<Option<String>> {
        let started = Instant::now();
        let mut check = None;
        loop {
            // Status 0 may mean that it went into the background.
            let ended = server.child.try_wait()?;
            if let Some(status) = ended.filter(|status| !status.success()) {
                return Ok(Some(format!("it ended with status {}", shell_status(status))));
            }
            match (&self.ready, &mut check) {
                (None, _) if self.port.is_none_or(is_open) => return Ok(None),
                (None, _) => {}
                (Some(ready), None) => check = Some(Process::spawn(commands, ready)?),
                (Some(_), Some(running)) => match running.child.try_wait()? {
                    Some(status) if status.success() => return Ok(None),
                    Some(_) => *last_check = check.take(),
                    None => {}
                },
            }
            if started.elapsed() >= self.limit {
                let sign = match (&self.ready, self.port) {
                    (None, Some(port)) => format!("port {port} took no connection"),
                    _ => "its `ready` command did not succeed".to_owned(),
                };
                let ended = if ended.is_some() { "it ended with status 0, and " } else { "" };
                return Ok(Some(format!("{ended}{sign} within {:?}", self.limit)));
            }
            // A slow server is checked less often, which leaves it the processor.
            thread::sleep((started.elapsed() / 20).clamp(PAUSE, PAUSE * 10));
        }
    }
}

fn is_open(port: u16) -> bool {
    let addresses: [IpAddr; 2] = [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()];
    // A connection to a closed port can, by chance, start from that port and so reach itself.
    let is_real = |stream: TcpStream| stream.local_addr().is_ok_and(|own| own.port() != port);
    addresses.into_iter().any(|ip| TcpStream::connect_timeout(&(ip, port).into(), CONNECT_LIMIT).is_ok_and(is_real))
}

/// A process whose output is read for as long as the sandbox lives, so that it never waits to write.
struct Process {
    child: Child,
    tail: Arc<Mutex<VecDeque<u8>>>,
    reader: JoinHandle<()>,
}

impl Process {
    fn spawn(commands: Commands, argv: &[String]) -> io::Result<Self> {
        let (program, args) = argv.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let (mut output, writer) = io::pipe()?;
        let mut command = commands(program.as_ref());
        // In a group of its own, it outlives a test script's `kill 0`.
        command.args(args).process_group(0).stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        let child = command.spawn()?;
        let tail = Arc::new(Mutex::new(VecDeque::new()));
        let kept = tail.clone();
        let reader = thread::Builder::new().spawn(move || {
            let mut buffer = [0; 16 << 10];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                let mut kept = kept.lock();
                kept.extend(&buffer[..count]);
                let excess = kept.len().saturating_sub(TAIL);
                kept.drain(..excess);
            }
        })?;
        Ok(Self { child, tail, reader })
    }

    /// Empty if it printed nothing.
    fn output(&mut self, heading: &str) -> String {
        let started = Instant::now();
        let has_ended = self.child.try_wait().is_ok_and(|status| status.is_some());
        while has_ended && !self.reader.is_finished() && started.elapsed() < DRAIN_LIMIT {
            thread::sleep(PAUSE);
        }
        let mut tail = self.tail.lock();
        match String::from_utf8_lossy(tail.make_contiguous()).trim() {
            "" => String::new(),
            text => format!("{heading}:\n{text}\n"),
        }
    }
}
