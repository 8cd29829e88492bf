//! The macro that turns the list of sources into all that the scene needs to know of them.

/// Declares each source's module, the enum [`SourceKind`](super::SourceKind), the list of the sources' keys, and two
/// macros that hand the list on: `list_sources` to the program and the kernel, and `list_sections` to the scene.
macro_rules! sources {
    (
        surfaces: $($(#[$surface_meta:meta])* $surface:ident = $surface_number:literal
            in $surface_file:ident $surface_sections:tt),*;
        volumes: $($(#[$volume_meta:meta])* $volume:ident = $volume_number:literal
            in $volume_file:ident $volume_sections:tt),*;
        plasmas: $($(#[$plasma_meta:meta])* $plasma:ident = $plasma_number:literal
            in $plasma_file:ident $plasma_sections:tt),*;
    ) => {
        /// Calls the macro `$then` with the type's name and the files' name of each source.
        macro_rules! list_sources {
            ($then:ident) => {
                $then! {
                    surfaces: $($surface in $surface_file),*;
                    volumes: $($volume in $volume_file),*;
                    plasmas: $($plasma in $plasma_file),*;
                }
            };
        }
        pub(crate) use list_sources;

        $crate::source::declare::sources! {
            $($(#[$surface_meta])* $surface = $surface_number in $surface_file $surface_sections,)*
            $($(#[$volume_meta])* $volume = $volume_number in $volume_file $volume_sections,)*
            $($(#[$plasma_meta])* $plasma = $plasma_number in $plasma_file $plasma_sections,)*
        }
    };
    ($($(#[$meta:meta])* $kind:ident = $number:literal in $file:ident [$($field:ident: $section:ident),*],)*) => {
        $(pub(crate) mod $file;)*

        /// The public types of every source, which users find in [`crate::scene`].
        pub(crate) mod public {
            $(pub use super::$file::*;)*
        }

        named_enum! {
            /// What shines.
            pub enum SourceKind {
                $($(#[$meta])* $kind as $number = stringify!($file),)*
                /// No gas. The intensity is that of a uniform background of 1.
                None as 4 = "none",
            }
        }

        /// The keys of each source.
        pub(crate) const KEYS: &[&[$crate::scene::Key]] = &[$($file::KEYS),*];

        /// Calls the macro `$then` with the field and the type of each section that a source declares.
        macro_rules! list_sections {
            ($then:ident) => {
                $then! { $($($field: $crate::source::$file::$section),*),* }
            };
        }
        pub(crate) use list_sections;

        impl $crate::scene::Scene {
            /// What the scene's source says of itself, or `None` if there is no gas.
            pub(crate) fn described(&self) -> Option<&dyn Describe> {
                match self.source.kind {
                    $(SourceKind::$kind => Some(&self.$file),)*
                    SourceKind::None => None,
                }
            }
        }
    };
}
pub(super) use sources;
