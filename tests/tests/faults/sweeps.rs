//! The journey, with a fault at every point. The quick form meets them all in one journey, and the long form takes a
//! journey for each.

use std::{
    collections::HashSet,
    sync::{Arc, Mutex},
};

use darn_tests::{Fault, World, read, write};

use crate::{
    is_long,
    journey::{Journey, world},
};

/// Returns the points that the supervisor came to.
fn with_kills(only: Option<&str>) -> Vec<String> {
    let world = world();
    write(world.path("faults/passed"), "");
    only.inspect(|point| write(world.path("faults/only"), point));
    world.set_var("DARN_FAULTS", world.path("faults"));
    Journey::take(&world, || {});
    let passed: Vec<_> = read(world.path("faults/passed")).lines().map(str::to_owned).collect();
    let starts = read(world.path("darn/logs/supervisor.log")).matches("starting").count();
    let kills = passed.iter().filter(|point| only.is_none_or(|only| only == *point)).count();
    assert!(starts > kills, "{starts} supervisors for {kills} kills");
    passed
}

#[test]
fn killed_before_and_after_every_step_and_effect_the_run_ends_as_it_would_have() {
    let points = with_kills(None);
    for kind in ["before the step", "after the step", "at the start", "at the end", "before action"] {
        let count = points.iter().filter(|point| point.starts_with(kind)).count();
        assert!(count >= 5, "{count} points {kind}: {points:#?}");
    }
    println!("Killed at {} points.", points.len());
    if is_long() {
        with_kills(Some("")).iter().for_each(|point| drop(with_kills(Some(point))));
    }
}

/// Fails each call the first time that a leg of the journey makes it, or only the call with this number. Returns how
/// many calls there were.
fn with_failures(fault: &Fault, only: Option<usize>) -> usize {
    let world: World = world();
    if *fault == Fault::Stall {
        world.set_var("DARN_FAULTS_TIME_LIMIT", "1s");
    }
    let calls = Arc::new(Mutex::new((HashSet::new(), 0)));
    let (own, planned) = (calls.clone(), fault.clone());
    world.forge.fail_when(move |method, path, body| {
        let (is_call, (seen, count)) = (path.starts_with("/api/"), &mut *own.lock().unwrap());
        // git waits two minutes for a silent server.
        let fits = is_call || planned != Fault::Stall || only.is_some();
        let is_new = fits && seen.insert((method.to_owned(), path.to_owned(), is_call.then(|| body.to_owned())));
        *count += usize::from(is_new);
        (is_new && only.is_none_or(|only| only == *count)).then(|| planned.clone())
    });
    let errors = Journey::take(&world, || calls.lock().unwrap().0.clear()).errors;
    let count = calls.lock().unwrap().1;
    assert!(only.is_some() || (count >= 20 && !errors.is_empty()), "{count} calls, and {errors:?}");
    count
}

fn sweep(fault: Fault) {
    let calls = with_failures(&fault, None);
    println!("{fault:?} at {calls} calls.");
    (1..=calls).filter(|_| is_long()).for_each(|only| _ = with_failures(&fault, Some(only)));
}

#[test]
fn every_call_fails_with_500() {
    sweep(Fault::Status(500));
}

#[test]
fn every_call_runs_out_of_time() {
    sweep(Fault::Stall);
}

#[test]
fn every_call_meets_a_rate_limit() {
    sweep(Fault::SecondaryRateLimit { seconds: 1 });
}

#[test]
fn every_call_succeeds_and_loses_its_reply() {
    sweep(Fault::DropReply);
}
