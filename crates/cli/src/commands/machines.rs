//! The list of other machines.

use darn_model::Result;
use darn_protocol::methods as api;

use super::Context;
use crate::{args::Machine, render::machines as render};

pub async fn machine(cx: &Context, command: Machine) -> Result<()> {
    match command {
        Machine::Add { target, name, program } => {
            cx.show(api::AddMachine { target, name, program }, render::added).await
        }
        Machine::List => cx.show(api::ListMachines { connect: Some(true) }, |all| render::list(all)).await,
        Machine::Use { name, place } => {
            cx.show(api::AssignMachine { repo: place.resolve()?, name }, |all| render::list(all)).await
        }
        Machine::Remove { name } => cx.show(api::RemoveMachine { name }, render::removed).await,
    }
}
