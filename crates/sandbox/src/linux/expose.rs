//! The sandbox's end of [`crate::Forward`].

use std::{
    collections::BTreeSet,
    fs,
    io::{self, Read, Write},
    net::{IpAddr, Ipv4Addr, Ipv6Addr, TcpStream},
    os::unix::net::UnixStream,
    path::Path,
    thread,
    time::Duration,
};

use super::init::join;
use crate::forward::{FORWARD_DIR, MOST_PORTS, PORTS_SOCKET, STREAMS_SOCKET};

const LOOK_EVERY: Duration = Duration::from_millis(200);
const LISTEN: &str = "0A";

/// Call it before the program starts: what listens already is the proxy's or a service's, and stays inside.
pub(super) fn start() -> io::Result<()> {
    let (before, outside) = (listening(), UnixStream::connect(Path::new(FORWARD_DIR).join(PORTS_SOCKET))?);
    thread::Builder::new().spawn(move || report(&before, outside))?;
    thread::Builder::new().spawn(serve).map(drop)
}

/// Each report is a count, and then that many ports.
fn report(before: &BTreeSet<u16>, mut outside: UnixStream) -> io::Result<()> {
    let mut told = Vec::new();
    loop {
        let ports: Vec<u16> = listening().difference(before).copied().take(MOST_PORTS).collect();
        if ports != told {
            outside.write_all(&[ports.len() as u8])?;
            ports.iter().try_for_each(|port| outside.write_all(&port.to_be_bytes()))?;
            told = ports;
        }
        thread::sleep(LOOK_EVERY);
    }
}

/// Keeps one connection waiting. The other end uses it by naming a port.
fn serve() -> io::Result<()> {
    loop {
        let (mut outside, mut port) = (UnixStream::connect(Path::new(FORWARD_DIR).join(STREAMS_SOCKET))?, [0; 2]);
        if outside.read_exact(&mut port).is_ok() {
            let own: [IpAddr; 2] = [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into()];
            let addresses = own.map(|address| (address, u16::from_be_bytes(port)).into());
            _ = thread::Builder::new().spawn(move || join(&TcpStream::connect(&addresses[..])?, &outside));
        }
    }
}

fn listening() -> BTreeSet<u16> {
    let tables = ["/proc/net/tcp", "/proc/net/tcp6"].map(|table| fs::read_to_string(table).unwrap_or_default());
    let port = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, local, _, LISTEN, ..] => u16::from_str_radix(local.rsplit(':').next()?, 16).ok(),
        _ => None,
    };
    tables.iter().flat_map(|table| table.lines()).filter_map(port).collect()
}
