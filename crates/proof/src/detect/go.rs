use super::{Kind, commands, is_named};

pub const KIND: Kind = Kind {
    reads: |_| false,
    declares_dependencies: |path| is_named(path, &["go.mod", "go.sum", "go.work", "go.work.sum"]),
    detect: |project| project.has("go.mod").then(|| commands("go mod download", "go test ./...")),
};
