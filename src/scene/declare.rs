//! The macro that declares sections of a scene.

/// Declares sections as structs with defaults, and a constant of the given name that lists their keys. Parsing, ranges,
/// help and the commented scene file all follow from this one declaration.
///
/// Each key has a doc comment, which is its help, then a type, a default, the [`Rule`](super::keys::Rule) for its
/// values, and what it [needs](super::needs) in order to have an effect. The needs of a section hold for all its keys.
macro_rules! sections {
    ($keys:ident; $($(#[$meta:meta])* $name:ident in $section:literal, needs $shared:tt {
        $($(#[doc = $help:literal])* $field:ident: $type:ty = $default:expr, $rule:expr, needs $own:tt;)*
    })*) => {
        $(
            $(#[$meta])*
            #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
            #[serde(default, deny_unknown_fields)]
            #[non_exhaustive]
            pub struct $name {
                $($(#[doc = $help])* pub $field: $type,)*
            }

            impl Default for $name {
                fn default() -> Self {
                    Self { $($field: $default,)* }
                }
            }
        )*

        // No one declaration uses every rule, need and unit.
        #[allow(unused_imports)]
        pub(crate) const $keys: &[$crate::scene::Key] = {
            use $crate::scene::keys::{Rule::*, *};
            use $crate::scene::needs::*;
            use $crate::unit::*;
            &[$($(
                Key::new(concat!($section, ".", stringify!($field)), concat!($($help),*), $rule, [&$shared, &$own]),
            )*)*]
        };
    };
}
pub(crate) use sections;
