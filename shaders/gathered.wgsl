// What a ray has gathered from the gas. src/kernel/gathered.rs describes the fields.

struct Gathered {
    intensity: f32,
    polarised: vec3f,
    color: vec3f,
    weighted: f32,
    weight: f32,
    transmission: f32,
    unfinished: bool,
}

// The sums of a new ray.
fn nothing_gathered() -> Gathered {
    var gathered: Gathered;
    gathered.transmission = 1.0;
    return gathered;
}

// The transmission below which a ray counts as absorbed.
const ABSORBED = 1e-8;

// (1 − e^−τ)/τ, the share of a slab's own light that leaves it. `through` is e^−τ.
fn escaping_share(depth: f32, through: f32) -> f32 {
    // In a thin slab the numerator cancels, so Taylor's series takes over below the depth where it is the better.
    const THIN = 0.1;
    let x = min(depth, THIN);
    let series = fma(fma(fma(fma(1.0 / 120.0, x, -1.0 / 24.0), x, 1.0 / 6.0), x, -0.5), x, 1.0);
    return select((1.0 - through) / max(depth, TINY), series, depth < THIN);
}
