//! Choosing the colour scale of an image.

use crate::picture::{ColorScale, Colormap, Stretch};
use crate::program::Values;
use crate::scene::Scene;
use crate::unit::short;
use crate::{Error, Result};

/// A logarithmic scale cannot start at 0, and starts at this share of its end instead.
const LOG_RANGE: f64 = 1e-3;
/// A scale about 1 reaches at least this far to each side, so that round-off is not painted as a shift.
const LEAST_SHIFT: f64 = 1e-3;

/// A linear scale will do if the body of the gas lies this far along it.
const LIT_PLACE: f64 = 0.17;
/// Where it would not, the scale is bent to bring the body up to this place.
const BENT_PLACE: f64 = 0.25;
/// The range of a softening that bends a scale.
const SOFTENINGS: [f64; 2] = [1e-9, 10.0];

/// Whether a scene leaves it to [`bend`] to shape its colour scale. A linear scale stays straight if it has levels of
/// its own, or if it is grey, which shows the light as it is.
pub(crate) fn may_bend(scene: &Scene) -> bool {
    let style = &scene.picture;
    let is_left_open = style.min.is_none() && style.max.is_none() && style.colormap != Colormap::Grey;
    style.softening.is_none() && (style.stretch == Stretch::Asinh || (style.stretch == Stretch::Linear && is_left_open))
}

/// The softening of an asinh scale on which gas at this `share` of the range shows well, or `None` if it does so on a
/// linear scale. The bend sets in gradually, so that a slider's picture does not jump.
pub(crate) fn bend(share: f64) -> Option<f64> {
    const HALVINGS: usize = 30;
    if !(share > 0.0 && share < LIT_PLACE) {
        return None;
    }
    let wanted = (2.0 * LIT_PLACE - share).min(BENT_PLACE);
    let [mut low, mut high] = SOFTENINGS;
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        *if (share / middle).asinh() > wanted * middle.recip().asinh() { &mut low } else { &mut high } = middle;
    }
    Some(low)
}

/// The colour scale that a scene gives to an image of `data`. Only the least and the greatest of those matter. `body` is
/// the value that the body of the gas reaches, if it is known and the scene [`may_bend`].
pub(super) fn color_scale(scene: &Scene, data: &[f32], body: Option<f64>) -> Result<ColorScale> {
    let style = &scene.picture;
    let values = Values::of(scene.image.quantity);
    let usual = usual_scale(values, data, scene.has_gas());
    let colormap = if style.colormap == Colormap::Auto { usual.colormap } else { style.colormap };
    if values == Values::Cyclic {
        return Ok(ColorScale { colormap, ..usual });
    }
    // Only an amount of light can be exposed for longer.
    let stops = if scene.image.quantity.is_brightness() { style.exposure } else { 0.0 };
    let end = style.max.unwrap_or(usual.max);
    let max = end / stops.exp2();
    let min = match style.min {
        _ if values == Values::Signed => -max,
        Some(min) => min,
        None if style.stretch == Stretch::Log && usual.min <= 0.0 => LOG_RANGE * max,
        None => usual.min,
    };
    if min >= max && (style.min.is_some() || style.max.is_some()) {
        let [min, max] = [min, max].map(short);
        return Err(Error::input(format!(
            "the colour scale would run from {min} down to {max}; picture.min must be below picture.max after the exposure"
        )));
    }
    let scale = ColorScale::new(colormap, style.stretch, min, max);
    if values == Values::Signed && style.stretch == Stretch::Log {
        // A logarithm cannot pass through 0, so it gives way to a straight line where it would have ended.
        return Ok(ColorScale { stretch: Stretch::Asinh, softening: LOG_RANGE, ..scale });
    }
    let is_bendable = matches!(style.stretch, Stretch::Linear | Stretch::Asinh);
    // A map of depth is even up to 1, and goes by decades above that.
    let automatic = if values == Values::Depth && may_bend(scene) {
        Some(1.0 / end).filter(|share| *share < 0.1)
    } else {
        body.and_then(|body| bend(body / end))
    };
    Ok(match style.softening.or(automatic).filter(|_| is_bendable) {
        Some(0.0) => ColorScale { stretch: Stretch::Linear, ..scale },
        Some(softening) => ColorScale { stretch: Stretch::Asinh, softening: softening.max(SOFTENINGS[0]), ..scale },
        None => scale,
    })
}

/// The scale that suits `data` of this kind, when the user has chosen nothing.
fn usual_scale(values: Values, data: &[f32], is_gas: bool) -> ColorScale {
    // These comparisons pass over NaN, and are quicker than `f32::min` and `f32::max`.
    let least = data.iter().fold(f32::MAX, |least, &value| if value < least { value } else { least });
    let most = data.iter().fold(0.0, |most, &value| if value > most { value } else { most });
    let is_blank = most == 0.0 && !(values == Values::Signed && least < 0.0);
    let [least, most] = if is_blank { [0.0, 1.0] } else { [least, most].map(f64::from) };
    let linear = |colormap, min, max| ColorScale::new(colormap, Stretch::Linear, min, max);
    match values {
        Values::Amount => linear(if is_gas { Colormap::Eht } else { Colormap::Grey }, 0.0, most),
        Values::Signed => linear(Colormap::RedBlue, -most.max(-least), most.max(-least)),
        Values::Ratio => {
            let shift = f64::max(1.0 - least, most - 1.0).clamp(LEAST_SHIFT, 1.0);
            linear(Colormap::RedBlue, 1.0 - shift, 1.0 + shift)
        }
        Values::Place => linear(Colormap::Viridis, least, most),
        Values::Depth => linear(Colormap::Magma, 0.0, most),
        Values::Fraction => linear(Colormap::Viridis, 0.0, most.min(1.0)),
        Values::Cyclic => linear(Colormap::Cyclic, -90.0, 90.0),
        Values::Share => linear(Colormap::Grey, 0.0, 1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_values_has_its_own_ends() {
        for (values, data, ends) in [
            (Values::Amount, [2.0, 3.0], [0.0, 3.0]),
            (Values::Signed, [-4.0, -1.0], [-4.0, 4.0]),
            (Values::Ratio, [0.5, 1.25], [0.5, 1.5]),
            (Values::Place, [2.0, 3.0], [2.0, 3.0]),
            (Values::Share, [0.25, f32::NAN], [0.0, 1.0]),
        ] {
            let scale = usual_scale(values, &data, true);
            assert_eq!([scale.min, scale.max], ends, "{values:?}");
        }
    }
}
