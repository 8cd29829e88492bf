//! Finding the top of a smooth function.

/// The place and the value of the one peak between `low` and `high`, by Brent's method (1973): a step to the top
/// of the parabola through the three best points where that is safe, and a golden section where it is not.
pub(super) fn maximum(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> (f64, f64) {
    /// The peak is found to this share of its distance from the nearer end. It is flat, so its value is then exact.
    const PRECISION: f64 = 1e-7;
    /// A step that is shorter than that ends the search, if the last one was no more than this many times as long.
    /// After a longer one it could be short by chance.
    const NEARLY_DONE: f64 = 1e4;
    /// Golden sections alone would have narrowed the range to round-off by then.
    const MOST_ROUNDS: usize = 100;
    let section = 0.5 * (3.0 - 5f64.sqrt());
    let range = low..high;
    let start = low + section * (high - low);
    // The best three places so far and their values, the best first.
    let mut best = [(start, function(start)); 3];
    let mut step = 0.0_f64;
    let mut earlier_step = 0.0_f64;
    for _ in 0..MOST_ROUNDS {
        let [(x, at_x), (w, at_w), (v, at_v)] = best;
        let least = PRECISION * (x - range.start).min(range.end - x) + 4.0 * f64::EPSILON * x.abs();
        if (x - low).max(high - x) <= 2.0 * least {
            break;
        }
        let [r, q] = [(x - w) * (at_x - at_v), (x - v) * (at_x - at_w)];
        let to_top = 0.5 * ((x - w) * r - (x - v) * q) / (q - r);
        let wider_side = if x - low > high - x { low - x } else { high - x };
        // A parabola is trusted only while its steps shrink quickly.
        if to_top.abs() < 0.5 * earlier_step.abs() && (low..high).contains(&(x + to_top)) {
            if to_top.abs() < least && step.abs() < NEARLY_DONE * least {
                break;
            }
            earlier_step = step;
            let is_at_side = (x + to_top - low).min(high - x - to_top) < 2.0 * least;
            step = if is_at_side { least.copysign(wider_side) } else { to_top };
        } else {
            earlier_step = wider_side;
            step = section * wider_side;
        }
        let place = x + step.abs().max(least).copysign(step);
        let tried = (place, function(place));
        let is_best = tried.1 > at_x;
        *(if (place < x) == is_best { &mut high } else { &mut low }) = if is_best { x } else { place };
        if is_best {
            best = [tried, best[0], best[1]];
        } else if tried.1 >= at_w || w == x {
            best = [best[0], tried, best[1]];
        } else if tried.1 >= at_v || v == x || v == w {
            best[2] = tried;
        }
    }
    best[0]
}
