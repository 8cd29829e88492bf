//! The colour of a black body.

use crate::lanes::Real;

/// Linear sRGB of unit luminance at `temperature` in K, from Krystek's (1985) fit to the Planckian locus. Below
/// 1000 K the colour stays that deep red, and the fit tends to the right blue at any higher temperature.
#[inline(always)]
pub(super) fn blackbody<F: Real>(temperature: F) -> [F; 3] {
    let t = (temperature * 1e-3).max(1.0).min(1e6);
    // The fit gives CIE 1960's chromaticities u and v as ratios of quadratics in the temperature over 1000 K.
    let u =
        t.polynomial([0.860_117_757, 0.154_118_254, 0.128_641_212]) / t.polynomial([1.0, 0.842_420_235, 0.708_145_163]);
    let over_v = t.polynomial([1.0, -0.028_974_181_6, 0.161_456_053])
        / t.polynomial([0.317_398_726, 0.042_280_624_5, 0.042_048_169_1]);
    // These are CIE's X and Z at Y = 1, which sRGB's matrix then turns into red, green and blue.
    let x = u * over_v * 1.5;
    let z = u.fma(-0.5, 2.0).fma(over_v, -5.0);
    [
        x.fma(3.2406, z.fma(-0.4986, -1.5372)).max(0.0),
        x.fma(-0.9689, z.fma(0.0415, 1.8758)).max(0.0),
        x.fma(0.0557, z.fma(1.0570, -0.2040)).max(0.0),
    ]
}

#[cfg(test)]
mod tests {
    /// CIE illuminant A is a black body at 2856 K, with x = 0.44757 and y = 0.40745.
    #[test]
    fn illuminant_a_has_its_chromaticity() {
        let [r, g, b] = super::blackbody(2856.0);
        let xyz = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]];
        let [x, y, z] = xyz.map(|row| row[0] * r + row[1] * g + row[2] * b);
        assert!((y - 1.0).abs() < 1e-3);
        assert!((x / (x + y + z) - 0.44757).abs() < 5e-4 && (y / (x + y + z) - 0.40745).abs() < 5e-4);
    }
}
