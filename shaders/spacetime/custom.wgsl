// Any spacetime of the family, from the tables of src/spacetime/custom/tables.rs. `scene.metric.w` is a.
// `Metric` in src/spacetime/metric.rs describes each function.

// The tables of all the scenes of a dispatch. `scene.table_starts` and `scene.table_counts` tell this scene's.
@group(0) @binding(3) var<storage, read_write> tables: array<vec4f>;

// The tables, in their order.
const FORCES = 0u;
const SHELLS = 1u;
const ORBITS = 2u;
const INTEGRALS = 3u;
// A piece has one vector for its place and three for each function. Two more for its pace follow.
const POLYNOMIAL_VECTORS = 10u;
const PIECE_VECTORS = 12u;
const FURTHEST_X = 1.3;

struct Piece {
    // The places that belong to it, and then its centre and scale.
    place: vec4f,
    // The twelve coefficients of each function's polynomial, the constant first.
    first: mat3x4f,
    second: mat3x4f,
    third: mat3x4f,
    // In the table of forces, the depths that a step may reach and then the steepness, and each part's growth.
    pace: vec3f,
    growth: vec3f,
}

// One ray's y″/y within one piece of the table of forces, and what limits its steps there.
struct Force {
    terms: mat3x4f,
    place: vec4f,
    pace: vec3f,
    growth: vec2f,
}

// The piece of a table that holds a place. The compiler drops the parts that a caller does not use.
fn piece_holding(table: u32, place: f32) -> Piece {
    if SOLE_PIECES && table != INTEGRALS {
        // The table's one piece lies among the scene's numbers, where all rays read it together.
        let at = table * POLYNOMIAL_VECTORS;
        let all = &scene.first_pieces;
        return Piece(
            (*all)[at],
            mat3x4f((*all)[at + 1u], (*all)[at + 2u], (*all)[at + 3u]),
            mat3x4f((*all)[at + 4u], (*all)[at + 5u], (*all)[at + 6u]),
            mat3x4f((*all)[at + 7u], (*all)[at + 8u], (*all)[at + 9u]),
            (*all)[INTEGRALS * POLYNOMIAL_VECTORS].xyz,
            (*all)[INTEGRALS * POLYNOMIAL_VECTORS + 1u].xyz,
        );
    }
    let start = u32(scene.table_starts[table]);
    var low = 0u;
    var high = u32(scene.table_counts[table]);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let is_before = place < tables[start + middle * PIECE_VECTORS].x;
        low = select(middle, low, is_before);
        high = select(high, middle, is_before);
    }
    let at = start + low * PIECE_VECTORS;
    return Piece(
        tables[at],
        mat3x4f(tables[at + 1u], tables[at + 2u], tables[at + 3u]),
        mat3x4f(tables[at + 4u], tables[at + 5u], tables[at + 6u]),
        mat3x4f(tables[at + 7u], tables[at + 8u], tables[at + 9u]),
        tables[at + 10u].xyz,
        tables[at + 11u].xyz,
    );
}

fn within_piece(place: f32, centre_and_scale: vec2f) -> f32 {
    return clamp((place - centre_and_scale.x) * centre_and_scale.y, -FURTHEST_X, FURTHEST_X);
}

fn power_sum(x: f32, c: mat3x4f) -> f32 {
    let x4 = vec4f(square(x * x));
    let parts = fma(fma(c[2], x4, c[1]), x4, c[0]);
    return fma(fma(fma(parts.w, x, parts.z), x, parts.y), x, parts.x);
}

// The three functions of a table at a place.
fn values_at(table: u32, place: f32) -> vec3f {
    let piece = piece_holding(table, place);
    let x = within_piece(place, piece.place.zw);
    return vec3f(power_sum(x, piece.first), power_sum(x, piece.second), power_sum(x, piece.third));
}

// The drag integral G, and the depth times the tortoise radius. Their table is in ξ = ln(y/(y_end − y)).
fn integrals_at(depth: f32) -> vec2f {
    let xi = ln(max(depth, TINY) / max(scene.inner_depth - depth, TINY));
    return values_at(INTEGRALS, xi).xy;
}

