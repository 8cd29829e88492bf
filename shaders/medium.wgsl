// Gas that fills a volume. The march asks a medium what the gas is like at points along a ray, and the transfer turns
// the answers into light.
//
// The source's own file defines these two functions, which `Medium` in src/kernel/medium.rs describes:
//
//     resolving_step(ray: ptr<function, Ray>) -> f32
//     gas_at(start: ptr<function, Ray>, point: Point) -> Gas

// A point within a step.
struct Point {
    // Its sphere, whose u is positive.
    shell: Shell,
    // cos θ.
    z: f32,
    // The Mino time since the step began.
    elapsed: f32,
}

// The gas at a point, as one ray finds it.
struct Gas {
    // Whether there is gas here. If not, `emission` means nothing.
    present: bool,
    // The intensity that the camera gets from each unit of Mino time, if nothing absorbs it.
    emission: f32,
    // The optical depth that goes with each unit of that intensity. It is read only if the source is opaque.
    depth_per_intensity: f32,
    redshift_squared: f32,
}

// The rest of a point's coordinates, in the static chart.
struct Location {
    // (sin θ cos φ, sin θ sin φ, cos θ).
    direction: vec3f,
    // t less the program's epoch.
    time: f32,
}

// Where and when a point is, for a medium whose traits state that it needs φ or t. It costs about one step.
fn locate(start: ptr<function, Ray>, point: Point) -> Location {
    var ray = *start;
    tracked_step(&ray, force(start), point.elapsed);
    return Location(direction(&ray, dragged(&ray)), time(&ray));
}
