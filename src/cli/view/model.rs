//! What the viewer does, with no knowledge of the window.

pub mod gesture;
pub mod pace;
mod photon;
mod save;
mod session;
pub mod worker;

pub use photon::Photon;
pub use session::{Session, capitalised_title, refusal_heading};
