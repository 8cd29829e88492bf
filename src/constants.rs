//! Physical constants and units.

/// The speed of light in m/s.
pub(crate) const SPEED_OF_LIGHT: f64 = 299_792_458.0;
/// c²/2k in K Hz² sr per Jy, from I = 2kTν²/c².
pub(crate) const RAYLEIGH_JEANS: f64 = SPEED_OF_LIGHT * SPEED_OF_LIGHT / (2.0 * 1.380_649e-23) * 1e-26;
/// Jy in one erg/(s cm² Hz).
pub(crate) const JANSKY_IN_CGS: f64 = 1e23;

pub(crate) const DEGREES_IN_HOUR: f64 = 15.0;
pub(crate) const MICROARCSECONDS_IN_DEGREE: f64 = 3.6e9;
/// One µas in radians.
pub const MICROARCSECOND: f64 = std::f64::consts::PI / 180.0 / MICROARCSECONDS_IN_DEGREE;

pub(crate) const CM_IN_PARSEC: f64 = 3.085_677_581_491_367e18;
/// GM☉/c² from the IAU's nominal GM☉.
pub(crate) const CM_IN_SOLAR_MASS: f64 = 1.476_625_038_050_125e5;

/// The constants of a plasma, in Gaussian units. They are ipole's, so that images can be compared with its own.
pub(crate) mod cgs {
    pub const ELECTRON_CHARGE: f64 = 4.803_206_8e-10;
    pub const ELECTRON_MASS: f64 = 9.109_382_6e-28;
    pub const PROTON_MASS: f64 = 1.672_621_71e-24;
    pub const LIGHT_SPEED: f64 = 2.997_924_58e10;
    pub const PLANCK: f64 = 6.626_069_3e-27;
    pub const BOLTZMANN: f64 = 1.380_650_5e-16;
    /// mₑc² in erg.
    pub const ELECTRON_ENERGY: f64 = ELECTRON_MASS * LIGHT_SPEED * LIGHT_SPEED;
}
