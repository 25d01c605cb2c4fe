//! What a method is, and how the table of them is declared.

use serde::{Serialize, de::DeserializeOwned};
use ts_rs::TS;

use crate::{PlanRef, RunRef, relay::Relayed};

/// A method's parameters, which know the method's name and result.
pub trait Method: Serialize + DeserializeOwned + TS + Send + 'static {
    const NAME: &'static str;
    type Output: Relayed + Serialize + DeserializeOwned + TS + Send + 'static;

    fn address(&mut self) -> Address<'_>;
}

pub trait MethodVisitor {
    fn visit<M: Method>(&mut self);
}

/// How a connection schedules a call. In the table it follows the method's name, after `as`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Runs to its end even if its client has gone, so that nothing is left half done.
    Normal,
    /// Only waits, and ends with its connection or at `calls.cancel`.
    Wait,
    /// Starts once the connection's earlier `Typing` calls have ended.
    Typing,
    /// Changes the connection itself, so it is answered before the next request is read.
    Inline,
    /// The same, and events follow the answer.
    Subscribe,
    /// Is answered although the supervisor stops.
    Stop,
}

/// The parameters that decide which machine serves a call, or that mean something else there.
#[derive(Default)]
pub struct Address<'a> {
    pub run: Option<&'a mut RunRef>,
    pub plan: Option<&'a mut PlanRef>,
    pub repo: Option<&'a mut dyn Slot<String>>,
    /// The issues and pull requests that the call starts work on.
    pub references: &'a mut [String],
    pub allow_dirty: bool,
}

/// A parameter, whether it is required or optional.
pub trait Slot<T>: Send {
    fn value(&mut self) -> Option<&mut T>;

    /// Leaves the parameter out, if it is optional.
    fn omit(&mut self) {}
}

impl<T: Send> Slot<T> for T {
    fn value(&mut self) -> Option<&mut T> {
        Some(self)
    }
}

impl<T: Send> Slot<T> for Option<T> {
    fn value(&mut self) -> Option<&mut T> {
        self.as_mut()
    }

    fn omit(&mut self) {
        *self = None;
    }
}

/// Puts a parameter into its [`Address`]. A parameter with one of these names must have the matching type.
macro_rules! address_field {
    ($address:ident, run, $field:expr) => {
        $address.run = Slot::value(&mut $field)
    };
    ($address:ident, batch, $field:expr) => {
        $address.run = Some(&mut $field)
    };
    ($address:ident, plan, $field:expr) => {
        $address.plan = Some(&mut $field)
    };
    ($address:ident, repo, $field:expr) => {
        $address.repo = Some(&mut $field)
    };
    ($address:ident, references, $field:expr) => {
        $address.references = $field.as_deref_mut().unwrap_or_default()
    };
    ($address:ident, pull, $field:expr) => {
        $address.references = $field.as_mut_slice()
    };
    ($address:ident, options, $field:expr) => {
        $address.allow_dirty = $field.as_ref().is_some_and(|options| options.allow_dirty == Some(true))
    };
    ($address:ident, $other:ident, $field:expr) => {};
}

/// Declares each method's parameters, and `Request`, which holds a call of any of them.
macro_rules! methods {
    ($(
        $(#[$doc:meta])*
        $name:literal $(as $mode:ident)?:
            $params:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty),* $(,)? } -> $output:ty;
    )*) => {
        $(
            $(#[$doc])*
            #[derive(Debug, Clone, serde::Serialize, serde::Deserialize, ts_rs::TS)]
            #[ts(optional_fields)]
            pub struct $params { $($(#[$field_doc])* pub $field: $type),* }

            impl Method for $params {
                const NAME: &'static str = $name;
                type Output = $output;

                #[allow(unused_mut, reason = "some methods have no such parameter")]
                fn address(&mut self) -> Address<'_> {
                    let mut address = Address::default();
                    $(address_field!(address, $field, self.$field);)*
                    address
                }
            }
        )*

        #[derive(Debug, Clone)]
        pub enum Request { $($params($params),)* }

        impl Request {
            pub fn parse(method: &str, params: serde_json::Value) -> darn_model::Result<Self> {
                use darn_model::{Code, Error};

                let params = if params.is_null() { serde_json::json!({}) } else { params };
                let request = match method {
                    $($name => serde_json::from_value(params).map(Self::$params),)*
                    _ => {
                        let message = format!("The supervisor has no method `{method}`.");
                        let hint = "If Darn was just upgraded, run `darn shutdown` and try again.";
                        return Err(Error::new(Code::UnknownMethod, message, hint).with_darn("shutdown"));
                    }
                };
                request.map_err(|cause| {
                    let message = format!("The parameters of `{method}` are wrong: {cause}.");
                    Error::new(Code::BadRequest, message, "See docs/api.md for each method's parameters.")
                })
            }

            pub fn mode(&self) -> Mode {
                match self {
                    $($(Self::$params(_) => Mode::$mode,)?)*
                    _ => Mode::Normal,
                }
            }
        }

        pub fn each_method(visitor: &mut impl MethodVisitor) {
            $(visitor.visit::<$params>();)*
        }
    };
}

pub(super) use {address_field, methods};
