//! The API as TypeScript declarations.

use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

use crate::{
    methods::{Method, MethodVisitor, each_method},
    wire::Event,
};

/// The contents of `ui/src/host/generated.ts`.
pub fn declarations() -> String {
    let mut all = Collector { config: Config::new().with_large_int("number"), types: BTreeMap::new(), methods: vec![] };
    each_method(&mut all);
    TypeVisitor::visit::<Event>(&mut all);
    let types: Vec<String> = all.types.into_values().collect();
    let text = format!(
        "// Generated from crates/protocol by scripts/bindings. Do not edit.\n\n{}\nexport interface Methods {{\n{}}}\n",
        types.join("\n"),
        all.methods.concat(),
    );
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

struct Collector {
    config: Config,
    types: BTreeMap<String, String>,
    methods: Vec<String>,
}

impl TypeVisitor for Collector {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Only named types have a path; the others, such as `Vec<T>`, merely hold one.
        if T::output_path().is_some() {
            let declaration = format!("{}export {}\n", T::docs().unwrap_or_default(), T::decl(&self.config));
            if self.types.insert(T::ident(&self.config), declaration).is_some() {
                return;
            }
        }
        T::visit_dependencies(self);
        T::visit_generics(self);
    }
}

impl MethodVisitor for Collector {
    fn visit<M: Method>(&mut self) {
        TypeVisitor::visit::<M>(self);
        TypeVisitor::visit::<M::Output>(self);
        let (params, result) = (M::name(&self.config), M::Output::name(&self.config));
        self.methods.push(format!("  \"{}\": {{ params: {params}; result: {result} }};\n", M::NAME));
    }
}
