// The work that this invocation's rays took, and their error.

struct Tally {
    steps: f32,
    // The rays that ran out of steps.
    unfinished: f32,
    // The worst residual.
    residual: f32,
}

var<private> tally: Tally;

// Adds the steps and the error of a ray that has been followed.
fn count_ray(ray: ptr<function, Ray>) {
    tally.steps += (*ray).steps;
    tally.residual = max(tally.residual, residual(ray));
}
