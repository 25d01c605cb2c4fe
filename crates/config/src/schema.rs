//! The one description of each setting. The reader, the window's form and the reference all come from it.

/// One key of a settings file.
#[derive(Clone, Default)]
pub struct Setting {
    pub key: &'static str,
    pub kind: Kind,
    /// Its meaning, for the reference, where `label` and `about` do not say it all.
    pub doc: &'static str,
    /// As TOML.
    pub default: &'static str,
    /// What holds while it is not set, in words, where `default` does not say.
    pub unset: &'static str,
    /// Its place in the form and in the reference. The keys of a table have the table's section.
    pub section: &'static str,
    /// Its name in the form. A setting without one has no field there.
    pub label: &'static str,
    /// The line under the label. For [`Kind::Entries`], the label of an entry's name.
    pub about: &'static str,
    /// What to type for an empty list, where that differs from no list.
    pub none: &'static str,
    /// The form shows it only while each of these keys has this value.
    pub only_with: &'static [(&'static str, &'static str)],
    /// The form hides it while one of these keys has this value.
    pub not_with: &'static [(&'static str, &'static str)],
}

/// A setting's type in the reference, and its control in the form: see `Field` in `ui/src/settings/values.ts`.
#[derive(Clone, Default, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    #[default]
    Text,
    Hidden,
    Amount,
    Duration,
    Flag,
    Words,
    Lines,
    Variables,
    Json,
    /// Each choice's name and label.
    Choice(Vec<(&'static str, &'static str)>),
    /// A table with these keys.
    Table(Vec<Setting>),
    /// Tables that the user names, each with these keys.
    Entries(Vec<Setting>),
}

/// A value that a setting may have: its name in the file, its label in the form, and what it stands for.
pub type Choice<T> = (&'static str, &'static str, T);

pub(crate) fn labels<T>(choices: &[Choice<T>]) -> Vec<(&'static str, &'static str)> {
    choices.iter().map(|(name, label, _)| (*name, *label)).collect()
}

/// The names, for a message.
pub(crate) fn names<T>(choices: &[Choice<T>]) -> String {
    crate::table::listed(choices.iter().map(|(name, ..)| name))
}

/// Declares structs whose fields are the keys of a TOML table. Each gets `read`, and `settings`, which describes it.
///
/// `#[setting(…)]` takes a [`Kind`], the function that reads the value, and any other fields of [`Setting`]. The
/// default follows the type, as TOML; a field without one is an `Option`. The fields after `plus` are not keys, and
/// `read` leaves them empty. Run `scripts/bindings` after a change.
macro_rules! tables {
    ($(
        $(#[$attribute:meta])*
        pub struct $name:ident {$(
            $(#[doc = $doc:literal])*
            #[setting($kind:ident $(($inner:expr))?, $read:expr $(, $option:ident = $value:expr)*)]
            $visibility:vis $key:ident: $type:ty $(= $default:tt)?,
        )*}
        $(plus {$($(#[$other_attribute:meta])* pub $other:ident: $other_type:ty,)*})?
    )*) => {$(
        $(#[$attribute])*
        pub struct $name {
            $($(#[doc = $doc])* $visibility $key: $type,)*
            $($($(#[$other_attribute])* pub $other: $other_type,)*)?
        }

        impl $name {
            pub(crate) fn read(table: &mut $crate::table::Table) -> darn_model::Result<Self> {
                Ok(Self {
                    $($key: {
                        let value = table.get(stringify!($key), |field| $read(field))?;
                        $(let default = || table.read_default(stringify!($default), |field| $read(field));
                        let value = value.map_or_else(default, Ok)?;)?
                        value
                    },)*
                    $($($other: Default::default(),)*)?
                })
            }

            pub fn settings() -> Vec<$crate::schema::Setting> {
                vec![$($crate::schema::Setting {
                    key: stringify!($key),
                    kind: $crate::schema::Kind::$kind $(($inner))?,
                    doc: concat!($($doc),*).trim(),
                    $(default: stringify!($default),)?
                    $($option: $value,)*
                    ..Default::default()
                }),*]
            }
        }
    )*};
}
pub(crate) use tables;
