//! What each key needs in order to have an effect.
//!
//! A key is declared with a list of needs, which are the functions here. It acts on a product only if all of them are
//! met, and the first that is not gives the reason that the user is told. `tests/suite/settings/keys.rs` holds every
//! key's list to what the commands really do.

use super::product::Product;
use super::{Brightness, Length, Projection, Quantity, Scene, SkyKind, SourceKind, Strokes};
use crate::picture::Stretch;
use crate::source::Azimuth;
use crate::spacetime::End;

/// Whether a need is met, or else why the key has no effect.
pub(crate) type Verdict = Result<(), String>;

/// One condition for a key to act on a product of a scene.
pub(crate) type Need = fn(&Scene, Product) -> Verdict;

pub(crate) fn met_if(is_met: bool, reason: impl std::fmt::Display) -> Verdict {
    if is_met { Ok(()) } else { Err(reason.to_string()) }
}

/// The verdict on a need that depends on the product alone.
fn enters(product: Product, is_met: bool) -> Verdict {
    met_if(is_met, format_args!("it does not change {}", product.words()))
}

// What is made.

pub(crate) fn geometry(_: &Scene, product: Product) -> Verdict {
    enters(product, product.has_pixels() || matches!(product, Product::Rays | Product::Shadow | Product::Outline))
}

pub(crate) fn rays(_: &Scene, product: Product) -> Verdict {
    enters(product, product.has_pixels() || product == Product::Rays)
}

pub(crate) fn pixels(_: &Scene, product: Product) -> Verdict {
    enters(product, product.has_pixels())
}

/// A spectrum sums all of the source's light, and has no grid of pixels.
pub(crate) fn grid(scene: &Scene, product: Product) -> Verdict {
    enters(product, product != Product::Spectrum)?;
    pixels(scene, product)
}

pub(crate) fn colors(_: &Scene, product: Product) -> Verdict {
    met_if(product.has_colors(), "it acts only on pictures")
}

pub(crate) fn colors_or_figure(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Figure { Ok(()) } else { colors(scene, product) }
}

pub(crate) fn marks(_: &Scene, product: Product) -> Verdict {
    met_if(product == Product::Picture, "marks are drawn only on finished pictures, such as a PNG")
}

pub(crate) fn still_png(_: &Scene, product: Product) -> Verdict {
    met_if(product == Product::BitDepth, "only a still PNG has a choice of depth")
}

pub(crate) fn header(_: &Scene, product: Product) -> Verdict {
    met_if(product == Product::Header, "it goes only into FITS headers and synthetic data")
}

/// The place on the sky also decides which of the EHT's values stand beside the measures, and is held against data.
pub(crate) fn place_matters(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Measures || product.is_interferometric() {
        physical_units(scene, product)
    } else {
        header(scene, product)
    }
}

pub(crate) fn interferometer(_: &Scene, product: Product) -> Verdict {
    met_if(product.is_interferometric(), "it is too extended to image, and is added only to visibilities")
}

pub(crate) fn no_interferometer(_: &Scene, product: Product) -> Verdict {
    met_if(!product.is_interferometric(), "visibilities are those of the sky's own intensity")
}

pub(crate) fn no_fit(_: &Scene, product: Product) -> Verdict {
    met_if(product != Product::Fit, "a fit chooses its own rays, and takes the frequency of its data")
}

// The spacetime.

pub(crate) fn throat(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.metric().inner_end().kind == End::Throat, "the spacetime has no throat")
}

pub(crate) fn shadow(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.critical_curve().is_closed(), "the spacetime has no light ring all round, and so no edge")
}

// The camera.

pub(crate) fn near_camera(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.is_near(), "the camera is distant; set camera.kind to hover or rain")
}

pub(crate) fn distant_camera(scene: &Scene, _: Product) -> Verdict {
    met_if(!scene.is_near(), "it needs a distant camera")
}

pub(crate) fn limited_field(scene: &Scene, _: Product) -> Verdict {
    let is_whole_sphere = scene.is_near() && scene.camera.projection == Projection::Equirectangular;
    met_if(!is_whole_sphere, "an equirectangular picture is always the whole sphere")
}

