//! FITS images: ours read back, other programs' forms, and other programs reading ours.

mod programs;
mod text;

use gullstrand::Image;
use gullstrand::picture::{Beam, PixelUnit, ValueUnit};

use crate::support::assert_near;

/// 3 × 2 pixels of 2 µas, numbered from the south-east corner.
fn sample() -> Image {
    let mut image = Image::new(3, 2, vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0]).unwrap();
    image.pixel = 2.0;
    image.pixel_unit = PixelUnit::Microarcsecond;
    image.unit = ValueUnit::JyPerPixel;
    image.beam = Some(Beam::elliptical(9.0, 4.5, 30.0));
    image.frequency = Some(230e9);
    image.target.name = "M87's ring".into();
    image.target.ra = 187.70593;
    image.target.dec = 12.39112;
    image.scene = Some("# θ = 1 µas 🕳 \r\nname = 'a' / \"b\\n\" & ''\t\n".repeat(9) + "& ");
    image
}

fn every_unit() -> impl Iterator<Item = Image> {
    let units = [ValueUnit::None, ValueUnit::JyPerPixel, ValueUnit::Kelvin, ValueUnit::GravitationalRadius];
    [PixelUnit::Microarcsecond, PixelUnit::GravitationalRadius, PixelUnit::Degree].into_iter().flat_map(move |pixels| {
        units.map(|unit| {
            let mut image = sample();
            image.pixel_unit = pixels;
            image.unit = unit;
            image
        })
    })
}

fn bytes(image: &Image) -> Vec<u8> {
    let mut bytes = Vec::new();
    image.write_fits(&mut bytes).unwrap();
    bytes
}

/// A header of cards separated by `;`, and its data. The first of two cards with one keyword counts.
pub fn unit(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |(key, value): (&str, &str)| match key.trim() {
        "HISTORY" => format!("HISTORY {value:72}"),
        key => format!("{key:8}= {value:70}"),
    };
    let text: String = cards.split(';').filter_map(|text| text.split_once('=')).map(card).collect();
    let mut bytes = (text + "END").into_bytes();
    bytes.resize(bytes.len().next_multiple_of(2880), b' ');
    [&bytes, data].concat()
}

const USUAL: &str = "BITPIX=8; NAXIS=2; NAXIS1=3; NAXIS2=2; CDELT1=-2.0D0; CDELT2=2; CUNIT1='uas'; CUNIT2='uas'";

fn foreign(cards: &str, data: &[u8]) -> gullstrand::Result<Image> {
    Image::from_fits(&unit(&format!("SIMPLE=T; {cards}; {USUAL}"), data))
}

fn numbered(cards: &str) -> Image {
    foreign(cards, &[1, 2, 3, 4, 5, 6]).unwrap()
}

/// The direction of an image's centroid from its middle, in degrees east of north.
pub fn centroid_angle(image: &Image) -> f64 {
    let [right, up] = [0, 1].map(|axis| {
        let place = |index: usize| image.position(index % image.width(), index / image.width())[axis];
        image.data().iter().enumerate().map(|(index, &flux)| place(index) * f64::from(flux)).sum::<f64>()
    });
    (-right).atan2(up).to_degrees().rem_euclid(360.0)
}

#[test]
fn every_unit_and_the_scene_come_back() {
    for image in every_unit() {
        let mut read = Image::from_fits(&bytes(&image)).unwrap();
        assert_near(read.pixel, 2.0, 1e-14, "pixel");
        read.pixel = 2.0;
        let beam = read.beam.unwrap();
        assert_near((beam.major - 9.0).hypot(beam.minor - 4.5).hypot(beam.angle - 30.0), 0.0, 1e-14, "beam");
        read.beam = image.beam;
        assert_eq!(read, image);
    }
}

