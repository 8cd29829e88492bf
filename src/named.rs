//! Enums whose variants users choose by name.

/// Other words that people use for a name, each with the name that it stands for.
const SYNONYMS: &[(&str, &str)] = &[
    ("mimic", "pglt"),
    ("gray", "grey"),
    ("grays", "grey"),
    ("greys", "grey"),
    ("grayscale", "grey"),
    ("greyscale", "grey"),
    ("rdbu", "red-blue"),
    ("lin", "linear"),
    ("logarithmic", "log"),
    ("jy", "jansky"),
    ("k", "kelvin"),
    ("disc", "disk"),
    ("ring", "rings"),
    ("hot-spot", "hotspot"),
    ("spot", "hotspot"),
    ("m87*", "m87"),
    ("sgra*", "sgra"),
    ("sgr-a*", "sgra"),
    ("sgr-a", "sgra"),
    ("far", "distant"),
    ("pinhole", "perspective"),
    ("equirect", "equirectangular"),
    ("photon", "null"),
    ("lightlike", "null"),
];

/// The place among `names` of the one that `text` means. Letter case is free, a space or `_` may stand for `-`, and a
/// synonym will do.
pub(crate) fn place_among<'a>(text: &str, names: impl IntoIterator<Item = &'a str> + Clone) -> Option<usize> {
    let word = text.trim().to_lowercase().replace([' ', '_'], "-");
    let place = |wanted: &str| names.clone().into_iter().position(|name| name.replace([' ', '_'], "-") == wanted);
    place(&word).or_else(|| SYNONYMS.iter().filter(|synonym| synonym.0 == word).find_map(|synonym| place(synonym.1)))
}

/// Declares an extensible enum whose variants have names, which `Display`, `FromStr` and serde all use.
/// A name is read as [`place_among`] reads it, and a wrong one is refused with the choices.
macro_rules! named_enum {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident $(as $number:literal)? = $text:expr,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant $(= $number)?,)*
        }

        impl $name {
            /// Every variant.
            $visibility const ALL: &[Self] = &[$(Self::$variant),*];
            /// The name of every variant.
            $visibility const NAMES: &[&str] = &[$($text),*];

            /// The name that users write.
            $visibility fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                let place = $crate::named::place_among(text, Self::NAMES.iter().copied());
                place.map(|place| Self::ALL[place]).ok_or_else(|| {
                    let choices = $crate::error::choices(text, Self::NAMES.iter().copied());
                    $crate::Error::input(format!("`{text}` is unknown; {choices}"))
                })
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
