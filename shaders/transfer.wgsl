// Radiative transfer through a volume, from the camera backwards. Each sample of the gas acts as a uniform slab.

// Adds a slab of `gas` at u that is `width` thick in Mino time. It always absorbs, but emits only if it is `kept`.
// A map shows the mean redshift or radius of the light that arrives.
fn add_slab(gathered: ptr<function, Gathered>, gas: Gas, u: f32, width: f32, kept: bool) {
    var intensity = select(0.0, gas.emission * width, gas.present & (width > 0.0));
    if OPAQUE {
        let depth = intensity * gas.depth_per_intensity;
        let through = bounded_exp(-depth);
        intensity *= escaping_share(depth, through) * (*gathered).transmission;
        (*gathered).transmission *= through;
    }
    intensity = select(0.0, intensity, kept);
    (*gathered).intensity += intensity;
    if OUTPUT_REDSHIFT {
        (*gathered).weighted += intensity * sqrt(gas.redshift_squared);
    } else if OUTPUT_RADIUS {
        (*gathered).weighted += intensity * (1.0 / u);
    }
}
