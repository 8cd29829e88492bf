//! Structs that the host and the shader share. One declaration gives the Rust struct, its WGSL and its bytes.

/// The value of one field, in the form that the shader has it.
pub(crate) enum Value<'a> {
    /// A `bool` is compiled into the shader, as a constant with the field's name in capitals.
    Switch(bool),
    /// An `f64` is an `f32`.
    Number(f64),
    /// An `[f64; 4]` is a `vec4f`.
    Vector(&'a [f64; 4]),
    /// An `[[f64; 4]; N]` is an `array<vec4f, N>`.
    Vectors(&'a [[f64; 4]]),
}

impl From<&bool> for Value<'_> {
    fn from(switch: &bool) -> Self {
        Self::Switch(*switch)
    }
}

impl From<&f64> for Value<'_> {
    fn from(number: &f64) -> Self {
        Self::Number(*number)
    }
}

impl<'a> From<&'a [f64; 4]> for Value<'a> {
    fn from(vector: &'a [f64; 4]) -> Self {
        Self::Vector(vector)
    }
}

impl<'a, const N: usize> From<&'a [[f64; 4]; N]> for Value<'a> {
    fn from(vectors: &'a [[f64; 4]; N]) -> Self {
        Self::Vectors(vectors)
    }
}

/// One field of a shared struct.
pub(crate) struct Field<'a> {
    pub name: &'static str,
    pub value: Value<'a>,
}

/// A struct that was declared with [`shared_struct`].
pub(crate) trait Fields {
    fn fields(&self) -> Vec<Field<'_>>;
}

/// Declares a struct that the shader has too. Its fields may be of the types that [`Value`] lists.
macro_rules! shared_struct {
    ($(#[$meta:meta])* struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl $crate::program::fields::Fields for $name {
            fn fields(&self) -> Vec<$crate::program::fields::Field<'_>> {
                vec![$($crate::program::fields::Field { name: stringify!($field), value: (&self.$field).into() }),*]
            }
        }
    };
}
pub(crate) use shared_struct;

/// The members of the WGSL struct, one a line.
pub(super) fn members(fields: &[Field]) -> String {
    let member = |Field { name, value }: &Field| match value {
        Value::Switch(_) => String::new(),
        Value::Number(_) => format!("    {name}: f32,\n"),
        Value::Vector(_) => format!("    {name}: vec4f,\n"),
        Value::Vectors(vectors) => format!("    {name}: array<vec4f, {}>,\n", vectors.len()),
    };
    fields.iter().map(member).collect()
}

/// The contents of the WGSL struct. In a uniform buffer, a vector starts and a struct ends on a multiple of four words.
pub(super) fn pack(fields: &[Field]) -> Vec<f32> {
    let align = |words: &mut Vec<f32>| words.resize(words.len().next_multiple_of(4), 0.0);
    let append_aligned = |words: &mut Vec<f32>, numbers: &[f64]| {
        align(words);
        words.extend(numbers.iter().map(|&number| number as f32));
    };
    let mut words = Vec::new();
    for field in fields {
        match field.value {
            Value::Switch(_) => {}
            Value::Number(number) => words.push(number as f32),
            Value::Vector(vector) => append_aligned(&mut words, vector),
            Value::Vectors(vectors) => append_aligned(&mut words, vectors.as_flattened()),
        }
    }
    align(&mut words);
    words
}
