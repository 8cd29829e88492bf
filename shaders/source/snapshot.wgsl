// The electrons of a GRMHD snapshot, interpolated between its cells. src/kernel/source/snapshot.rs explains the constants.

// `Grid` in src/grmhd/grid.rs describes these. A cell has two texels of the first. Textures are used because a snapshot is
// larger than a buffer may be.
@group(0) @binding(7) var grid_cells: texture_3d<f32>;
@group(0) @binding(8) var grid_heats: texture_3d<f32>;
@group(0) @binding(9) var grid_latitudes: texture_3d<f32>;

const CELLS_A_STEP = 2.0;
const LONGEST = 0.25;
const MOST_MAGNETISED = 1e10;

// The gas in a cell, or between cells.
struct Cell {
    // U¹, U², U³ and ρ.
    motion: vec4f,
    // B¹, B², B³ and √(b·b).
    field: vec4f,
    // Θ and σ.
    state: vec2f,
}

// The gas at a place, with ∂θ/∂x¹ and ∂θ/∂x² there.
struct Blended {
    gas: Cell,
    slopes: vec2f,
}

// The lower of the two cells, or of a table's entries, on each side of a `place`, and how far that lies towards the upper.
fn straddle(place: f32, last: f32) -> vec2f {
    let lower = min(floor(place), last);
    return vec2f(lower, place - lower);
}

// Adds `weight` times the cell with these indices, which may lie one beyond the grid.
fn add_cell(sum: ptr<function, Cell>, i: f32, j: f32, k: f32, weight: f32) {
    let counts = scene.source.counts;
    let ring = clamp(j, 0.0, counts.y - 1.0);
    let turned = k + select(counts.w, 0.0, ring == j);
    let at = vec3i(vec3f(select(turned, turned - counts.z, turned >= counts.z), ring, clamp(i, 0.0, counts.x - 1.0)));
    let motion = textureLoad(grid_cells, vec3i(2 * at.x, at.yz), 0);
    let field = textureLoad(grid_cells, vec3i(2 * at.x + 1, at.yz), 0);
    let heat = textureLoad(grid_heats, at, 0).x;
    // The temperature and the magnetisation are found in each cell, and only then interpolated.
    let heating = scene.source.heating;
    let sigma = min(field.w * field.w, MOST_MAGNETISED * motion.w) / motion.w;
    let squares = vec2f(square(heating.z * heat), sigma * sigma);
    let temperature = heat * (squares.x + squares.y) / (dot(heating.xy, squares) + TINY * TINY);
    *sum = Cell((*sum).motion + weight * motion, (*sum).field + weight * field, (*sum).state + weight * vec2f(max(temperature, heating.w), sigma));
}

// The gas at a place, which is given as its cells from the grid's inner face, its steps along the table of θ, and its cells
// in x³ from the centre of the first.
fn blend_at(place: vec3f) -> Blended {
    let last = scene.source.counts.xyz - 1.0;
    let face = straddle(place.x, last.x);
    let entry = straddle(place.y, f32(LATITUDE_STEPS - 1u));
    let at = vec3i(i32(entry.x), 0, i32(face.x));
    let inner = mix(textureLoad(grid_latitudes, at, 0), textureLoad(grid_latitudes, at + vec3i(1, 0, 0), 0), entry.y);
    let outer = mix(textureLoad(grid_latitudes, at + vec3i(0, 0, 1), 0), textureLoad(grid_latitudes, at + vec3i(1, 0, 1), 0), entry.y);
    let latitude = mix(inner, outer, face.y);

    let i = straddle(place.x - 0.5, last.x);
    let j = straddle(latitude.x * (last.y + 1.0) - 0.5, last.y);
    let k = straddle(place.z, last.z);
    let weights = vec4f(1.0 - i.y, 1.0 - i.y, i.y, i.y) * vec4f(1.0 - j.y, j.y, 1.0 - j.y, j.y);
    // A loop over the corners would count against lavapipe's limit.
    var sum: Cell;
    add_cell(&sum, i.x, j.x, k.x, weights.x * (1.0 - k.y));
    add_cell(&sum, i.x, j.x, k.x + 1.0, weights.x * k.y);
    add_cell(&sum, i.x, j.x + 1.0, k.x, weights.y * (1.0 - k.y));
    add_cell(&sum, i.x, j.x + 1.0, k.x + 1.0, weights.y * k.y);
    add_cell(&sum, i.x + 1.0, j.x, k.x, weights.z * (1.0 - k.y));
    add_cell(&sum, i.x + 1.0, j.x, k.x + 1.0, weights.z * k.y);
    add_cell(&sum, i.x + 1.0, j.x + 1.0, k.x, weights.w * (1.0 - k.y));
    add_cell(&sum, i.x + 1.0, j.x + 1.0, k.x + 1.0, weights.w * k.y);
    return Blended(sum, latitude.yz);
}

