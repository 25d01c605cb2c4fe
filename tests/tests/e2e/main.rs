#![allow(clippy::unwrap_used)]

mod bad_input;
mod demo;
mod flow;
mod guards;
mod issues;
mod jobs;
mod keeping;
mod local;
mod naming;
mod preview;
mod real_project;
mod recovery;
mod settings;
mod window;
