//! Coding agents behind one interface.
