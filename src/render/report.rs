//! The account of a renderer's work.

use super::device::Backend;
use super::job::Statistics;

/// What a [`Renderer`](super::Renderer) has done.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The back end that traced the last rays.
    pub backend: Backend,
    /// Its device, in words.
    pub device: String,
    /// The rays and their error.
    #[serde(flatten)]
    pub statistics: Statistics,
    /// Choices that were made for the user, such as a fall-back to the processor.
    pub notes: Vec<String>,
    /// Reasons to doubt the result, or why it is empty.
    pub warnings: Vec<String>,
}