pub(crate) fn orientation(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Spectrum {
        return met_if(scene.image.stokes, "it does not change an unpolarised spectrum");
    }
    enters(product, product.has_pixels() || (product == Product::Outline && scene.theta_g().is_some()))
}

pub(crate) fn something_depends_on_azimuth(scene: &Scene, product: Product) -> Verdict {
    let has_landmarks = !matches!(scene.sky.kind, SkyKind::None | SkyKind::Uniform);
    let sky_differs = has_landmarks && product.has_colors() && total_intensity(scene, product).is_ok();
    let gas_differs = match scene.character().map_or(Azimuth::Nothing, |source| source.azimuth) {
        Azimuth::Nothing if !scene.is_turbulent() => false,
        Azimuth::Nothing | Azimuth::Brightness => intensity(scene, product).is_ok(),
        Azimuth::Presence => gas(scene, product).is_ok(),
    };
    met_if(
        product == Product::Rays || sky_differs || gas_differs,
        "all that is shown looks the same from every azimuth",
    )
}

pub(crate) fn something_moves(scene: &Scene, product: Product) -> Verdict {
    let gas_moves = scene.character().is_some_and(|source| source.period.is_some()) && gas(scene, product).is_ok();
    let eddies_move = scene.is_turbulent() && intensity(scene, product).is_ok();
    met_if(product == Product::Rays || gas_moves || eddies_move, "nothing that is shown changes with time")
}

// The gas.

fn quantity(scene: &Scene, product: Product) -> Quantity {
    if product.is_interferometric() || product == Product::Spectrum {
        Quantity::Intensity
    } else {
        scene.image.quantity
    }
}

pub(crate) fn gas(scene: &Scene, product: Product) -> Verdict {
    pixels(scene, product)?;
    met_if(quantity(scene, product) != Quantity::Captured, "image.quantity is captured, which shows no gas")
}

/// The verdict on a need for a quantity that `is_suitable`, as the intensity is.
fn shows(scene: &Scene, product: Product, is_suitable: fn(Quantity) -> bool) -> Verdict {
    pixels(scene, product)?;
    let quantity = quantity(scene, product);
    met_if(is_suitable(quantity), format_args!("image.quantity is {quantity}, and not intensity"))
}

/// The light of the gas matters, as it also does to every map of its polarisation.
pub(crate) fn intensity(scene: &Scene, product: Product) -> Verdict {
    shows(scene, product, Quantity::is_light)
}

pub(crate) fn brightness(scene: &Scene, product: Product) -> Verdict {
    shows(scene, product, Quantity::is_brightness)
}

pub(crate) fn total_intensity(scene: &Scene, product: Product) -> Verdict {
    shows(scene, product, |quantity| quantity == Quantity::Intensity)
}

pub(crate) fn intensity_or_redshift(scene: &Scene, product: Product) -> Verdict {
    if scene.image.quantity == Quantity::Redshift { pixels(scene, product) } else { intensity(scene, product) }
}

pub(crate) fn source_is(scene: &Scene, kind: SourceKind) -> Verdict {
    met_if(
        scene.source.kind == kind,
        format_args!("it belongs to the source {kind}, and source.kind is {}", scene.source.kind),
    )
}

pub(crate) fn some_source(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.has_gas(), "source.kind is none")
}

pub(crate) fn stirrable_gas(scene: &Scene, _: Product) -> Verdict {
    let is_met = scene.character().is_some_and(|source| source.takes_turbulence);
    met_if(is_met, format_args!("the source {} has no turbulence", scene.source.kind))
}

pub(crate) fn turbulence(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.is_turbulent(), "turbulence.strength is 0")
}

pub(crate) fn limited_orders(scene: &Scene, product: Product) -> Verdict {
    let kind = scene.source.kind;
    let Some(source) = scene.character().filter(|source| source.has_limited_orders) else {
        return Err(format!("the source {kind} has no limit on its orders; image.order keeps a single one"));
    };
    // A map shows the first crossing that emits, and gas that fills the equator does so at the very first.
    if source.fills_equator && scene.image.order.is_none() { intensity(scene, product) } else { Ok(()) }
}

