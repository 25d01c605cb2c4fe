//! A client of the supervisor's socket.

use std::{
    io::{BufRead, BufReader, Write},
    os::unix::net::UnixStream,
    time::Duration,
};

use serde_json::{Value, json};

use crate::World;

pub struct Wire {
    stream: BufReader<UnixStream>,
    last_id: u64,
}

impl Wire {
    pub fn connect(world: &World) -> Self {
        world.supervisor();
        let stream = UnixStream::connect(world.path("darn/darn.sock")).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Self { stream: BufReader::new(stream), last_id: 0 }
    }

    pub fn window(world: &World) -> Self {
        let mut wire = Self::connect(world);
        wire.call("subscribe", json!({"window": true}));
        wire
    }

    pub fn send(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        writeln!(self.stream.get_mut(), "{}", json!({"id": self.last_id, "method": method, "params": params})).unwrap();
        self.last_id
    }

    /// The reply. Events that come before it are lost.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.next(|line| line["id"] == id)
    }

    pub fn event(&mut self, mut wanted: impl FnMut(&Value) -> bool) -> Value {
        self.next(|line| !line["event"].is_null() && wanted(&line["event"]))["event"].take()
    }

    pub fn next(&mut self, wanted: impl FnMut(&Value) -> bool) -> Value {
        (&mut self.stream).lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).find(wanted).unwrap()
    }
}