fn kerr_a() -> f32 {
    return scene.metric.w;
}

fn shell_at(unfolded: f32) -> Shell {
    // A step may take a ray past a throat, where the table ends. The far side mirrors ours, so the depth is reflected.
    let depth = min(unfolded, 2.0 * scene.throat_depth - unfolded);
    let values = values_at(SHELLS, depth);
    let u = depth * values.x;
    return Shell(depth, u, values.y, 1.0 + square(kerr_a() * u), values.z);
}

fn tortoise_radius(depth: f32) -> f32 {
    return integrals_at(depth).y / depth;
}

fn drag_integral(depth: f32) -> f32 {
    return integrals_at(depth).x;
}

// ½ dq/dy is the part of y″ that goes with 2Ew, and so is in the table of forces. In Kerr's rotation that table's second
// column has had the first taken off, which is added again here.
fn turning_slope(depth: f32) -> f32 {
    let parts = values_at(FORCES, depth);
    return depth * select(parts.y + parts.x, parts.y, SPHERICAL);
}

fn orbit(shell: Shell) -> Orbit {
    let u = shell.u;
    let values = values_at(ORBITS, shell.depth);
    let mass = values.x;
    if SPHERICAL {
        // The slip v obeys v² + v dω/du = u m.
        let half_slope = 0.5 * values.y * u * u;
        let slip = safe_sqrt(half_slope * half_slope + u * mass) - half_slope;
        return Orbit(u * (slip + u * shell.drag), slip);
    }
    // Ω/(1 − aΩ) = √(u³m), as in Kerr.
    let root = safe_sqrt(u * mass);
    let speed = root / (1.0 + kerr_a() * u * root);
    return Orbit(u * speed, shell.weight * speed - kerr_a() * u);
}

// y″/y is the sum of the three columns of the table of forces, each times one of these.
fn radial_coefficients(energy: f32, ell: f32, carter: f32) -> vec3f {
    // This w makes W = E + wq.
    let w = select((kerr_a() * energy - ell) * kerr_a(), -ell, SPHERICAL);
    let linear = 2.0 * energy * w;
    return vec3f(select(linear, 0.0, SPHERICAL) - carter, linear, w * w);
}

fn force_at(c: vec3f, depth: f32) -> Force {
    let piece = piece_holding(FORCES, depth);
    let growth = abs(c) * piece.growth;
    let terms = piece.first * c.x + piece.second * c.y + piece.third * c.z;
    return Force(terms, piece.place, piece.pace, vec2f(growth.x + growth.y, growth.z));
}

fn renew_force(force: ptr<function, Force>, c: vec3f, depth: f32) {
    if !SOLE_PIECES && ((depth < (*force).place.x) | (depth >= (*force).place.y)) {
        *force = force_at(c, depth);
    }
}

fn pull(force: Force, depth: f32) -> f32 {
    return depth * power_sum(within_piece(depth, force.place.zw), force.terms);
}

// The step must also resolve the force's own features, and end within the reach of its piece.
fn longest_step(force: Force, depth: f32, speed: f32, rate2: f32, angle: f32) -> f32 {
    let pulled = pull(force, depth);
    let steepness = force.pace.z;
    let passing = steepness * (speed * speed * steepness + abs(pulled));
    let grown = depth * (force.growth.x + depth * force.growth.y);
    let inward = speed > 0.0;
    let room = select(depth - force.pace.x, force.pace.y - depth, inward);
    // This is the square of the mean speed across that room, if the ray speeds up.
    let speed2 = speed * speed + room * max(select(-pulled, pulled, inward), 0.0);
    return min(rough_rsqrt(max(rate2 + passing, grown)) * angle, room * rough_rsqrt(max(speed2, TINY)));
}

fn least_pull(c: vec3f, depth: f32) -> f32 {
    return -c.x - depth * dot(abs(c), scene.metric.xyz);
}