#[test]
fn any_bitpix_is_scaled() {
    let stored = [-2i16, -1, 0, 1, 2, 3];
    let forms: [(i32, Vec<u8>); 5] = [
        (16, stored.map(i16::to_be_bytes).concat()),
        (32, stored.map(|value| i32::from(value).to_be_bytes()).concat()),
        (64, stored.map(|value| i64::from(value).to_be_bytes()).concat()),
        (-32, stored.map(|value| f32::from(value).to_be_bytes()).concat()),
        (-64, stored.map(|value| f64::from(value).to_be_bytes()).concat()),
    ];
    for (bitpix, data) in forms {
        let image = foreign(&format!("BITPIX={bitpix}; BSCALE=0.5; BZERO=10"), &data).unwrap();
        assert_eq!(image.data(), [9.0, 9.5, 10.0, 10.5, 11.0, 11.5], "BITPIX {bitpix}");
    }
    assert!(numbered("BLANK=2; BZERO=1").at(1, 0).is_nan());
}

#[test]
fn any_orientation_ends_with_north_up_and_east_left() {
    for (cards, width, data) in [
        ("", 3, [1, 2, 3, 4, 5, 6]),
        ("CDELT1=2", 3, [3, 2, 1, 6, 5, 4]),
        ("CDELT2=-2", 3, [4, 5, 6, 1, 2, 3]),
        ("CDELT1=2; CDELT2=-2", 3, [6, 5, 4, 3, 2, 1]),
        ("CD1_1=2; CD2_2=2", 3, [3, 2, 1, 6, 5, 4]),
        ("CDELT1=1; CDELT2=1; PC1_1=-2; PC2_2=2", 3, [1, 2, 3, 4, 5, 6]),
        // The first axis runs north and the second east.
        ("CD1_2=2; CD2_1=2", 2, [4, 1, 5, 2, 6, 3]),
        ("CTYPE1='DEC--SIN'; CTYPE2='RA---SIN'; CDELT1=2", 2, [4, 1, 5, 2, 6, 3]),
        // CD2_1 = CDELT1 sin ρ and CD1_2 = −CDELT2 sin ρ: the first axis runs south and the second west.
        ("CROTA2=90", 2, [3, 6, 2, 5, 1, 4]),
    ] {
        let image = numbered(cards);
        assert_eq!((image.width(), image.data().len()), (width, 6), "{cards}");
        assert_near(image.pixel, 2.0, 1e-12, cards);
        image.data().iter().zip(data).for_each(|(&got, want)| assert_near(got.into(), want.into(), 1e-6, cards));
    }
}

#[test]
fn oblong_and_tilted_pixels_keep_their_flux() {
    let oblong = numbered("CDELT2=4");
    assert_eq!((oblong.height(), oblong.at(2, 0), oblong.at(2, 1), oblong.at(2, 2)), (4, 1.5, 1.5, 3.0));
    assert_eq!(numbered("CDELT2=4; BUNIT='K'").at(2, 1), 3.0);

    // One bright pixel, 8 µas along the first axis, which is turned 30° from west towards south.
    let mut data = [0; 15 * 15];
    data[7 * 15 + 11] = 1;
    let image = foreign("NAXIS1=15; NAXIS2=15; CROTA2=30", &data).unwrap();
    assert_near(image.sum(), 1.0, 1e-6, "flux");
    for (axis, want) in [(0, 48f64.sqrt()), (1, -4.0)] {
        let place = |index: usize| image.position(index % image.width(), index / image.width())[axis];
        let centroid: f64 = image.data().iter().enumerate().map(|(index, &flux)| place(index) * f64::from(flux)).sum();
        assert_near(centroid, want, 0.05, "centroid");
    }
}

