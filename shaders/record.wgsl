// What one ray gives to a row of `trace`. src/kernel/record.rs describes the fields.

// Where a ray crosses the equator, in the static chart.
struct RecordedCrossing {
    depth: f32,
    azimuth: f32,
    time: f32,
    redshift: f32,
    electric: vec2f,
}

// A ray that has been followed to its end.
struct Record {
    escaped: f32,
    captured: f32,
    crossing_count: f32,
    sky: vec3f,
    crossings: array<RecordedCrossing, RECORDED_CROSSINGS>,
}

// The record as a row of numbers, which is how it leaves the device.
fn to_columns(found: Record) -> array<f32, RECORD_LENGTH> {
    var row: array<f32, RECORD_LENGTH>;
    var whole = array(found.escaped, found.captured, found.crossing_count, found.sky.x, found.sky.y, found.sky.z);
    for (var column = 0u; column < RAY_COLUMNS; column++) {
        row[column] = whole[column];
    }
    var crossings = found.crossings;
    for (var order = 0u; order < RECORDED_CROSSINGS; order++) {
        let crossing = crossings[order];
        let electric = crossing.electric;
        var columns = array(crossing.depth, crossing.azimuth, crossing.time, crossing.redshift, electric.x, electric.y);
        for (var column = 0u; column < CROSSING_COLUMNS; column++) {
            row[RAY_COLUMNS + CROSSING_COLUMNS * order + column] = columns[column];
        }
    }
    return row;
}

// Follows the ray through a point to its end, through any gas.
fn record(point: vec2f) -> Record {
    var ray = launch(point);
    let times = crossing_times(&ray);
    var found: Record;
    for (var order = 0u; ; order++) {
        let left = track(&ray, select(times.period, times.first, order == 0u));
        if !is_open(&ray) | (left > 0.0) {
            break;
        }
        found.crossing_count += 1.0;
        if order < RECORDED_CROSSINGS {
            let n = direction(&ray, dragged(&ray));
            let shell = shell_at(ray.depth);
            let g = orbiting_redshift(&ray, shell);
            var electric = vec2f();
            if POLARISED {
                electric = magnetised(&ray, shell).direction;
            }
            found.crossings[order] = RecordedCrossing(ray.depth, angle_of(n.y, n.x), time(&ray), g, electric);
        }
    }
    found.sky = final_direction(&ray);
    found.escaped = f32(escaped(&ray));
    found.captured = f32(captured(&ray));
    count_ray(&ray);
    tally.unfinished += f32(is_open(&ray));
    return found;
}
