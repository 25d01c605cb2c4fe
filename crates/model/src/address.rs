//! The addresses that belong to this machine or its link, which outside code must not reach unasked.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// Cloud metadata services that are outside the link-local ranges.
const METADATA: [IpAddr; 2] =
    [IpAddr::V4(Ipv4Addr::new(100, 100, 100, 200)), IpAddr::V6(Ipv6Addr::new(0xfd00, 0xec2, 0, 0, 0, 0, 0, 0x254))];

/// Private ranges are not local: mirrors live there.
pub fn is_local_address(address: IpAddr) -> bool {
    let address = address.to_canonical();
    let on_link = match address {
        IpAddr::V4(v4) => v4.is_link_local() || v4.is_broadcast() || v4.octets()[0] == 0,
        IpAddr::V6(v6) => v6.is_unicast_link_local() || v6.is_unspecified(),
    };
    on_link || address.is_loopback() || address.is_multicast() || METADATA.contains(&address)
}
