//! The numbers that tell a pass what to do for one scene. One declaration gives the Rust struct and its WGSL.

/// The most tasks in one dispatch. The numbers of as many scenes must fit in one uniform binding.
pub(super) const MOST_TASKS: usize = 56;
/// The invocations in a workgroup.
pub(super) const GROUP: usize = 64;
/// The rays or pixels that one invocation takes in a pass that only counts or copies.
pub(super) const SHARE: usize = 32;

/// A task's number, as the word that the shader reads.
pub(super) trait Word: Copy {
    /// Its type in WGSL.
    const TYPE: &str;
    fn word(self) -> u32;
}

/// A count or a place in a buffer. No buffer has 2³² words.
impl Word for usize {
    const TYPE: &str = "u32";
    fn word(self) -> u32 {
        self as u32
    }
}

impl Word for bool {
    const TYPE: &str = "u32";
    fn word(self) -> u32 {
        self.into()
    }
}

impl Word for f64 {
    const TYPE: &str = "f32";
    fn word(self) -> u32 {
        (self as f32).to_bits()
    }
}

/// A struct that was declared with [`task`].
pub(super) trait Task {
    /// The WGSL struct `Task`.
    fn wgsl() -> String;
    /// Appends the task's words.
    fn pack(&self, words: &mut Vec<u32>);
}

/// Declares the task of some passes. Its fields are [`Word`]s, and are 0 unless they are set.
macro_rules! task {
    ($(#[$meta:meta])* struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Default)]
        pub(super) struct $name {
            $($(#[$field_meta])* pub $field: $type,)*
        }

        impl super::task::Task for $name {
            fn wgsl() -> String {
                let members = [$(format!("{}: {},", stringify!($field), <$type as super::task::Word>::TYPE)),*];
                // An array in a uniform buffer must have its elements a multiple of 16 bytes apart.
                format!("struct Task {{ @align(16) {} }}\n", members.join(" "))
            }

            fn pack(&self, words: &mut Vec<u32>) {
                words.extend([$(super::task::Word::word(self.$field)),*]);
                words.resize(words.len().next_multiple_of(4), 0);
            }
        }
    };
}
pub(super) use task;

/// Numbers as the words that a shader reads.
pub(super) fn words_of(numbers: impl IntoIterator<Item = f64>) -> impl Iterator<Item = u32> {
    numbers.into_iter().map(Word::word)
}

/// Shares out a buffer.
#[derive(Default)]
pub(super) struct Allocator {
    pub used: usize,
}

impl Allocator {
    /// The first of so many words, which nothing else has been given.
    pub fn take(&mut self, words: usize) -> usize {
        self.used += words;
        self.used - words
    }
}
