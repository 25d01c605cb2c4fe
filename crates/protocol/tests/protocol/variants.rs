//! The doc comments of enums' variants. ts-rs leaves them out, so they are read from the source.

use std::{collections::BTreeMap, fs, path::Path};

use heck::ToSnakeCase;

/// For each public enum of the model and the protocol, its variants' comments by their names on the wire.
pub struct VariantDocs(Vec<BTreeMap<String, String>>);

impl VariantDocs {
    pub fn read() -> Self {
        let mut enums = vec![];
        for folder in ["src", "../model/src"] {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
            for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
                let path = entry.unwrap().into_path();
                if path.extension().is_some_and(|extension| extension == "rs") {
                    enums.extend(fs::read_to_string(path).unwrap().split("\npub enum ").skip(1).map(variants));
                }
            }
        }
        Self(enums)
    }

    /// The comments of the enum that has exactly these variants.
    pub fn of(&self, names: &[&str]) -> Vec<&str> {
        let found = self.0.iter().find(|all| all.len() == names.len() && names.iter().all(|&n| all.contains_key(n)));
        names.iter().map(|&name| found.map_or("", |all| &all[name])).collect()
    }
}

fn variants(source: &str) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    let mut doc = vec![];
    let body = source.lines().skip(1).take_while(|line| *line != "}");
    for line in body.filter_map(|line| line.strip_prefix("    ")) {
        if let Some(words) = line.strip_prefix("/// ") {
            doc.push(words);
        } else if line.starts_with(char::is_uppercase) {
            let name = line.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            found.insert(name.to_snake_case(), std::mem::take(&mut doc).join(" "));
        }
    }
    found
}
