//! The sandbox and its network proxy.
