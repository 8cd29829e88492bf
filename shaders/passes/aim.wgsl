// Where each ray of a task goes. Rays are made here from a few numbers, and are never sent from the host.

struct Aim {
    point: vec2f,
    // Where the ray's values go, counted from the task's first.
    place: u32,
    // The area that the ray stands for, if it is one of a quadrature's.
    area: f32,
    // Whether there is a ray. The last blocks of a grid and the ends of a fan have none.
    is_real: bool,
}

// One ray through each pixel's centre. A workgroup covers a square, whose rays take like numbers of steps.
fn aim_at_centres(index: u32) -> Aim {
    let block = index / GROUP;
    // A GPU has no division of whole numbers, and this is exact for as many blocks as a tile has.
    let block_row = u32((f32(block) + 0.5) / f32(task.blocks_across));
    let within = vec2u(index % BLOCK_SIDE, index % GROUP / BLOCK_SIDE);
    let pixel = vec2u(block - block_row * task.blocks_across, block_row) * BLOCK_SIDE + within;
    let point = (vec2f(task.left, task.bottom) + vec2f(pixel)) * scene.pixel;
    return Aim(point, pixel.y * task.columns + pixel.x, 1.0, all(pixel < vec2u(task.columns, task.rows)));
}

// A square grid of rays over each of some pixels.
fn aim_within_pixels(index: u32) -> Aim {
    let depth = task.side * task.side;
    let pixel = sampled_pixel(index / depth);
    let sample = index % depth;
    let side = f32(task.side);
    let offset = (vec2f(vec2u(sample % task.side, sample / task.side)) + 0.5 - 0.5 * side) / side;
    let centre = vec2f(task.left, task.bottom) + vec2f(vec2u(pixel % task.columns, pixel / task.columns));
    return Aim((centre + offset) * scene.pixel, index, 1.0, true);
}

// The ray of one cell of a run. The twin of `Run::spell_out` in src/render/quadrature/run.rs.
fn aim_along_runs(index: u32) -> Aim {
    let ray = task.first + index;
    let run = find_record(task.entries, task.entry_count, RUN_WORDS, ray);
    let heading = pair_at(run + 1u);
    let width = number_at(run + 3u);
    let centre = number_at(run + 4u);
    let core = number_at(run + 5u);
    let step = number_at(run + 6u);
    let offsets = pair_at(run + 7u);
    let rung = number_at(run + 9u) + f32(ray - memory[run]);

    let growth = exp(step * vec2f(rung, rung + 1.0));
    let cuts = clamp(0.5 * core * (growth - 1.0 / growth), vec2f(offsets.x), vec2f(offsets.y));
    let middle = 0.5 * (cuts.x + cuts.y);
    let extent = cuts.y - cuts.x;
    // The lengths are taken in units of the core, since their cubes could be too small for f32.
    let pull = middle * square(extent / core) / (12.0 * (square(middle / core) + 1.0));
    let shown = project(heading, centre + (middle - pull));
    var girth = centre + middle;
    if NEAR {
        girth = sin_cos(girth).sin;
    }
    return Aim(shown.xy, index, width * extent * max(girth, 0.0) * shown.z, true);
}

// The point of the picture that shows a place on a spoke, and then the picture's area there for each unit of the
// screen's. The twin of `Screen::vector` and `Screen::project` in src/render/quadrature/screen.rs.
fn project(heading: vec2f, along: f32) -> vec3f {
    // This keeps the magnification finite at a projection's poles.
    const LEAST = 1e-12;
    var place = vec3f(heading * along, 1.0);
    if NEAR {
        let turn = sin_cos(along);
        place = vec3f(heading * turn.sin, turn.cos);
    }
    let seen = place.x * triple_at(task.screen) + place.y * triple_at(task.screen + 3u)
        + place.z * triple_at(task.screen + 6u);
    if !NEAR {
        return vec3f(seen.xy, 1.0);
    } else if PROJECTION_PERSPECTIVE {
        let depth = max(seen.z, LEAST);
        return vec3f(seen.xy, 1.0 / (depth * depth)) / depth;
    } else if PROJECTION_FISHEYE {
        let sideways = max(length(seen.xy), LEAST);
        return vec3f(seen.xy, 1.0) * (angle_of(sideways, seen.z) / sideways);
    }
    let level = max(length(seen.xz), LEAST);
    let latitude = angle_of(seen.y, level);
    return vec3f(angle_of(seen.x, seen.z), vec2f(latitude, 1.0 / level) / scene.latitude_scale);
}

fn triple_at(place: u32) -> vec3f {
    return vec3f(pair_at(place), number_at(place + 2u));
}

// One ray of a fan, which is also left its distance along its spoke. The twin of `Fan::ray` in src/render/fan/mod.rs.
fn aim_along_fan(index: u32) -> Aim {
    let spoke = task.entries + index % task.entry_count * SPOKE_WORDS;
    let critical = number_at(spoke + 4u);
    let edge = number_at(spoke + 5u);
    let cell = task.cells + index / task.entry_count * CELL_WORDS;
    let start = number_at(cell);
    let node = number_at(cell + 2u);
    let weight = number_at(cell + 3u);

    // The last cells lie outside the field, and are measured in units of the distance to its edge.
    var b = edge * node;
    var area = b * b * weight;
    var is_real = true;
    if index < task.rays_in_field {
        let share = min((edge - critical - start) / (number_at(cell + 1u) - start), 1.0);
        b = critical + start + share * (node - start);
        area = b * share * weight;
        is_real = (critical + node > 0.0) & (share > 0.0);
    }
    set_number(task.distances + index, b);
    return Aim(pair_at(spoke) + pair_at(spoke + 2u) * b, index, select(0.0, area, is_real), is_real);
}

fn aim(index: u32) -> Aim {
    switch task.aim {
        case AT_CENTRES: { return aim_at_centres(index); }
        case AT_POINTS: { return Aim(pair_at(task.entries + 2u * index), index, 1.0, true); }
        case WITHIN_PIXELS: { return aim_within_pixels(index); }
        case ALONG_RUNS: { return aim_along_runs(index); }
        default: { return aim_along_fan(index); }
    }
}