#[test]
fn brightness_units_become_janskys_per_pixel() {
    // A Gaussian beam covers 1.1331 times the product of its widths, here 36 × 18 µas.
    for (cards, first) in [
        ("BUNIT='JY/BEAM'; BMAJ=1E-8; BMIN=5E-9", 4.0 / (1.133_09 * 36.0 * 18.0)),
        ("BUNIT='mJy beam-1'; BMAJ=1E-8; BMIN=5E-9", 4e-3 / (1.133_09 * 36.0 * 18.0)),
        ("BUNIT='Jy/mas^2'", 4e-6),
        ("BUNIT='MJy/sr'", 4e6 * 2.350_44e-23),
        ("BUNIT='MJY/SR'", 4e6 * 2.350_44e-23),
        ("BUNIT='MJY/BEAM'; BMAJ=1E-8; BMIN=5E-9", 4e-3 / (1.133_09 * 36.0 * 18.0)),
        ("BUNIT='10**-3 Jy.pixel**(-1)'", 1e-3),
        ("BUNIT='1e-6 Jy / uas2'", 4e-6),
        ("BUNIT='erg/(s cm^2 Hz sr)'", 4e23 * 2.350_44e-23),
        ("BUNIT='W m-2 Hz-1 sr-1'", 4e26 * 2.350_44e-23),
    ] {
        let image = numbered(cards);
        assert_eq!(image.unit, ValueUnit::JyPerPixel);
        assert_near(image.at(0, 0).into(), first, 1e-5 * first, cards);
    }
    // T = 1.222e6 S/(ν² θ²) for S in Jy in a beam of θ arcsec, at ν GHz: the NRAO's rule.
    let kelvin = sample().to_unit(ValueUnit::Kelvin).unwrap();
    let want = 1.222e6 / (230.0f64.powi(2) * 4e-12 / 1.133_09);
    assert_near(kelvin.at(0, 0).into(), want, 1e-3 * want, "kelvin");
    assert_near(kelvin.to_unit(ValueUnit::JyPerPixel).unwrap().sum(), 21.0, 1e-5, "and back");
}

#[test]
fn extra_axes_and_extensions_are_read() {
    let cube = "NAXIS=4; NAXIS3=1; CTYPE3='FREQ'; CRVAL3=86; CUNIT3='GHz'; NAXIS4=2; CTYPE4='STOKES'; CRVAL4=1";
    let image = foreign(cube, &[1, 2, 3, 4, 5, 6, 9, 9, 9, 9, 9, 9]).unwrap();
    assert_eq!((image.sum(), image.frequency), (21.0, Some(86e9)));
    let file = [unit("SIMPLE=T; BITPIX=8; NAXIS=0", &[]), unit(&format!("XTENSION='IMAGE'; {USUAL}"), &[1; 6])];
    assert_eq!(Image::from_fits(&file.concat()).unwrap().sum(), 6.0);
}

#[test]
fn what_is_no_image_is_refused_by_its_card() {
    for (cards, word) in [
        ("NAXIS=0", "no image"),
        ("NAXIS=1", "NAXIS is 1"),
        ("NAXIS=3; NAXIS3=2", "NAXIS3 is 2"),
        ("NAXIS1=0; GROUPS=T; PCOUNT=1; GCOUNT=1", "visibilities"),
        ("NAXIS1=-3", "NAXIS1 is -3"),
        ("NAXIS1=100000; NAXIS2=100000", "NAXIS1 = 100000"),
        ("CDELT1=0", "CDELT1"),
        ("CDELT2='wide'", "CDELT2 is `wide`"),
        ("CDELT2=1E9", "too far from square"),
        ("CUNIT1='furlong'", "CUNIT1 is `furlong`"),
        ("BUNIT='Jy/beam'", "BMAJ"),
        ("BSCALE=1E300", "pixel (1, 1)"),
        ("GULLSFMT=2", "GULLSFMT is 2"),
        ("CTYPE1='RA---SIN'; CTYPE2='FREQ'", "`FREQ`"),
        ("CTYPE1='SLON-TAN'; CTYPE2='SLAT-TAN'", "SLON"),
        ("CTYPE1='RA---HPX'; CTYPE2='DEC--HPX'", "projection"),
        ("CTYPE1='RA---CAR'; CTYPE2='DEC--CAR'; LONPOLE=40", "LONPOLE"),
        ("CTYPE1='GLON-SIN'; CTYPE2='GLAT-SIN'", "CRVAL1"),
        ("CRPIX1=1E10", "CRPIX1"),
        ("CROTA1=20", "CROTA1"),
        ("OBSRA=1; OBSDEC=100", "OBSDEC"),
        ("EQUINOX='now'", "EQUINOX"),
        ("RADESYS='GAPPT'", "RADESYS"),
        ("STOKES='Q'", "Stokes I"),
        ("NAXIS=3; NAXIS3=1; CTYPE3='STOKES'; CRVAL3=4", "Stokes I"),
        ("NAXIS=3; NAXIS3=1; CTYPE3='FREQ'; CRVAL3=4; CUNIT3='km/s'", "CUNIT3"),
        ("BMAJ=-1", "BMAJ"),
        ("HISTORY=AIPS   CLEAN BMAJ= wide", "HISTORY"),
    ] {
        let error = foreign(cards, &[1; 12]).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(word), "{cards}: {error}");
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let whole = bytes(&sample());
    let needed = whole.len() - 2880 + 24;
    assert!((0..needed).all(|length| Image::from_fits(&whole[..length]).is_err()));
    assert!(Image::from_fits(&whole[..needed]).is_ok());
}

