//! The short names of scene keys, such as `spin` for `spacetime.spin`.
//!
//! Users' scripts rely on these, so a line is never changed or removed. They are listed, and not worked out from the
//! keys, because a new key that ends in the same word would otherwise take a name away from an older one.

/// Each short name with the key that it stands for, in alphabetical order.
pub(super) const SHORT_NAMES: &[(&str, &str)] = &[
    ("absorption", "flow.absorption"),
    ("angular_momentum", "flow.angular_momentum"),
    ("azimuth", "camera.azimuth"),
    ("beam", "telescope.beam"),
    ("beam_angle", "telescope.beam_angle"),
    ("beam_circle", "picture.beam_circle"),
    ("beam_minor", "telescope.beam_minor"),
    ("bit_depth", "picture.bit_depth"),
    ("brightness", "sky.brightness"),
    ("camera", "camera.kind"),
    ("colorbar", "picture.colorbar"),
    ("colormap", "picture.colormap"),
    ("compass", "picture.compass"),
    ("dec", "target.dec"),
    ("density", "riaf.density"),
    ("direction", "gas.direction"),
    ("distance", "units.distance"),
    ("edge", "picture.edge"),
    ("emissivity", "flow.emissivity"),
    ("exposure", "picture.exposure"),
    ("extended_flux", "units.extended_flux"),
    ("file", "sky.file"),
    ("flatness", "flow.flatness"),
    ("flux", "units.flux"),
    ("fov", "camera.fov"),
    ("frequency", "units.frequency"),
    ("gamma", "rings.gamma"),
    ("higher_order_weight", "rings.higher_order_weight"),
    ("inclination", "camera.inclination"),
    ("mass", "units.mass"),
    ("mass_unit", "snapshot.mass_unit"),
    ("max", "picture.max"),
    ("max_order", "source.max_order"),
    ("max_steps", "image.max_steps"),
    ("min", "picture.min"),
    ("mjd", "target.mjd"),
    ("mode1_amplitude", "rings.mode1_amplitude"),
    ("mode1_phase", "rings.mode1_phase"),
    ("mode2_amplitude", "rings.mode2_amplitude"),
    ("mode2_phase", "rings.mode2_phase"),
    ("mode3_amplitude", "rings.mode3_amplitude"),
    ("mode3_phase", "rings.mode3_phase"),
    ("mode4_amplitude", "rings.mode4_amplitude"),
    ("mode4_phase", "rings.mode4_phase"),
    ("motion", "gas.motion"),
    ("mu", "rings.mu"),
    ("name", "target.name"),
    ("order", "image.order"),
    ("outer_radius", "disk.outer_radius"),
    ("phase", "hotspot.phase"),
    ("pitch", "camera.pitch"),
    ("position_angle", "camera.position_angle"),
    ("projection", "camera.projection"),
    ("quantity", "image.quantity"),
    ("r_high", "snapshot.r_high"),
    ("r_low", "snapshot.r_low"),
    ("ra", "target.ra"),
    ("radial", "magnetic.radial"),
    ("radius", "camera.radius"),
    ("samples", "image.samples"),
    ("scale_bar", "picture.scale_bar"),
    ("scattering", "telescope.scattering"),
    ("seed", "sky.seed"),
    ("size", "image.size"),
    ("sky", "sky.kind"),
    ("snapshot", "snapshot.file"),
    ("source", "source.kind"),
    ("spacetime", "spacetime.kind"),
    ("speed", "gas.speed"),
    ("spin", "spacetime.spin"),
    ("step_scale", "image.step_scale"),
    ("stokes", "image.stokes"),
    ("stretch", "picture.stretch"),
    ("temperature", "disk.temperature"),
    ("theta_g", "units.theta_g"),
    ("time", "camera.time"),
    ("toroidal", "magnetic.toroidal"),
    ("unit", "image.unit"),
    ("vertical", "magnetic.vertical"),
    ("yaw", "camera.yaw"),
];

/// The full name of the key that `word` stands for, if it is a short name.
pub(super) fn expand(word: &str) -> Option<&'static str> {
    SHORT_NAMES.iter().find(|(short, _)| *short == word).map(|(_, key)| *key)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Key;

    #[test]
    fn each_short_name_is_listed_once_and_stands_for_a_key() {
        assert!(SHORT_NAMES.is_sorted_by(|first, second| first.0 < second.0));
        for (short, name) in SHORT_NAMES {
            assert!(Key::all().any(|key| key.name() == *name), "{short} stands for {name}, which is no key");
        }
    }
}
