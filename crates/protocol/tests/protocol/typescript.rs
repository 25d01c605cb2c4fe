//! The API as TypeScript declarations.

use crate::api::{Api, Signature};

/// The contents of `ui/src/host/generated.ts`.
pub fn declarations(api: &Api) -> String {
    let mut text = "// Generated from crates/protocol by scripts/bindings. Do not edit.\n\n".to_owned();
    for declaration in api.types.values() {
        text += &format!("{}export {}\n\n", declaration.comment, declaration.text);
    }
    text += "export interface Methods {\n";
    for Signature { name, params, result } in &api.methods {
        text += &format!("  \"{name}\": {{ params: {params}; result: {result} }};\n");
    }
    text += "}\n";
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
