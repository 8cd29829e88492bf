// How thermal electrons in a magnetic field emit, absorb and turn light. src/kernel/synchrotron.rs gives the sources of the
// fits, describes the fields, and explains the limits.

const MOST_LOG_DEPTH = 40.0;
const MOST_LOG_RATIO = 14.0;
const LEAST_PITCH = 1e-4;
const GREATEST_FRACTION = 0.99;

// How a photon meets the electrons.
struct Meeting {
    redshift: f32,
    sin: f32,
    cos: f32,
}

// What the plasma does to light in each unit of affine length.
struct Coefficients {
    source: f32,
    absorption: f32,
    linear: f32,
    circular: f32,
    conversion: f32,
    rotation: f32,
}

// K₀/K₁ of the modified Bessel functions at 1/Θ, to one part in 10⁴.
fn bessel_ratio(temperature: f32) -> f32 {
    const COLDEST = 1e-3;
    let held = max(temperature, COLDEST);
    let t = 1.0 / (1.0 + 0.3 * held);
    let k = 1.122508 + t * (-0.246924 + t * (0.260369 + t * (-0.220273 + t * (0.043893 + t * 0.040372))));
    return ln(1.0 + k * held) / held;
}

// Shcherbakov's f(X), with Dexter's term for large X. `log_x` is ln X.
fn conversion_factor(x: f32, log_x: f32) -> f32 {
    const TAIL = 369.6936;
    let first = 2.011 * bounded_exp(bounded_exp(1.035 * log_x) * (-1.0 / 4.7));
    let second = sin_cos(0.5 * min(x, 200.0)).cos * bounded_exp(bounded_exp(1.2 * log_x) * (-1.0 / 2.73));
    let third = 0.011 * bounded_exp(x * (-1.0 / 47.2));
    // This is ½ (1 + tanh(10 ln(X/120))).
    let blend = 1.0 / (1.0 + bounded_exp(-20.0 * (log_x - log(120.0))));
    let tail = TAIL * bounded_exp(max(log_x, 3.0) * (-8.0 / 3.0));
    return first - second - third + blend * (third - tail);
}

// The coefficients of some electrons. `quantum` is hν/(mₑc²) of the observed light. Only the source and the absorption
// are found unless the rest `is_wanted`.
fn synchrotron(electrons: Electrons, meeting: Meeting, quantum: f32, is_wanted: bool) -> Coefficients {
    let g = meeting.redshift;
    let sine = max(meeting.sin, LEAST_PITCH);
    let log_temperature = clamp(electrons.log_temperature, -MOST_LOG_RATIO, MOST_LOG_RATIO);
    let temperature = bounded_exp(log_temperature);
    let log_field = min(electrons.log_field, MOST_LOG_RATIO);
    // Every fit is a function of Θ² sin ϑ ν_B/ν, and this is its sixth root.
    let logarithm = clamp(2.0 * log_temperature + log_field + ln(g * sine), -60.0, 30.0);
    let root = bounded_exp(logarithm * (1.0 / 6.0));
    // This is x^(−1/3), where x is the frequency over the critical one.
    let w = root * root * pow(1.5, 1.0 / 3.0);

    let heat = g * temperature;
    let energy = min(quantum / heat, 100.0);
    let planck = 1.0 + energy * (1.0 / 2.0 + energy * (1.0 / 6.0 + energy * (1.0 / 24.0)));
    let exponent = electrons.log_density - 3.0 * log_temperature - 1.8899 / w;
    let total = 1.0 + w * (1.92 + w * 0.9977);
    var found: Coefficients;
    found.source = heat / planck;
    found.absorption = bounded_exp(min(exponent, MOST_LOG_DEPTH)) * total * planck * (2.5651 / (4.0 * sqrt(3.0)));
    if !is_wanted {
        return found;
    }

    let cube = root * root * root;
    let shape = w * (2.03773 + w * (3.42319 + w * 1.81384)) + cube * (0.0292545 * sqrt(1.5));
    let circular = shape * meeting.cos * (4.0 / (3.0 * 2.5651)) / (sine * temperature);
    let shares = vec2f(1.0 + w * (0.93193 + w * 0.499873), circular) / total;
    let held = shares * min(GREATEST_FRACTION / sqrt(max(dot(shares, shares), TINY)), 1.0);
    found.linear = held.x;
    found.circular = held.y;

    // K₂ = K₀ + 2ΘK₁ gives both ratios of Bessel functions from one.
    let ratio = bessel_ratio(temperature);
    let over_second = 1.0 / (ratio + 2.0 * temperature);
    const SCALE = sqrt(1000.0 * sqrt(2.0));
    let x = cube * SCALE;
    let column = bounded_exp(min(electrons.log_density + log_field, MOST_LOG_DEPTH)) * g;
    found.rotation = column * meeting.cos * ratio * over_second * (2.0 - 0.22 * ln(1.0 + 0.035 * x));
    let factor = conversion_factor(x, 0.5 * logarithm + log(SCALE));
    found.conversion = column * (bounded_exp(log_field) * g * sine * sine * (over_second + 6.0 * temperature) * factor);
    return found;
}
