//! The inputs that both twins get.

use super::Lanes;
use super::numbers::{Numbers, lanes};
use crate::kernel::camera::launch;
use crate::kernel::context::Kernel;
use crate::kernel::patch::Patch;
use crate::kernel::ray::{FOREVER, Ray, fly};
use crate::kernel::track::track;
use crate::lanes::Real;
use crate::spacetime::Metric;

/// The inputs of each comparison, which fill one workgroup.
pub(super) const COUNT: usize = 64;

/// A comparison's WGSL has variables with the names of these fields, and may change `ray` and `fresh`. It also has the
/// force on `ray`, as `acting`.
#[derive(Clone, Copy)]
pub(super) struct Input {
    /// Three unrelated numbers between 0 and 1.
    pub a: Lanes,
    pub b: Lanes,
    pub c: Lanes,
    /// A depth between infinity and a little inside the inner end, or the strong field if that end is far deeper.
    pub u: Lanes,
    /// A step that `ray` may take.
    pub h: Lanes,
    /// A point of the picture.
    pub point: [Lanes; 2],
    /// The new ray of that point.
    pub fresh: Ray<Lanes>,
    /// The same ray, tracked some of the way to its end.
    pub ray: Ray<Lanes>,
    /// The direction and the two changes of a patch of sky, which the WGSL has as `seen`.
    pub patch: [[Lanes; 3]; 3],
}

/// The WGSL that reads the inputs in the order of [`Input::numbers`], from `twin_next` on.
pub(super) const READERS: &str = "
var<private> twin_next: u32;
fn take() -> f32 { twin_next++; return twin_inputs[twin_next - 1u]; }
fn take3() -> vec3f { return vec3f(take(), take(), take()); }
fn take_ray() -> Ray {
    return Ray(take(), take(), take(), take(), take(), take(), take3(), take() > 0.0, take() > 0.0, take(), take(),
        take(), take(), 0.0, take3(), take3(), take(), take(), take(), take(), take());
}
";
pub(super) const VARIABLES: &str = "
    let a = take(); let b = take(); let c = take(); let u = take(); let h = take();
    let point = vec2f(take(), take());
    let given_fresh = take_ray();
    let given_ray = take_ray();
    let seen = Patch(take3(), take3(), take3());
";

impl Input {
    pub(super) fn seen(&self) -> Patch<Lanes> {
        let [direction, across, up] = self.patch;
        Patch { direction, across, up }
    }
}

impl Numbers for Input {
    fn numbers(self) -> Vec<f32> {
        (([self.a, self.b, self.c, self.u, self.h], self.point), ([self.fresh, self.ray], self.patch)).numbers()
    }
}

/// Inputs that are spread evenly over their ranges.
pub(super) fn spread<M: Metric>(kernel: &Kernel<M>) -> Vec<Input> {
    // Multiples of the roots of different primes, less their whole parts, fill a cube evenly.
    let input = |index: usize| {
        let [a, b, c, d, e, x, y] =
            [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0].map(|prime| ((index + 1) as f64 * f64::sqrt(prime)).fract());
        let width = if kernel.variant.near { 5.0 } else { 24.0 };
        let point = [x, y].map(|place| lanes((place - 0.5) * width));
        let fresh = launch(kernel, point[0], point[1]);
        let mut ray = fresh;
        track(kernel, &mut ray, lanes(d * 0.9 * lifetime(kernel, fresh)));
        ray.projected = lanes(0.0);

        let (sin, cos) = (std::f64::consts::TAU * x).sin_cos();
        let z = 2.0 * y - 1.0;
        let direction = [cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z];
        let size = 10f64.powf(-2.5 * d);
        let patch = [direction, [a, b, c].map(|part| (part - 0.5) * size), [c, e, a].map(|part| (part - 0.5) * size)];
        Input {
            a: lanes(a),
            b: lanes(b),
            c: lanes(c),
            u: lanes(if M::TRAITS.tabulated { 1.0 } else { 1.1 } * e * kernel.scene.inner_depth.min(2.0)),
            h: (ray.stride(kernel, &ray.force(kernel)) * (0.2 + 0.8 * b)).min(0.05 * lifetime(kernel, fresh)),
            point,
            fresh,
            ray,
            patch: patch.map(|vector| vector.map(lanes)),
        }
    };
    (0..COUNT).map(input).collect()
}

/// A Mino time that a new ray lasts, and that is within one step of its end.
fn lifetime<M: Metric>(kernel: &Kernel<M>, fresh: Ray<Lanes>) -> f64 {
    let mut ended = fresh;
    fly(kernel, &mut ended, lanes(FOREVER));
    let mut before_end = kernel.scene.clone();
    before_end.max_steps = ended.steps.lane(0) - 1.0;
    let mut ray = fresh;
    track(&Kernel { scene: &before_end, ..*kernel }, &mut ray, lanes(FOREVER));
    ray.tau.lane(0)
}
