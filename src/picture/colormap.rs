//! Colour scales for maps of one number, and the sRGB transfer curve.

named_enum! {
    /// A colour scale.
    pub enum Colormap {
        /// The one that suits the picture: true colour for a disk, otherwise a scale chosen by the quantity.
        #[default]
        Auto = "auto",
        /// The EHT's black, red, yellow and white, spaced evenly in perceived lightness.
        Eht = "eht",
        /// The same colours, spaced as in Matplotlib's `afmhot`.
        Afmhot = "afmhot",
        /// Perceptually uniform, from black through purple and orange to pale yellow.
        Inferno = "inferno",
        /// Perceptually uniform, from black through purple and pink to cream.
        Magma = "magma",
        /// Perceptually uniform, from purple through teal to yellow.
        Viridis = "viridis",
        /// Diverging, from red through white to blue.
        RedBlue = "red-blue",
        /// From black to white, in proportion to the light given off.
        Grey = "grey",
        /// From purple through blue to green, all of which show over the EHT's colours.
        Cool = "cool",
        /// A circle of hues that ends as it begins, for an angle.
        Cyclic = "cyclic",
    }
}

named_enum! {
    /// How values are spread along a colour scale.
    pub enum Stretch {
        /// In proportion.
        #[default]
        Linear = "linear",
        /// By the square root.
        Sqrt = "sqrt",
        /// By the logarithm.
        Log = "log",
        /// By the inverse hyperbolic sine: in proportion where values are small, and by the logarithm above that.
        Asinh = "asinh",
    }
}

impl Colormap {
    /// The sRGB colour, each part from 0 to 1, at `place` from 0 to 1 along the scale. `Auto` gives that of `Eht`.
    pub fn color(self, place: f64) -> [f64; 3] {
        let place = place.clamp(0.0, 1.0);
        match self {
            Self::Auto | Self::Eht => evened_afmhot(place),
            Self::Afmhot => afmhot(place),
            Self::Inferno => between_stops(colorous::INFERNO, place),
            Self::Magma => between_stops(colorous::MAGMA, place),
            Self::Viridis => between_stops(colorous::VIRIDIS, place),
            Self::RedBlue => between_stops(colorous::RED_BLUE, place),
            Self::Cool => between_stops(colorous::COOL, place),
            Self::Cyclic => between_stops(colorous::RAINBOW, place),
            Self::Grey => [srgb_from_linear(place); 3],
        }
    }
}

/// Interpolates between a gradient's 8-bit stops, so that a 16-bit picture has no bands.
fn between_stops(gradient: colorous::Gradient, place: f64) -> [f64; 3] {
    let at = place * 255.0;
    let below = at.floor().min(254.0);
    let [low, high] = [below, below + 1.0].map(|stop| gradient.eval_rational(stop as usize, 256).into_array());
    std::array::from_fn(|k| (f64::from(low[k]) + (at - below) * (f64::from(high[k]) - f64::from(low[k]))) / 255.0)
}

/// Red, green and blue each rise to full in turn, over half of the scale.
fn afmhot(place: f64) -> [f64; 3] {
    [0.0, 0.5, 1.0].map(|start| (2.0 * place - start).clamp(0.0, 1.0))
}

/// The colour of `afmhot` whose CIE lightness is `place`.
fn evened_afmhot(place: f64) -> [f64; 3] {
    /// The lightness is tabulated at this many places, between which it is as good as straight.
    const STOPS: usize = 1024;
    static LIGHTNESS: std::sync::LazyLock<Vec<f64>> =
        std::sync::LazyLock::new(|| (0..=STOPS).map(|k| lightness(afmhot(k as f64 / STOPS as f64))).collect());
    let above = LIGHTNESS.partition_point(|&lightness| lightness < place).clamp(1, STOPS);
    let share = (place - LIGHTNESS[above - 1]) / (LIGHTNESS[above] - LIGHTNESS[above - 1]);
    afmhot((above as f64 - 1.0 + share) / STOPS as f64)
}

/// The perceived lightness of an sRGB colour, from 0 to 1. It is the CIE's L* over 100, with that standard's numbers.
fn lightness(color: [f64; 3]) -> f64 {
    let luminance: f64 =
        color.iter().zip([0.2126, 0.7152, 0.0722]).map(|(&c, share)| share * linear_from_srgb(c)).sum();
    if luminance > 216.0 / 24389.0 { 1.16 * luminance.cbrt() - 0.16 } else { luminance * 243.89 / 27.0 }
}

/// A colour of a scale, in 8 bits.
pub(crate) fn eight_bit(color: [f64; 3]) -> [u8; 3] {
    color.map(|part| (255.0 * part).round() as u8)
}

/// The sRGB code, from 0 to 1, of a share of white's light (IEC 61966-2-1).
pub(crate) fn srgb_from_linear(light: f64) -> f64 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// The share of white's light that an sRGB code from 0 to 1 stands for.
pub(crate) fn linear_from_srgb(code: f64) -> f64 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

/// The colours that a picture gives to values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColorScale {
    /// The colours.
    pub colormap: Colormap,
    /// How values are spread along them.
    pub stretch: Stretch,
    /// The value at the start of the scale. It is positive in a logarithmic one.
    pub min: f64,
    /// The value at its end.
    pub max: f64,
    /// The share of the range up to which [`Stretch::Asinh`] is nearly linear.
    pub softening: f64,
}

impl ColorScale {
    /// The softening where nothing suggests another. It is astropy's too.
    const USUAL_SOFTENING: f64 = 0.1;

    /// The scale that runs from `min` to `max`.
    pub fn new(colormap: Colormap, stretch: Stretch, min: f64, max: f64) -> Self {
        Self { colormap, stretch, min, max, softening: Self::USUAL_SOFTENING }
    }

    /// Whether the scale has 0 in its middle, and is stretched alike to both sides of that.
    pub(crate) fn is_signed(&self) -> bool {
        self.min < 0.0 && self.min == -self.max
    }

    /// Where `value` lies along the scale, from 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        if self.is_signed() {
            return 0.5 + 0.5 * Self { min: 0.0, ..*self }.place(value.abs()).copysign(value);
        }
        if value <= self.min {
            return 0.0;
        }
        let share = (value - self.min) / (self.max - self.min);
        let place = match self.stretch {
            Stretch::Linear => share,
            Stretch::Sqrt => share.sqrt(),
            Stretch::Log => (value / self.min).ln() / (self.max / self.min).ln(),
            Stretch::Asinh => (share / self.softening).asinh() / self.softening.recip().asinh(),
        };
        place.clamp(0.0, 1.0)
    }

    /// The sRGB colour of `value`, each part from 0 to 1. NaN is black.
    pub fn color(&self, value: f64) -> [f64; 3] {
        if value.is_nan() { [0.0; 3] } else { self.colormap.color(self.place(value)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eht_scale_is_even_in_lightness() {
        for k in 0..=50 {
            let place = f64::from(k) / 50.0;
            assert!((lightness(Colormap::Eht.color(place)) - place).abs() < 1e-3);
        }
    }

    #[test]
    fn half_the_light_is_code_188() {
        assert_eq!((255.0 * srgb_from_linear(0.5)).round(), 188.0);
        assert!((linear_from_srgb(srgb_from_linear(0.18)) - 0.18).abs() < 1e-12);
    }
}
