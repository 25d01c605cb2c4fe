#![allow(clippy::unwrap_used)]

mod bad_input;
mod demo;
mod flow;
mod guards;
mod issues;
mod keeping;
mod local;
mod real_project;
mod recovery;
mod window;
