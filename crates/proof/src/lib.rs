//! Test runners: detection, results by name, and the test side of a change.
