// The flow of Gold et al. 2020, whose density and velocity src/source/flow.rs gives.

// src/kernel/source/flow.rs gives the meaning of each of these, and the reason for its value.
const RADIAL_SCALES = 1.5;
const POLAR_SCALES = 1.6;
const MAX_RADIAL_SHARE = 0.6;
const AXIS_CORE = 0.5;
const RIM_AIM = 1.02;
const LEAST_FLATNESS = 1e-3;
const LEAST_SIN2 = 1e-6;

fn resolving_step(ray: ptr<function, Ray>) -> f32 {
    let flow = scene.source;
    let depth = (*ray).depth;
    // The share is that of the smaller depth of the step's two ends, which for an outward step is the later one.
    let share = min(depth * RADIAL_SCALES * flow.radius, MAX_RADIAL_SHARE) * scene.fineness;
    let within_gas = depth * select(share / (1.0 + share), share, (*ray).speed > 0.0);
    let to_rim = RIM_AIM * scene.rim_depth - depth;
    let slowness = 1.0 / max(abs((*ray).speed), TINY);
    let z = (*ray).n.z;
    var inside = within_gas * slowness;
    if flow.axis_share > 0.0 {
        // The gas's speed changes as fast as the distance from the axis does, so a step turns the ray by only a
        // share of its angle from there.
        let from_axis = depth * AXIS_CORE + safe_sqrt(1.0 - z * z);
        let turning2 = max(abs((*ray).orbit_rate2) + (*ray).ae2, TINY);
        inside = min(inside, from_axis * (flow.axis_share * scene.fineness) * rough_rsqrt(turning2));
    }
    let radial = max(inside, to_rim * slowness);

    // Above or below the gas, a step may go as far as its face. The speed is a bound on z′ from here to there.
    let thickness = 1.0 / max(flow.flatness, LEAST_FLATNESS);
    let speed2 = max(square((*ray).dn.z) + ((*ray).orbit_rate2 + 2.0 * (*ray).ae2) * z * z, TINY);
    let to_face = abs(z) - flow.reach * thickness;
    return min(radial, max(to_face, POLAR_SCALES * scene.fineness * thickness) * rough_rsqrt(speed2));
}

fn gas_at(start: ptr<function, Ray>, point: Point) -> Gas {
    let flow = scene.source;
    let frame = zamo(point.shell, point.z);
    let r = 1.0 / point.shell.u;

    // With u_μ = (−1, 0, 0, l), the gas has α²uᵗ = `energy`, α²(u^φ − ωuᵗ) = `circling` and −α²u·u = `norm`.
    let axial = r * sqrt(max(1.0 - point.z * point.z, LEAST_SIN2));
    let factor = flow.angular_momentum / ((1.0 + axial) * frame.bulge * sqrt(axial));
    let l = factor * frame.bulge * axial * axial;
    let circling = factor * frame.sigma * frame.lapse_squared;
    let energy = 1.0 - frame.omega * l;
    let norm = energy * energy - l * circling;
    // This is −α²p·u, the photon's frequency in the frame of the gas before u is normalised.
    let frequency = ((*start).energy - frame.omega * (*start).ell) * energy - (*start).ell * circling;
    let g2 = max(frame.lapse_squared * norm / max(frequency * frequency, TINY), TINY);

    // The camera gets g³ j dl = g^(2 + s) n σr² dτ, and the optical depth is that times the opacity over √g.
    let distance2 = square(r / flow.radius) + square(point.z * flow.flatness);
    let exponent = ln(g2) * (1.0 + 0.5 * flow.spectral_index) - 0.5 * distance2;
    var depth_per_intensity = 0.0;
    if OPAQUE {
        depth_per_intensity = flow.opacity * inverseSqrt(sqrt(g2));
    }
    // There is no gas inside the horizon, or where its velocity would not be timelike.
    let present = min(min(frame.lapse_squared, norm), energy) > 0.0;
    return Gas(present, bounded_exp(exponent) * frame.sigma * r * r, depth_per_intensity, g2);
}
