// Hot, magnetised gas that fills a volume. src/kernel/electrons.rs describes the fields.
//
// The source's own file defines these two functions, which `Plasma` there describes:
//
//     resolving_step(pace: Pace) -> f32
//     electrons_at(place: Place) -> Electrons

// How fast a ray moves through the gas where a step starts, in Mino time.
struct Pace {
    radial_time: f32,
    turning_time: f32,
    height: f32,
    climbing_time: f32,
}

// A place within the gas.
struct Place {
    shell: Shell,
    z: f32,
    azimuth: f32,
}

// The electrons at a place.
struct Electrons {
    present: bool,
    log_density: f32,
    log_temperature: f32,
    log_field: f32,
    velocity: Local,
    field: Local,
}
