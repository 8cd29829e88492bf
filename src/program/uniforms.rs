//! The numbers that the kernel reads whatever the source. A source declares its own in its own file.

use super::fields::shared_struct;

/// An order of image that no ray reaches, since each order takes at least one step.
pub(crate) const UNLIMITED_ORDER: f64 = 1e12;

shared_struct! {
    /// The shader has these as `scene`.
    struct Uniforms {
        /// The spacetime's own numbers.
        metric: [f64; 4],
        /// For a spacetime with tables, the vector at which each starts and its number of pieces.
        table_starts: [f64; 4],
        table_counts: [f64; 4],
        /// The depth of the inner end, at which rays are captured.
        inner_depth: f64,
        /// The depth out to which a ray can be known to escape without being followed.
        weak_field_depth: f64,
        /// Above 1, each step ends by putting the ray back on y′² = U, if the variant is `stiff`.
        stiffness: f64,
        /// The depth of a throat, which no ray reaches if there is none, and G and r* there.
        throat_depth: f64,
        throat_turn: f64,
        throat_tortoise: f64,
        /// 1 if there is gas beyond that throat, and else 0.
        far_gas: f64,
        /// A ray whose y′ has changed its sign more often than this is trapped.
        most_turns: f64,
        /// The least impact parameter of a ray, over its energy. It is 0 unless the spacetime has a centre.
        least_impact: f64,
        /// The angle of the fastest oscillation that one step covers.
        step: f64,
        /// The steps after which a ray is given up.
        max_steps: f64,
        /// The least scale of y′² against which a residual is measured.
        residual_floor: f64,

        /// The rows whose products with the view (x, y, z, 1) are the photon's E, α = −L/sin θ, β = p_θ and y′.
        to_photon: [[f64; 4]; 4],
        sin_inclination: f64,
        cos_inclination: f64,
        /// The camera's depth.
        start_depth: f64,
        /// A ray's `regular_turn` at the camera, which sets the camera's φ.
        start_turn: f64,
        /// The side of a pixel, in the coordinates that the kernel is given.
        pixel: f64,
        /// Latitude over y in an equirectangular picture.
        latitude_scale: f64,

        /// The first order of image whose light is kept.
        lowest_order: f64,
        /// The last order of image whose light is kept, which may be [`UNLIMITED_ORDER`].
        highest_order: f64,
        /// The last crossing of the equator to which a ray is followed in search of a surface.
        last_crossing: f64,
        /// A factor on the light of a surface in every order but the direct image.
        higher_order_weight: f64,
        /// The factor that turns the kernel's intensity into the output's.
        gain: f64,

        /// The depth of the innermost orbit, beyond which any gas plunges.
        orbit_depth: f64,
        /// The depth beyond which there is no orbiting or plunging gas.
        last_gas_depth: f64,
        /// The E that plunging gas keeps.
        isco_energy: f64,
        /// The L that plunging gas keeps.
        isco_ell: f64,
        /// v²/d³ of gas that has plunged by the depth d, as a cubic in d with the constant first.
        plunge: [f64; 4],
        /// The d up to which that cubic holds in a spacetime with tables. In any other it holds throughout.
        plunge_reach: f64,

        /// The magnetic field's direction outwards, towards +φ and along +z, and then the polarised fraction.
        field: [f64; 4],
        /// The four-velocity of gas with a fixed motion, outwards and towards +φ, and then 1 if the gas has one.
        fixed_motion: [f64; 4],
        /// The direction of the +z axis in the picture, in radians east of north.
        position_angle: f64,
        /// The power of the sine of the pitch angle by which light is weighted.
        pitch_index: f64,
        /// 1 if it is weighted by the length of its path through the gas, and else 0.
        by_path: f64,

        /// The depth of the rim of a volume, outside which its gas no longer matters.
        rim_depth: f64,
        /// The depth beyond which a plasma has no gas.
        core_depth: f64,
        /// A ray that heads outwards from less than this depth never turns back.
        free_depth: f64,
        /// hν/(mₑc²) of the observed light.
        quantum: f64,
        /// The u of the rim of a surface that thins out.
        rim_u: f64,
        /// One over the width in r across which such a surface thins out.
        thinning: f64,
        /// Less light than this from a volume has no redshift or radius, since it comes from where the gas is cut off.
        faint_intensity: f64,
        /// A factor on the length of the steps that resolve a volume.
        fineness: f64,

        /// The sizes of eddy, and the standard deviation that the largest gives to the logarithm of the light.
        eddy_octaves: f64,
        eddy_strength: f64,
        /// The largest eddies in each unit of ln r, and in a turn. The second is a whole number.
        eddy_rows: f64,
        eddy_columns: f64,
        /// The largest eddies that are crossed in each unit of ln r, once the flow has sheared them.
        eddy_crossings: f64,
        /// How often the time between births doubles from one row of them to the next.
        eddy_doublings: f64,
        /// The time between births at r = 1.
        eddy_beat: f64,
        /// The whole and the fractional number of those times at the program's epoch.
        eddy_beats: f64,
        eddy_beat_share: f64,
        /// The whole number that chooses the turbulence.
        eddy_seed: f64,
        /// The distance between neighbouring rays, as a change of impact parameter.
        ray_spacing: f64,
        /// The most that lensing adds to the change of ln r between neighbouring rays.
        most_squeeze: f64,

        /// The factor that turns the sky's light into the output's.
        sky_gain: f64,
        /// The whole number that chooses the star field.
        sky_seed: f64,
    }
}
