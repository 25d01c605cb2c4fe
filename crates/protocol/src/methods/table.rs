//! What a method is, and how a table of them is declared.

use serde::{Serialize, de::DeserializeOwned};
use ts_rs::TS;

/// A method's parameters, which know the method's name and result.
pub trait Method: Serialize + DeserializeOwned + TS + 'static {
    const NAME: &'static str;
    type Output: Serialize + DeserializeOwned + TS + 'static;
}

pub trait MethodVisitor {
    fn visit<M: Method>(&mut self);
}

/// Declares methods, and the enum that holds a call of any of them. An area is a module with a table of its own, for
/// the methods whose names start with its prefix.
macro_rules! methods {
    (
        $request:ident { $($prefix:literal => $area:ident($module:ident::$inner:ident)),* $(,)? }
        $(
            $(#[$doc:meta])*
            $name:literal: $params:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty),* $(,)? } -> $output:ty;
        )*
    ) => {
        $(
            $(#[$doc])*
            #[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize, ts_rs::TS)]
            #[ts(optional_fields)]
            pub struct $params { $($(#[$field_doc])* pub $field: $type),* }

            impl $crate::methods::Method for $params {
                const NAME: &'static str = $name;
                type Output = $output;
            }
        )*

        #[derive(Debug, Clone)]
        pub enum $request { $($params($params),)* $($area($crate::$module::$inner),)* }

        impl $request {
            pub fn parse(method: &str, params: serde_json::Value) -> darn_model::Result<Self> {
                use darn_model::Error;

                let params = if params.is_null() { serde_json::json!({}) } else { params };
                match method {
                    $($name => serde_json::from_value(params).map(Self::$params),)*
                    $(_ if method.starts_with($prefix) => {
                        return $crate::$module::$inner::parse(method, params).map(Self::$area);
                    })*
                    _ => return Err(Error::new(
                        darn_model::Code::UnknownMethod,
                        format!("The supervisor has no method `{method}`."),
                        "If Darn was just upgraded, run `darn shutdown` and try again.",
                    )),
                }
                .map_err(|cause| Error::new(
                    darn_model::Code::BadRequest,
                    format!("The parameters of `{method}` are wrong: {cause}."),
                    "See docs/api.md for each method's parameters.",
                ))
            }
        }

        pub fn each_method(visitor: &mut impl $crate::methods::MethodVisitor) {
            $(visitor.visit::<$params>();)*
            $($crate::$module::each_method(visitor);)*
        }
    };
}

pub(crate) use methods;
