//! The things that can be made of a scene.

/// Something that is made of a scene. Each takes in only some of the scene's keys, and [`Scene::why_idle`] tells which.
///
/// One output may be several products: a FITS file is an [`Array`](Self::Array) and a [`Header`](Self::Header).
///
/// [`Scene::why_idle`]: super::Scene::why_idle
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Product {
    /// A finished picture or frame, with its marks.
    Picture,
    /// The choice of 8 or 16 bits, which only a still PNG offers.
    BitDepth,
    /// The colours of a picture before the tone curve and the marks, as in an EXR file.
    LinearLight,
    /// The colour scale of a figure that shows images.
    Figure,
    /// One number a pixel.
    Array,
    /// The source's name, place and date and the frequency, as in a FITS header or synthetic data.
    Header,
    /// The ring and the flux, beside the EHT's values.
    Measures,
    /// The measures in a sweep's table.
    Survey,
    /// The flux and the centroid of each frame of a movie.
    LightCurve,
    /// What an interferometer sees.
    Visibilities,
    /// A fit to visibilities.
    Fit,
    /// Single rays.
    Rays,
    /// The size and shape of the exact shadow.
    Shadow,
    /// The points of the shadow's edge.
    Outline,
    /// The axes of a figure, which are in µas if the scene has a size on the sky.
    Axes,
    /// The flux of the whole source against the frequency.
    Spectrum,
}

impl Product {
    /// Every product.
    pub const ALL: &[Self] = &[
        Self::Picture,
        Self::BitDepth,
        Self::LinearLight,
        Self::Figure,
        Self::Array,
        Self::Header,
        Self::Measures,
        Self::Survey,
        Self::LightCurve,
        Self::Visibilities,
        Self::Fit,
        Self::Rays,
        Self::Shadow,
        Self::Outline,
        Self::Axes,
        Self::Spectrum,
    ];

    /// Whether it is made by tracing the rays of a whole image.
    pub(super) fn has_pixels(self) -> bool {
        !matches!(
            self,
            Self::BitDepth | Self::Figure | Self::Header | Self::Rays | Self::Shadow | Self::Outline | Self::Axes
        )
    }

    /// Whether it turns light into colours.
    pub(super) fn has_colors(self) -> bool {
        matches!(self, Self::Picture | Self::LinearLight)
    }

    /// Whether it is what an interferometer sees, which is always the intensity of the sky with no beam.
    pub(super) fn is_interferometric(self) -> bool {
        matches!(self, Self::Visibilities | Self::Fit)
    }

    /// What it is, to follow "does not change".
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Picture | Self::BitDepth | Self::LinearLight | Self::Figure | Self::Axes => "this picture",
            Self::Array | Self::Header => "an array's values",
            Self::Measures | Self::Survey => "the measures",
            Self::LightCurve => "a light curve",
            Self::Visibilities => "the visibilities",
            Self::Spectrum => "a spectrum",
            Self::Fit => "a fit",
            Self::Rays => "single rays",
            Self::Shadow | Self::Outline => "the shadow",
        }
    }
}