// A vector's components along the axes of polarisation.wgsl, from those along t, r, θ and φ of Kerr and Schild.
fn from_ingoing(a: f32, shell: Shell, z: f32, vector: vec4f) -> Local {
    let sin2 = 1.0 - z * z;
    let root_sigma = sqrt(1.0 + square(a * shell.u * z));
    let root_f = sqrt(max(shell.f, LEAST_F));
    let outward = vector.y * root_sigma / root_f;
    let advanced = vector.x + vector.y;
    return Local(
        (advanced - a * sin2 * vector.w) * root_f / root_sigma - outward,
        outward,
        (shell.weight * vector.w / shell.u - a * shell.u * advanced) * safe_sqrt(sin2) / root_sigma,
        -vector.z * root_sigma / shell.u,
    );
}

fn resolving_step(pace: Pace) -> f32 {
    let own = scene.source;
    // The cells widen from the equator, and have their mean width by about 30° from it.
    let cell = mix(own.equator_cell, own.mean_cell, min(2.0 * pace.height, 1.0));
    let radial = pace.radial_time * min(CELLS_A_STEP / own.radial_scale, LONGEST);
    let turning = pace.turning_time * min(CELLS_A_STEP * min(own.mean_cell, 1.0 / own.azimuthal_scale), LONGEST);
    return min(min(radial, turning), pace.climbing_time * cell * CELLS_A_STEP);
}

fn electrons_at(place: Place) -> Electrons {
    let own = scene.source;
    let a = kerr_a();
    let z = place.z;
    let r = 1.0 / place.shell.u;
    let sin2 = 1.0 - z * z;
    let turns = ((place.azimuth - own.first_azimuth) * own.azimuthal_scale - 0.5) / own.counts.z;
    let blended = blend_at(vec3f(
        clamp((ln(r) - own.inner_face) * own.radial_scale, 0.0, own.counts.x),
        angle_of(safe_sqrt(sin2), z) * (f32(LATITUDE_STEPS) / PI),
        (turns - floor(turns)) * own.counts.z,
    ));
    let gas = blended.gas;

    // U is the velocity past the observer who is at rest in a slice of constant t, times its Lorentz factor.
    let u = vec3f(r * gas.motion.x, dot(blended.slopes, gas.motion.xy), gas.motion.z);
    let big_sigma = r * r + square(a * z);
    let well = 2.0 * r / big_sigma;
    let squared = (1.0 + well) * square(u.x - a * sin2 * u.z) + big_sigma * (u.y * u.y + sin2 * u.z * u.z);
    let u_t = sqrt((1.0 + well) * (1.0 + squared));
    // The field in the gas's frame is B plus a multiple of the velocity. Only its direction is wanted.
    let field = vec3f(r * gas.field.x, dot(blended.slopes, gas.field.xy), gas.field.z);
    let size = max(dot(abs(field), vec3f(1.0, r, r)), TINY);
    return Electrons(
        (abs(z) < own.highest) & (gas.state.y <= own.sigma_cut) & (gas.field.w > TINY),
        ln(max(gas.motion.w, TINY * TINY)) + own.log_density,
        ln(max(gas.state.x, TINY)),
        ln(max(gas.field.w, TINY)) + own.log_field,
        from_ingoing(a, place.shell, z, vec4f(u_t, u.x - u_t * well / (1.0 + well), u.yz)),
        from_ingoing(a, place.shell, z, vec4f(0.0, field / size)),
    );
}
