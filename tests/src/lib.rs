//! End-to-end tests against the real binaries and the real window.
