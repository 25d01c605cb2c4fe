//! The database and the run logs.