/// How strongly a source emits in cgs units matters. That only scales its light, unless it absorbs too.
pub(crate) fn strength(scene: &Scene, product: Product) -> Verdict {
    gas(scene, product)?;
    let own = scene.character().and_then(|source| source.own_brightness);
    if own.ok_or("the source has no brightness of its own")?.absorbs {
        return Ok(());
    }
    met_if(scene.units.flux.is_none() || scene.theta_g().is_none(), "units.flux sets the brightness")?;
    level(scene, product)
}

// Polarisation.

/// The product has room for Q, U and V beside the intensity.
pub(crate) fn stokes_planes(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Rays {
        return Ok(());
    }
    total_intensity(scene, product)?;
    match product {
        Product::Picture => met_if(scene.picture.polarisation != Strokes::None, "picture.polarisation is none"),
        _ => enters(product, product != Product::LinearLight),
    }
}

pub(crate) fn polarisation_shows(scene: &Scene, product: Product) -> Verdict {
    if product.has_pixels() && quantity(scene, product).needs_polarisation() {
        return Ok(());
    }
    met_if(scene.image.stokes, "no polarisation is shown; give --stokes")?;
    stokes_planes(scene, product)
}

pub(crate) fn polarised_intensity(scene: &Scene, product: Product) -> Verdict {
    total_intensity(scene, product)?;
    met_if(scene.image.stokes, "no polarisation is shown; give --stokes")
}

pub(crate) fn strokes(scene: &Scene, product: Product) -> Verdict {
    polarised_intensity(scene, product)?;
    stokes_planes(scene, product)
}

// Units.

/// The values of the intensity matter, and not only their ratios.
pub(crate) fn level(scene: &Scene, product: Product) -> Verdict {
    brightness(scene, product)?;
    scale_shows(scene, product)
}

/// The values on a picture's colour scale can be told from it.
pub(crate) fn scale_shows(scene: &Scene, product: Product) -> Verdict {
    let style = &scene.picture;
    let has_bar = product == Product::Picture && style.colorbar && !scene.is_true_color();
    met_if(
        !product.has_colors() || has_bar || style.min.is_some() || style.max.is_some(),
        "the picture's exposure is automatic, and it has no colour bar",
    )
}

/// A plasma changes its look with its flux. Any other source only grows brighter.
pub(crate) fn flux_shows(scene: &Scene, product: Product) -> Verdict {
    if scene.units.angular_scale().is_some() && scene.described().is_some_and(|source| source.flux_key().is_some()) {
        return gas(scene, product);
    }
    [pixels, physical_units, some_source, level].into_iter().try_for_each(|need| need(scene, product))
}

pub(crate) fn physical_units(scene: &Scene, product: Product) -> Verdict {
    distant_camera(scene, product)?;
    met_if(scene.theta_g().is_some(), "the scene has no size on the sky; give θg, or both a mass and a distance")
}

/// The unit is the user's to choose only where pixels are handed over as they are.
pub(crate) fn plain_values(_: &Scene, product: Product) -> Verdict {
    enters(product, product.has_colors() || product == Product::Array)
}

/// The need of θg, the mass and the distance: the product must depend on how large the black hole is.
pub(crate) fn size(scene: &Scene, product: Product) -> Verdict {
    // The size in cm turns a light curve's times into minutes, and a gas's own emissivity into an intensity.
    let uses_centimetres = product == Product::LightCurve || strength(scene, product).is_ok();
    if uses_centimetres && scene.units.length_scale().is_some() {
        return Ok(());
    }
    // Otherwise only the size on the sky can matter. Headers, measures and data always state it. Bare pixels depend on
    // it only if a length was given as an angle, or if they are in Jy.
    enters(product, !matches!(product, Product::Rays | Product::BitDepth | Product::Figure))?;
    physical_units(scene, product)?;
    let in_angle = |length: Length| !matches!(length, Length::GravitationalRadii(_));
    let has_angles = matches!(scene.camera.fov, Length::Microarcseconds(_))
        || scene.telescope.beam.is_some_and(in_angle)
        || scene.telescope.scattering
        || (product == Product::Picture && scene.picture.scale_bar);
    let has_janskys =
        (level(scene, product).is_ok() && some_source(scene, product).is_ok()) || scene.flux_key().is_some();
    let is_bare_image = product.has_colors() || product == Product::Array;
    met_if(!is_bare_image || has_angles || has_janskys, "nothing in this image is measured in µas or Jy")
}

