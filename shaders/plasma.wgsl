// Marching a ray through a plasma, which lies between a sharp rim and a sharp core. src/kernel/plasma.rs describes the
// fields and gives the reasons for the constants.

const GAP_SHARE = 0.5;
const LEAST_END_GAP = 0.04;
const LEAST_REDSHIFT = 1e-4;

// Where a ray is at one end of a step.
struct Station {
    depth: Phase,
    n: vec3f,
    climb: f32,
}

fn station(ray: ptr<function, Ray>) -> Station {
    var n = (*ray).n;
    if SPHERICAL {
        n = direction(ray, 0.0);
    }
    return Station(Phase((*ray).depth, (*ray).speed), n, climb(ray, (*ray).tau));
}

// The longest step from a station that resolves the gas, or that goes as far as its rim.
fn plasma_step(ray: ptr<function, Ray>, at: Station) -> f32 {
    let slowness = 1.0 / max(abs((*ray).speed), TINY);
    let z = at.n.z;
    let pace = Pace(
        max((*ray).depth, scene.rim_depth) * slowness,
        1.0 / sqrt(max(abs((*ray).orbit_rate2) + (*ray).ae2, TINY)),
        abs(z),
        1.0 / sqrt(max(z * z * (2.0 * (*ray).ae2 + (*ray).orbit_rate2) + square(at.climb), TINY)),
    );
    let gap = max(abs((*ray).depth - scene.inner_depth), LEAST_END_GAP * scene.inner_depth);
    let within = min(resolving_step(pace), GAP_SHARE * gap * slowness) * scene.fineness;
    // Far away y′ is no more than the ray's energy, so this step does not pass the rim.
    return max(within, (scene.rim_depth - (*ray).depth) / max((*ray).energy, TINY));
}

// The x at which a step's `radial` curve, which runs between the depths `ends`, has a `depth` that lies between those.
fn reaching(radial: Quintic, ends: vec2f, depth: f32) -> f32 {
    // The rule of false position keeps the answer within the step. Each end of the bracket is an x and its miss.
    var low = vec2f(0.0, ends.x - depth);
    var high = vec2f(1.0, ends.y - depth);
    var x = 0.0;
    for (var count = 0; count < 3; count++) {
        x = low.x + (high.x - low.x) * abs(low.y) / max(abs(low.y) + abs(high.y), TINY);
        let tried = vec2f(x, value_at(radial, x) - depth);
        let is_short = tried.y * low.y > 0.0;
        low = select(low, tried, is_short);
        high = select(tried, high, is_short);
    }
    return x;
}

// One sample of the plasma along a ray.
struct Sample {
    electrons: Electrons,
    photon: Photon,
    root_sigma: f32,
    radius: f32,
    width: f32,
    twist: f32,
    handedness: f32,
    kept: bool,
}

// Adds a sample, whose electrons are present, as a uniform slab. `ahead` is the Jones matrix of those before it, if the
// output is polarised.
fn add_sample(gathered: ptr<function, Gathered>, ahead: ptr<function, Jones>, taken: Sample) {
    let seen = seen_field(taken.photon, taken.electrons.velocity, taken.electrons.field);
    let across = dot(seen.across, seen.across);
    let size = sqrt(max(across + square(seen.along), TINY));
    let redshift = max(taken.root_sigma / max(seen.frequency, LEAST_REDSHIFT), LEAST_REDSHIFT);
    let meeting = Meeting(redshift, sqrt(across) / size, seen.along / size);
    let found = synchrotron(taken.electrons, meeting, scene.quantum, OUTPUT_STOKES | OUTPUT_FARADAY_DEPTH);

    let affine = taken.width * square(taken.root_sigma * taken.radius);
    let depth = min(found.absorption * affine, DEEPEST);
    let source = select(0.0, found.source, taken.kept);
    if OUTPUT_OPTICAL_DEPTH | OUTPUT_FARADAY_DEPTH {
        let rate = select(abs(found.rotation), found.absorption, OUTPUT_OPTICAL_DEPTH);
        (*gathered).weighted += select(0.0, min(rate * affine, 1.0 / TINY), taken.kept);
    } else if OUTPUT_STOKES {
        let basis = electric_direction(seen.across, taken.twist, taken.handedness);
        let faraday = clamp(vec2f(found.conversion, found.rotation) * affine, vec2f(-DEEPEST), vec2f(DEEPEST));
        let slab = Slab(depth, depth * vec3f(found.linear * basis, found.circular), vec3f(faraday.x * basis, faraday.y));
        let passed = pass_slab(ahead, slab);
        (*gathered).intensity += source * passed.light.x;
        (*gathered).polarised += source * passed.light.yzw;
        (*gathered).transmission = passed.through;
    } else {
        let through = bounded_exp(-depth);
        let intensity = source * depth * escaping_share(depth, through) * (*gathered).transmission;
        (*gathered).intensity += intensity;
        (*gathered).transmission *= through;
        // A map shows the mean redshift or radius of the light that arrives.
        (*gathered).weighted += intensity * select(redshift, taken.radius, OUTPUT_RADIUS);
    }
}

