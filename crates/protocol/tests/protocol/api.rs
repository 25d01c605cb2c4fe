//! The API's methods, and every type that they and the events use.

use std::collections::BTreeMap;

use darn_protocol::{
    methods::{Method, MethodVisitor, each_method},
    wire::Event,
};
use ts_rs::{Config, TS, TypeVisitor};

pub struct Api {
    config: Config,
    pub types: BTreeMap<String, Declaration>,
    /// In the table's order.
    pub methods: Vec<Signature>,
}

/// A type, in TypeScript.
pub struct Declaration {
    pub comment: String,
    pub text: String,
}

/// A method's name, and its types in TypeScript.
pub struct Signature {
    pub name: &'static str,
    pub params: String,
    pub result: String,
}

impl Api {
    pub fn collect() -> Self {
        let mut api = Self { config: Config::new().with_large_int("number"), types: BTreeMap::new(), methods: vec![] };
        each_method(&mut api);
        TypeVisitor::visit::<Event>(&mut api);
        api
    }
}

impl TypeVisitor for Api {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Only named types have a path; the others, such as `Vec<T>`, merely hold one.
        if T::output_path().is_some() {
            let declaration = Declaration { comment: T::docs().unwrap_or_default(), text: T::decl(&self.config) };
            if self.types.insert(T::ident(&self.config), declaration).is_some() {
                return;
            }
        }
        T::visit_dependencies(self);
        T::visit_generics(self);
    }
}

impl MethodVisitor for Api {
    fn visit<M: Method>(&mut self) {
        TypeVisitor::visit::<M>(self);
        TypeVisitor::visit::<M::Output>(self);
        let (params, result) = (M::name(&self.config), M::Output::name(&self.config));
        self.methods.push(Signature { name: M::NAME, params, result });
    }
}