/// A figure shows brightness temperatures, and a model's frequency is held against that of its data.
pub(crate) fn something_depends_on_frequency(scene: &Scene, product: Product) -> Verdict {
    if product == Product::Spectrum {
        return met_if(
            scene.units.flux.is_some(),
            "a spectrum has frequencies of its own, and no units.flux is to hold at this one",
        );
    }
    let is_physical = physical_units(scene, product).is_ok();
    let in_kelvins = scene.image.unit == Brightness::Kelvin
        && [plain_values, level, some_source].iter().all(|need| need(scene, product).is_ok());
    let has_spectrum = scene.character().and_then(|source| source.own_brightness).is_some_and(|own| own.has_spectrum);
    met_if(
        (is_physical && matches!(product, Product::Header | Product::Figure | Product::Visibilities))
            || (scene.telescope.scattering && product.has_pixels())
            || in_kelvins
            || (has_spectrum && strength(scene, product).is_ok()),
        "nothing that is made of this scene depends on the frequency",
    )
}

// The telescope, the sky and the colours.

pub(crate) fn beam(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.telescope.beam.is_some(), "there is no beam; set telescope.beam")
}

pub(crate) fn elliptical_beam(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.telescope.beam_minor.is_some(), "the beam is not elliptical; set telescope.beam_minor")
}

pub(crate) fn some_sky(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.sky.kind != SkyKind::None, "sky.kind is none")
}

pub(crate) fn sky_is(scene: &Scene, kind: SkyKind) -> Verdict {
    met_if(scene.sky.kind == kind, format_args!("sky.kind is {}, and not {kind}", scene.sky.kind))
}

pub(crate) fn starry_sky(scene: &Scene, _: Product) -> Verdict {
    let kind = scene.sky.kind;
    met_if(
        matches!(kind, SkyKind::Stars | SkyKind::Galaxy),
        format_args!("sky.kind is {kind}, and not stars or galaxy"),
    )
}

pub(crate) fn true_color(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.is_true_color(), "it sets only the true colour, and this picture has a colour scale")
}

pub(crate) fn color_scale(scene: &Scene, product: Product) -> Verdict {
    more_than_sky(scene, product)?;
    met_if(
        product == Product::Figure || !scene.is_true_color(),
        "the picture is in true colour, with no colour scale; choose a picture.colormap",
    )
}

pub(crate) fn no_circle(scene: &Scene, _: Product) -> Verdict {
    met_if(scene.image.quantity != Quantity::Evpa, "an angle's scale always runs evenly from -90° to 90°")
}

pub(crate) fn no_sign(scene: &Scene, _: Product) -> Verdict {
    let quantity = scene.image.quantity;
    let is_signed = quantity.is_brightness() && quantity != Quantity::Intensity;
    met_if(!is_signed, "a signed scale runs from minus to plus picture.max")
}

pub(crate) fn bendable_scale(scene: &Scene, _: Product) -> Verdict {
    let stretch = scene.picture.stretch;
    met_if(matches!(stretch, Stretch::Linear | Stretch::Asinh), format_args!("picture.stretch is {stretch}"))
}

pub(crate) fn more_than_sky(scene: &Scene, product: Product) -> Verdict {
    let is_only_sky = !scene.has_gas() && scene.is_true_color();
    met_if(product == Product::Figure || !is_only_sky, "with no gas, the picture shows the sky in true colour")
}