// Marches a new ray through the plasma, and sums the light of the orders that the scene keeps.
fn gas_light(ray: ptr<function, Ray>) -> Gathered {
    var gathered = nothing_gathered();
    var ahead = Jones(vec4f(1.0, 0.0, 0.0, 0.0), vec4f(0.0, 0.0, 1.0, 0.0));
    var acting = force(ray);
    let window = kept_window(ray);
    var to = station(ray);
    loop {
        let gone = ((*ray).speed < 0.0) & ((*ray).depth < min(scene.rim_depth, scene.free_depth));
        let wanted = is_open(ray) & !gone & (gathered.transmission > ABSORBED);
        if !wanted | ((*ray).steps >= scene.max_steps) {
            gathered.unfinished = wanted;
            break;
        }
        update_heading(ray);
        let at = Station(Phase((*ray).depth, (*ray).speed), to.n, to.climb);
        let stretch = next_stretch(window, (*ray).tau);
        let h = min(min(stride(ray, acting), plasma_step(ray, at)), stretch.length);
        let first_twist = (*ray).twist;
        let first_turn = (*ray).regular_turn;
        let first_dn = (*ray).dn;
        tracked_step(ray, acting, h);
        to = station(ray);

        // The part of the step that lies in the gas runs between these depths.
        let ends = vec2f(at.depth.y, to.depth.y);
        let held = min(max(ends, vec2f(scene.rim_depth)), vec2f(scene.core_depth));
        let is_cut = held != ends;
        if !any(is_cut) | (held.x != held.y) {
            let moved = Phase(ends.y - ends.x, to.depth.v - at.depth.v);
            let radial = quintic(at.depth, moved, pull(acting, ends.x), pull(acting, ends.y), h);
            let before = direction_acceleration(ray, at.n);
            let after = direction_acceleration(ray, to.n);
            let change = to.n - at.n;
            let swerve = (*ray).dn - first_dn;
            let polar = quintic(Phase(at.n.z, at.climb), Phase(change.z, to.climb - at.climb), before.z, after.z, h);
            let along_x = quintic(Phase(at.n.x, first_dn.x), Phase(change.x, swerve.x), before.x, after.x, h);
            let along_y = quintic(Phase(at.n.y, first_dn.y), Phase(change.y, swerve.y), before.y, after.y, h);
            var span = vec2f(0.0, 1.0);
            if any(is_cut) {
                span = select(span, vec2f(reaching(radial, ends, held.x), reaching(radial, ends, held.y)), is_cut);
            }
            for (var node = 0; node < 3; node++) {
                let x = span.x + (span.y - span.x) * GAUSS_NODES[node];
                let shell = shell_at(min(max(value_at(radial, x), scene.rim_depth), scene.core_depth));
                let z = clamp(value_at(polar, x), -1.0, 1.0);
                var azimuth = 0.0;
                if NEEDS_AZIMUTH {
                    // The static chart's φ is the direction's less Φ, and the ingoing chart's is G less than that.
                    let regular = first_turn + x * ((*ray).regular_turn - first_turn);
                    let turn = regular + ((*ray).heading + 1.0) * drag_integral(shell.depth);
                    azimuth = angle_of(value_at(along_y, x), value_at(along_x, x)) - turn;
                }
                let electrons = electrons_at(Place(shell, z, azimuth));
                if electrons.present {
                    add_sample(&gathered, &ahead, Sample(
                        electrons,
                        photon_at(ray, shell, rate_at(radial, x), z, rate_at(polar, x)),
                        sqrt(1.0 + square(kerr_a() * shell.u * z)),
                        1.0 / shell.u,
                        h * max(span.y - span.x, 0.0) * GAUSS_WEIGHTS[node],
                        first_twist + x * ((*ray).twist - first_twist),
                        handedness(ray),
                        stretch.kept,
                    ));
                }
            }
        }
        end_step(ray, &acting);
    }
    gathered.weight = select(0.0, gathered.intensity, gathered.intensity > scene.faint_intensity);
    return gathered;
}
