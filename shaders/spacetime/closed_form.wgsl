// What follows for a black hole whose functions are written out in its own file. Its depth is u itself.
// `Metric` in src/spacetime/metric.rs describes each function.

// A ray's coefficients serve at every depth.
alias Force = vec3f;

fn shell_at(u: f32) -> Shell {
    return Shell(u, u, metric_f(u), energy_weight(u), drag(u));
}

fn orbit(shell: Shell) -> Orbit {
    return circular_orbit(shell.u);
}

fn force_at(c: vec3f, depth: f32) -> Force {
    return c;
}

fn renew_force(force: ptr<function, Force>, c: vec3f, depth: f32) {}

fn pull(force: Force, depth: f32) -> f32 {
    return radial_acceleration(force, depth);
}

fn longest_step(force: Force, depth: f32, speed: f32, rate2: f32, angle: f32) -> f32 {
    return rough_rsqrt(max(rate2, radial_stiffness(force, depth))) * angle;
}

// With no local minimum, the least rate lies either at the depth or at infinity.
fn least_pull(c: vec3f, depth: f32) -> f32 {
    return min(-radial_acceleration(c, depth) / depth, -c.x);
}
