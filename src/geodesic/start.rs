//! Where a path starts, and which way it sets off.

named_enum! {
    /// Which way r moves: the paper's sign S_r (4.1).
    pub enum Radial {
        /// r falls: S_r = −1.
        #[default]
        In = "in",
        /// r rises: S_r = +1.
        Out = "out",
    }
}

named_enum! {
    /// Which way θ moves: the paper's sign S_θ (4.2).
    pub enum Polar {
        /// θ falls: S_θ = −1.
        #[default]
        North = "north",
        /// θ rises: S_θ = +1.
        South = "south",
    }
}

impl Radial {
    /// S_r.
    pub(super) fn sign(self) -> f64 {
        match self {
            Self::In => -1.0,
            Self::Out => 1.0,
        }
    }

    /// The way that r moves after a turning point.
    pub(super) fn reversed(self) -> Self {
        match self {
            Self::In => Self::Out,
            Self::Out => Self::In,
        }
    }
}

impl Polar {
    /// S_θ.
    pub(super) fn sign(self) -> f64 {
        match self {
            Self::North => -1.0,
            Self::South => 1.0,
        }
    }
}

/// The start of a path, at λ = t = φ = 0. At a turning point it leaves in the one way that it can.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Start {
    /// The first radius, r₀.
    pub r: f64,
    /// The first angle from the spin axis, θ₀.
    pub theta: f64,
    /// Which way r moves.
    pub radial: Radial,
    /// Which way θ moves.
    pub polar: Polar,
}

impl Start {
    /// A start inwards and northwards.
    pub fn new(r: f64, theta: f64) -> Self {
        Self { r, theta, radial: Radial::In, polar: Polar::North }
    }

    /// A start in the direction of `velocity`, to go with [`Geometry::constants`](super::Geometry::constants).
    pub fn along(r: f64, theta: f64, velocity: [f64; 4]) -> Self {
        let [_, r_dot, theta_dot, _] = velocity;
        let radial = if r_dot > 0.0 { Radial::Out } else { Radial::In };
        let polar = if theta_dot > 0.0 { Polar::South } else { Polar::North };
        Self { r, theta, radial, polar }
    }
}
