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
