//! The servers that a repository's tests need. The sandbox knows which of them can start without a command.

use darn_model::{Result, launch::Service};

use crate::{
    table::{Field, Table},
    values::shell_command,
};

/// A list of names, or a table for each. They keep the file's order, since one may need another.
pub fn read(field: &Field) -> Result<Vec<Service>> {
    let mut entries = Vec::new();
    if field.is_table() {
        let mut fields = field.fields()?;
        fields.sort_by_key(|(_, field)| field.offset());
        for (name, field) in fields {
            entries.push(field.table(|table| service(name, &field, table))?);
        }
    } else {
        entries = field.list(named)?;
    }
    let mut services = Vec::new();
    for entry in entries {
        if !services.contains(&entry) {
            services.push(entry);
        }
    }
    Ok(services)
}

fn named(field: &Field) -> Result<Service> {
    if !field.is_text() {
        let hint = "Write `services = [\"postgres\"]`, or give each service a `[services.NAME]` table.";
        return Err(field.error("has an entry that is not a name.", hint));
    }
    Ok(Service { name: field.word()?.to_lowercase(), ..Service::default() })
}

fn service(name: &str, field: &Field, table: &mut Table) -> Result<Service> {
    let mut script = |key| Ok::<_, darn_model::Error>(table.get(key, shell_command)?.filter(|text| !text.is_empty()));
    let (command, ready) = (script("command")?, script("ready")?);
    let port = table.get("port", port)?;
    if command.is_some() && ready.is_none() && port.is_none() {
        return Err(field.error("does not say when it is ready.", "Give it a `port`, or a `ready` command."));
    }
    Ok(Service { name: name.to_owned(), command, ready, port })
}

fn port(field: &Field) -> Result<u16> {
    let port = field.scalar().ok().and_then(|text| text.trim().parse().ok());
    port.filter(|port| *port != 0)
        .ok_or_else(|| field.error("must be a whole number from 1 to 65535.", "Write it as in `port = 5432`."))
}