mod needs_fitsverify {
    use super::*;
    use crate::support::Sandbox;

    #[test]
    #[ignore = "needs fitsverify"]
    fn no_error_or_warning() {
        let sandbox = Sandbox::new();
        for image in every_unit() {
            sandbox.write("a.fits", bytes(&image));
            let output = std::process::Command::new("fitsverify").arg(sandbox.path("a.fits")).output().unwrap();
            let report = String::from_utf8_lossy(&output.stdout);
            assert!(report.contains("0 warning(s) and 0 error(s)"), "{report}");
        }
    }
}

pub mod needs_python {
    use super::*;
    use crate::support::{Sandbox, streams};

    /// Runs `script` in the sandbox and reads the JSON on the last line that it prints.
    pub fn python(sandbox: &Sandbox, script: &str) -> serde_json::Value {
        let interpreter = std::env::var_os("GULLSTRAND_PYTHON").unwrap_or("python3".into());
        let mut command = std::process::Command::new(interpreter);
        let (out, _) =
            streams("python", command.args(["-c", script]).current_dir(sandbox.path("")).output().unwrap(), 0);
        serde_json::from_str(out.lines().last().unwrap()).unwrap()
    }

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn ehtim_and_astropy_agree_on_which_way_is_east() {
        let sandbox = Sandbox::new();
        sandbox.write("ours.fits", bytes(&sample()));
        let seen = python(
            &sandbox,
            r#"
import json, ehtim
from astropy import wcs
from astropy.io import fits
ours = ehtim.image.load_fits("ours.fits")
header = fits.getheader("ours.fits")
ra, dec = wcs.WCS(header).pixel_to_world_values(0, 0)
uas = ehtim.RADPERUAS
theirs = ehtim.image.make_empty(32, 64 * uas, 12.5, 12.4, rf=230e9)
theirs.add_gauss(1.0, [4 * uas, 4 * uas, 0, 11 * uas, 5 * uas]).save_fits("theirs.fits")
print(json.dumps({
    "top_left": float(ours.imarr()[0, 0]), "pixel": ours.psize / uas, "frequency": ours.rf, "hours": ours.ra,
    "east": float(ra - header["CRVAL1"]), "north": float(dec - header["CRVAL2"]),
    "flux": float(ours.total_flux()), "beam": header["BMAJ"] * 3.6e9,
    "scene": header["SCENE"].encode().decode("unicode_escape"),
}))"#,
        );
        let number = |key: &str| seen[key].as_f64().unwrap();
        assert_eq!((number("top_left"), number("frequency")), (4.0, 230e9));
        assert_near(number("pixel"), 2.0, 1e-9, "pixel");
        assert_near(number("flux"), 21.0, 1e-9, "the beam does not scale the flux");
        assert_near(number("beam"), 9.0, 1e-9, "beam");
        assert_near(number("hours"), 187.70593 / 15.0, 1e-9, "right ascension");
        assert!(number("east") > 0.0 && number("north") < 0.0, "the first pixel is in the south-east");
        assert_eq!(seen["scene"].as_str(), sample().scene.as_deref());

        let theirs = Image::read_fits(sandbox.path("theirs.fits")).unwrap();
        let peak = (0..32 * 32).max_by(|&a, &b| theirs.data()[a].total_cmp(&theirs.data()[b])).unwrap();
        let [right, up] = theirs.position(peak % 32, peak / 32);
        assert_near(right, -11.0, 1e-6, "east is left");
        assert_near(up, 5.0, 1e-6, "north is up");
    }

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn astropy_places_the_pixels_of_every_unit() {
        let sandbox = Sandbox::new();
        for (index, image) in every_unit().filter(|image| image.unit == ValueUnit::None).enumerate() {
            sandbox.write(&format!("{index}.fits"), bytes(&image));
        }
        let rises = python(
            &sandbox,
            r#"
import json, warnings
from astropy import wcs
from astropy.io import fits
warnings.simplefilter("error", wcs.FITSFixedWarning)
systems = [wcs.WCS(fits.getheader(f"{index}.fits")) for index in range(3)]
[system.pixel_to_world(0, 0) for system in systems]
print(json.dumps([float(s.pixel_to_world_values(1, 1)[1] - s.pixel_to_world_values(1, 0)[1]) for s in systems]))"#,
        );
        for (index, want) in [2.0 / 3.6e9, 2.0, 2.0].into_iter().enumerate() {
            assert_near(rises[index].as_f64().unwrap(), want, 1e-3 * want, "the step between rows");
        }
    }

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn a_spot_lies_where_astropy_puts_it() {
        let sandbox = Sandbox::new();
        let spots = python(
            &sandbox,
            r#"
import json, numpy
from astropy import coordinates, wcs
from astropy.io import fits
spots = []
for index, (types, cards) in enumerate([
    (("GLON-SIN", "GLAT-SIN"), {}),
    (("GLAT-TAN", "GLON-TAN"), {"CROTA1": 25.0}),
    (("GLON-CAR", "GLAT-CAR"), {"CRPIX1": 900.0, "CRVAL2": -20.0}),
    (("ELON-TAN", "ELAT-TAN"), {"CROTA2": -40.0}),
    (("RA---SIN", "DEC--SIN"), {"LONPOLE": 150.0}),
    (("DEC--ZEA", "RA---ZEA"), {"LONPOLE": 200.0, "CRPIX2": -70.0}),
    (("RA---SIN", "DEC--SIN"), {"EQUINOX": 1950.0, "CRVAL2": 85.0}),
]):
    data = numpy.zeros((41, 41), "f4")
    data[32, 36] = 1
    header = fits.Header({"CTYPE1": types[0], "CTYPE2": types[1], "CDELT1": -1e-4, "CDELT2": 1e-4,
                          "CRPIX1": 21.0, "CRPIX2": 21.0, "CRVAL1": 70.0, "CRVAL2": 50.0} | cards)
    fits.writeto(f"{index}.fits", data, header)
    system = wcs.WCS(header)
    frame = {"G": "galactic", "E": "barycentricmeanecliptic"}.get(types[0][0], "fk4" if "EQUINOX" in cards else "icrs")
    def place(x, y):
        world = system.pixel_to_world_values(x, y)
        return coordinates.SkyCoord(world[system.wcs.lng], world[system.wcs.lat], unit="deg", frame=frame).icrs
    middle = place(20, 20)
    spots.append([middle.ra.deg, middle.dec.deg, middle.position_angle(place(36, 32)).deg])
print(json.dumps(spots))"#,
        );
        for (index, spot) in serde_json::from_value::<Vec<[f64; 3]>>(spots).unwrap().into_iter().enumerate() {
            let [ra, dec, angle] = spot;
            let image = Image::read(sandbox.path(&format!("{index}.fits"))).unwrap();
            let miss = ((image.target.ra - ra) * dec.to_radians().cos()).hypot(image.target.dec - dec);
            assert_near(miss, 0.0, 2.0 / 3600.0, format_args!("the place of {index}"));
            assert_near(centroid_angle(&image), angle, 0.2, format_args!("the spot of {index}"));
        }
    }
}
