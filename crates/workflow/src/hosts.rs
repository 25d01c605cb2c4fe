//! The hosts that a run's agent may reach.

use darn_model::{Code, Error, LogItem, Remedy, Result, Warning, WarningKind, address::is_local_address};

use crate::{outcome::Outcome, transition::Transition};

/// A program can ask for any number of hosts; a run remembers this many.
const MAX_REMEMBERED: usize = 20;

pub(crate) fn blocked(next: &mut Transition, host: String) {
    let text = format!("The sandbox refused a connection to `{host}`.");
    let warning = Warning::new(WarningKind::BlockedHost { host: host.clone() }, text);
    let warnings = &mut next.run.warnings;
    let blocked = warnings.iter().filter(|other| matches!(other.kind, WarningKind::BlockedHost { .. })).count();
    if !warnings.contains(&warning) && blocked < MAX_REMEMBERED {
        warnings.push(warning);
        next.say(LogItem::Blocked { host });
    }
}

/// The host's name in lower case.
pub fn checked_host(host: &str) -> Result<String> {
    let host = host.trim().to_ascii_lowercase();
    let plain = |c: char| c.is_ascii_alphanumeric() || "-._:[]".contains(c);
    if host.is_empty() || host.len() > 260 || !host.chars().all(plain) {
        let message = format!("`{}` is not a host name.", crate::text::clip(&host, 80));
        return Err(Error::new(Code::BadHost, message, "Give the name alone, as in `example.org`."));
    }
    let name = host
        .rsplit_once(':')
        .filter(|(name, _)| !name.contains(':') || name.ends_with(']'))
        .map_or(&*host, |(name, _)| name);
    let local = match name.trim_matches(['[', ']']).parse() {
        Ok(address) => is_local_address(address),
        Err(_) => name == "localhost" || name.ends_with(".localhost"),
    };
    if local {
        let hint = "Name it, with its port, under `sandbox.allow_local` in the settings.";
        let message = format!("`{host}` is local to this machine, so one click cannot open it.");
        return Err(Error::new(Code::BadHost, message, hint).with(Remedy::EditSettings));
    }
    Ok(host)
}

pub(crate) fn allow(next: &mut Transition, host: &str) -> Result<Outcome> {
    let host = checked_host(host)?;
    next.run.warnings.retain(|other| other.kind != WarningKind::BlockedHost { host: host.clone() });
    if !next.run.workspace.hosts.contains(&host) {
        next.note(format!("You allowed `{host}`."));
        next.run.workspace.hosts.push(host);
    }
    Ok(Outcome::Waiting)
}
