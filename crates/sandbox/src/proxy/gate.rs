//! Decides which hosts and addresses a sandbox may reach, and remembers the outcome.

use std::{collections::BTreeSet, fmt, net::IpAddr};

use darn_model::address::{destination, is_local_address, is_private_address};
use http::{StatusCode, uri::Authority};
use if_addrs::IfAddr;
use parking_lot::Mutex;
use tokio::sync::mpsc;

use super::{Access, Refusal};

/// How many refused hosts are reported, and how many used ones are remembered.
const MAX_HOSTS: usize = 1024;

/// The ports that a host is allowed on when it is named without one.
const WEB_PORTS: [u16; 2] = [80, 443];

/// Top-level names that only private networks use.
const PRIVATE_DOMAINS: &[&str] = &["arpa", "corp", "home", "internal", "intranet", "lan", "local", "localdomain"];

/// A host in one spelling: lower case, no final dot, addresses in their usual form.
#[derive(Clone)]
pub(super) struct Target {
    pub host: url::Host,
    pub port: u16,
}

impl Target {
    pub fn new(host: &str, port: u16) -> Option<Self> {
        Some(Self { host: parse_host(host)?, port })
    }

    /// Whether it is local by its spelling alone.
    pub fn is_named_local(&self) -> bool {
        match &self.host {
            url::Host::Domain(name) => name == "localhost" || name.ends_with(".localhost"),
            url::Host::Ipv4(address) => is_local_address((*address).into()),
            url::Host::Ipv6(address) => is_local_address((*address).into()),
        }
    }

    /// Whether it is private by its spelling alone. Often only the user's own proxy can look such a name up.
    fn is_named_private(&self) -> bool {
        let url::Host::Domain(name) = &self.host else { return false };
        name.rsplit_once('.').is_none_or(|(_, top)| PRIVATE_DOMAINS.contains(&top))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

fn parse_host(host: &str) -> Option<url::Host> {
    // 253 is the most that DNS allows.
    url::Host::parse(host.strip_suffix('.').unwrap_or(host)).ok().filter(|_| host.len() <= 254)
}

struct Pattern {
    host: url::Host,
    port: Option<u16>,
}

impl Pattern {
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Ok(address) = text.parse() {
            return Some(Self { host: url::Host::Ipv6(address), port: None });
        }
        let authority: Authority = text.parse().ok()?;
        // A mistyped port must not come to mean every port.
        let port = if authority.host() == text { None } else { Some(authority.port_u16()?) };
        Some(Self { host: parse_host(authority.host())?, port })
    }

    fn matches(&self, target: &Target) -> bool {
        self.host == target.host && self.port.map_or(WEB_PORTS.contains(&target.port), |port| port == target.port)
    }
}

pub(super) struct Gate {
    any_host: bool,
    local: Vec<Pattern>,
    /// These may be on a private network.
    registries: Vec<Pattern>,
    refusals: mpsc::Sender<String>,
    hosts: Mutex<Hosts>,
}

#[derive(Default)]
struct Hosts {
    allowed: Vec<Pattern>,
    used: BTreeSet<String>,
    refused: BTreeSet<String>,
}

impl Gate {
    pub fn new(access: Access, allow_local: &[String], registries: &[String]) -> (Self, mpsc::Receiver<String>) {
        let patterns = |hosts: &[String]| hosts.iter().filter_map(|host| Pattern::parse(host)).collect::<Vec<_>>();
        let (any_host, allowed) = match access {
            Access::Record => (true, Vec::new()),
            Access::Allow(hosts) => (false, patterns(&hosts)),
        };
        let (refusals, receiver) = mpsc::channel(MAX_HOSTS);
        let hosts = Mutex::new(Hosts { allowed, ..Hosts::default() });
        (Self { any_host, local: patterns(allow_local), registries: patterns(registries), refusals, hosts }, receiver)
    }

    pub fn allow(&self, host: &str) {
        self.hosts.lock().allowed.extend(Pattern::parse(host));
    }

    pub fn used_hosts(&self) -> Vec<String> {
        self.hosts.lock().used.iter().cloned().collect()
    }

    /// The settings that name a port of this machine's loopback.
    pub fn loopback_targets(&self) -> impl Iterator<Item = Target> {
        let is_loopback =
            |pattern: &&Pattern| matches!(&*pattern.host.to_string(), "localhost" | "127.0.0.1" | "[::1]");
        self.local.iter().filter(is_loopback).filter_map(|it| Some(Target { host: it.host.clone(), port: it.port? }))
    }

    /// A local host that is named without a port is open on all of them.
    fn may_be_local(&self, target: &Target) -> bool {
        self.local.iter().any(|it| it.host == target.host && it.port.is_none_or(|port| port == target.port))
    }

    fn is_named(&self, target: &Target) -> bool {
        self.hosts.lock().allowed.iter().any(|pattern| pattern.matches(target))
    }

    /// Comes after the look-up, for every address of the name: the user's own proxy could pick any of them.
    pub fn check_addresses(&self, target: &Target, addresses: &[IpAddr]) -> Result<(), Refusal> {
        if self.may_be_local(target) {
            return Ok(());
        }
        if addresses.iter().any(|&address| is_local_address(address)) {
            return Err(self.refuse_local(target));
        }
        let may_be_private = self.is_named(target) || self.registries.iter().any(|pattern| pattern.matches(target));
        let is_private = |&address: &IpAddr| is_private_address(address) || is_on_own_network(address);
        if !may_be_private && (target.is_named_private() || addresses.iter().any(is_private)) {
            return Err(self.refuse(target, "is on a private network, and is neither a mirror nor an allowed host"));
        }
        Ok(())
    }

    /// Comes before any look-up, since a name sent to a DNS server can carry data out.
    pub fn check_name(&self, target: &Target) -> Result<(), Refusal> {
        if self.may_be_local(target) {
            return Ok(());
        }
        if target.is_named_local() {
            return Err(self.refuse_local(target));
        }
        let allowed = self.any_host || self.is_named(target);
        if allowed { Ok(()) } else { Err(self.refuse(target, "is not among the hosts that this sandbox may reach")) }
    }

    fn refuse_local(&self, target: &Target) -> Refusal {
        self.refuse(target, "is a loopback or link-local address, which only a setting can allow")
    }

    /// Reports the target as the user would have to allow it.
    fn refuse(&self, target: &Target, reason: &str) -> Refusal {
        let host = if WEB_PORTS.contains(&target.port) { target.host.to_string() } else { target.to_string() };
        let refused = &mut self.hosts.lock().refused;
        if refused.len() < MAX_HOSTS && refused.insert(host.clone()) {
            _ = self.refusals.try_send(host);
        }
        Refusal(StatusCode::FORBIDDEN, format!("{target} {reason}."))
    }

    pub fn record(&self, target: &Target) {
        let used = &mut self.hosts.lock().used;
        if used.len() < MAX_HOSTS {
            used.insert(target.to_string());
        }
    }
}

/// Whether it is this machine's, or a neighbour's. A LAN can have public addresses, and with IPv6 most do.
fn is_on_own_network(address: IpAddr) -> bool {
    let holds = |network: &IfAddr| match (network, destination(address)) {
        (IfAddr::V4(own), IpAddr::V4(other)) => own.ip & own.netmask == other & own.netmask,
        (IfAddr::V6(own), IpAddr::V6(other)) => own.ip & own.netmask == other & own.netmask,
        _ => false,
    };
    if_addrs::get_if_addrs().unwrap_or_default().iter().any(|interface| holds(&interface.addr))
}
