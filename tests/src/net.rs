//! Loopback ports and requests.

use std::{
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use reqwest::Client;
use tokio::net::TcpSocket;

/// A loopback port that no other test can be given. It refuses connections until a program is told to listen on it.
pub struct Port(TcpSocket);

impl Port {
    pub fn reserve() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.set_reuseaddr(true).unwrap();
        socket.bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        Self(socket)
    }

    pub fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }
}

/// A client for the stand-ins. Make its requests inside [`crate::block_on`].
pub fn http() -> Client {
    #[allow(deprecated, reason = "ring is the workspace's provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    Client::builder().no_proxy().timeout(Duration::from_secs(120)).build().unwrap()
}
