//! One point of a path.

/// A point of a [`Geodesic`](super::Geodesic). At the singularity the velocity is NaN, and φ and the drag are infinite
/// unless J = 0.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct State {
    /// The affine parameter (4.16).
    pub lambda: f64,
    /// The Killing time (4.20).
    pub t: f64,
    /// The radius.
    pub r: f64,
    /// The angle from the spin axis, which the paper calls the declination (4.31).
    pub theta: f64,
    /// The azimuth (4.37), counted through every turn.
    pub phi: f64,
    /// r sin θ cos φ.
    pub x: f64,
    /// r sin θ sin φ.
    pub y: f64,
    /// r cos θ.
    pub z: f64,
    /// The angle ∫ √C/r² dλ covered within the orbit's plane (4.32).
    pub phase: f64,
    /// The angle ∫ ω dt by which that plane has turned. The rest of φ is the iterated integral (4.40).
    pub drag: f64,
    /// The derivatives of t, r, θ and φ by λ (4.4 to 4.7).
    pub velocity: [f64; 4],
}
