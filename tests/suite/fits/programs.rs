//! The ways in which other programs write FITS images.

use gullstrand::Image;
use gullstrand::picture::ValueUnit;

use super::{centroid_angle, unit};
use crate::support::assert_near;

/// The header that eht-imaging writes, for 3 × 2 pixels of 3.6 µas.
const EHTIM: &str = "BITPIX=8; NAXIS=2; NAXIS1=3; NAXIS2=2; CTYPE1='RA---SIN'; CTYPE2='DEC--SIN'; CDELT1=-1E-9; \
                     CDELT2=1E-9; OBSRA=187.7; OBSDEC=12.4; BUNIT='JY/PIXEL'";
const NUMBERS: [u8; 6] = [1, 2, 3, 4, 5, 6];

fn primary(cards: &str, data: &[u8]) -> Vec<u8> {
    unit(&format!("SIMPLE=T; {cards}; {EHTIM}"), data)
}

fn joined(units: &[Vec<u8>]) -> gullstrand::Result<Image> {
    let mut file = Vec::new();
    for unit in units {
        file.resize(file.len().next_multiple_of(2880), 0);
        file.extend(unit);
    }
    Image::parse(&file)
}

fn read(cards: &str) -> Image {
    Image::parse(&primary(cards, &NUMBERS)).unwrap()
}

/// A table with these columns of doubles.
fn table(cards: &str, names: &[&str], cells: &[f64]) -> Vec<u8> {
    let fields = names.iter().zip(1..).map(|(name, field)| format!("TTYPE{field}='{name}'; TFORM{field}='1D';"));
    let count = names.len();
    let shape = format!("NAXIS=2; NAXIS1={}; NAXIS2={}; PCOUNT=0; TFIELDS={count}", 8 * count, cells.len() / count);
    let data: Vec<u8> = cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();
    unit(&format!("XTENSION='BINTABLE'; BITPIX=8; {shape}; {cards}; {}", fields.collect::<String>()), &data)
}

#[track_caller]
fn assert_warns(image: &Image, word: &str) {
    assert!(image.warnings.iter().any(|warning| warning.contains(word)), "no `{word}` in {:?}", image.warnings);
}

#[test]
fn usual_headers_earn_no_warning() {
    let aips = "NAXIS=4; NAXIS3=1; NAXIS4=1; CRVAL1=187.7; CRVAL2=12.4; CRPIX1=2; CRPIX2=2; CROTA1=0; CROTA2=0; \
                CTYPE3='FREQ'; CRVAL3=2.3E11; CTYPE4='STOKES'; CRVAL4=1; EPOCH=2000; DATE-OBS='2017-04-11'";
    let casa = format!("{aips}; RADESYS='FK5'; LONPOLE=180; LATPOLE=12.4; PC01_01=1; PV2_1=0; PV2_2=0.2; CUNIT3='Hz'");
    let smili = format!("{aips}; CTYPE2='DEC---SIN'");
    let comrade = "CD1_1=-1E-9; CD1_2=0; CD2_1=0; CD2_2=1E-9; CROTA2=0; STOKES='I'";
    for cards in ["", aips, &casa, &smili, comrade] {
        let image = read(cards);
        assert_eq!((image.data(), &image.warnings[..]), (&NUMBERS.map(f32::from)[..], &[][..]), "{cards}");
    }
}

#[test]
fn only_older_comrade_s_positive_step_is_overruled() {
    let comrade = read("CTYPE2='DEC---SIN'; CDELT1=1E-9; CRPIX1=2; CRPIX2=1.5");
    assert_eq!(comrade.data()[..3], [1.0, 2.0, 3.0]);
    assert_warns(&comrade, "Comrade");
    for cards in ["CDELT1=1E-9", "CTYPE2='DEC---SIN'; CDELT1=1E-9; CRVAL1=187.7; CRVAL2=12.4"] {
        assert_eq!(read(cards).data()[..3], [3.0, 2.0, 1.0], "{cards}");
    }
}

#[test]
fn a_temperature_may_have_a_power_of_ten() {
    for name in ["10^9 K", "10**9 K", "1e9 K", "10+9 K", "GK", "1E9*Kelvin", "Tb (10^9 K)", "10^{3} MK", "1e12 mK"] {
        let image = read(&format!("BUNIT='{name}'"));
        assert_eq!((image.unit, image.at(1, 0)), (ValueUnit::Kelvin, 2e9), "{name}");
    }
}

#[test]
fn what_is_assumed_is_said() {
    for name in ["counts", "Jy/beam km/s", "K km/s", "", "Jy/mas", "Jy2"] {
        let image = read(&format!("BUNIT='{name}'"));
        assert_eq!(image.unit, ValueUnit::None, "{name}");
        assert_warns(&image, "BUNIT");
    }
    for (cards, word) in [
        ("BUNIT=", "no BUNIT"),
        ("BUNIT='Jy'; BMAJ=1E-8; BMIN=1E-8", "per pixel"),
        ("CTYPE1='X'; CTYPE2='Y'", "offsets"),
        ("CTYPE1='RA---TAN-SIP'; CTYPE2='DEC--TAN-SIP'", "SIP"),
        ("CTYPE1='RA---TAN'; CTYPE2='DEC--TAN'; PV1_4=0.1", "PV1_4"),
        ("CDELT1=1E-9", "mirror"),
        ("CDELT1=-2; CDELT2=2", "flat"),
        ("CRPIX1=12", "36 µas east"),
        ("OBSRA=", "RA 0"),
        ("FREQ=230", "230 Hz"),
        ("BMAJ=1E-8", "BMIN"),
        ("DATE-OBS='April'", "DATE-OBS"),
        ("NAXIS=3; NAXIS3=1; CTYPE3='STOKES'; CRVAL3=-2", "LL"),
    ] {
        assert_warns(&read(cards), word);
    }
}

#[test]
fn the_beam_is_found_wherever_it_is_kept() {
    let bare = primary("BUNIT='JY/BEAM'; FREQ=2.3E11", &NUMBERS);
    let history = "BUNIT='JY/BEAM'; HISTORY=AIPS   CLEAN BMAJ=  7.0000E-08 BMIN=  7.0000E-08 BPA=   0.00; \
                   HISTORY=AIPS   CLEAN BMAJ=  1.0000E-08 BMIN=  5.0000E-09 BPA= -20.00; HISTORY=CONVL BMAJ=3 BMIN=3";
    let aips = [8.6e10, 3e-8, 3e-8, 0.0, 2.3e11, 1e-8, 5e-9, -20.0];
    let casa = "EXTNAME='BEAMS'; TUNIT1='arcsec'; TUNIT2='arcsec'; TUNIT3='deg'";
    for units in [
        vec![primary("BUNIT='JY/BEAM'; BMAJ=1E-8; BMIN=5E-9; BPA=-20", &NUMBERS)],
        vec![primary(history, &NUMBERS)],
        vec![bare.clone(), table("EXTNAME='AIPS CG'", &["FREQUENCY", "BMAJ", "BMIN", "BPA"], &aips)],
        vec![bare, table(casa, &["BMAJ", "BMIN", "BPA", "POL"], &[36e-6, 18e-6, -20.0, 0.0])],
    ] {
        let image = joined(&units).unwrap();
        let beam = image.beam.unwrap();
        assert_near((beam.major - 36.0).hypot(beam.minor - 18.0).hypot(beam.angle + 20.0), 0.0, 1e-9, "beam");
        // A Gaussian beam covers 1.1331 times the product of its widths, which are 10 and 5 pixels.
        assert_near(image.sum(), 21.0 / (1.133_09 * 50.0), 1e-5, "flux");
    }
}

#[test]
fn the_frequency_and_the_day_are_found_wherever_they_are_kept() {
    for cards in [
        "FREQ=2.3E11",
        "FREQ='230 GHz'",
        "FREQ=0; RESTFRQ=2.3E11",
        "CTYPE4='FREQ-OBS'; CRVAL4=232; CRPIX4=3; CDELT4=1; CUNIT4='GHz'; RESTFRQ=1E9",
        "NAXIS=3; NAXIS3=1; CTYPE3='WAVE'; CRVAL3=1.30344547; CUNIT3='mm'",
    ] {
        assert_near(read(cards).frequency.unwrap(), 230e9, 1e3, cards);
    }
    // J2000.0 is MJD 51544.5.
    for (date, mjd) in [("2000-01-01T12:00:00.0", 51544.5), ("31/12/99", 51543.0), ("2000-03-01", 51604.0)] {
        assert_eq!(read(&format!("DATE-OBS='{date}'")).target.mjd, mjd, "{date}");
    }
}

#[test]
fn stokes_i_is_found_wherever_it_is_kept() {
    let extension = |cards: &str, data: &[u8]| unit(&format!("XTENSION='IMAGE'; {cards}; {EHTIM}"), data);
    let falling = "NAXIS=3; NAXIS3=2; CTYPE3='STOKES'; CRVAL3=2; CDELT3=-1";
    for units in [
        vec![primary(falling, &[[9; 6], NUMBERS].concat())],
        vec![primary("STOKES='I'", &NUMBERS), extension("STOKES='Q'", &[9; 6]), extension("EXTNAME='V'", &[9; 6])],
        vec![primary("STOKES='U'", &[9; 6]), extension("STOKES='I'", &NUMBERS)],
    ] {
        let image = joined(&units).unwrap();
        let warning = "its polarisation is left out, because it does not have both Stokes Q and U";
        assert_eq!((image.sum(), image.warnings), (21.0, vec![warning.into()]));
    }
    assert_warns(&joined(&[primary("", &NUMBERS), extension("", &[9; 6])]).unwrap(), "2 images");
    assert_warns(&joined(&[primary("", &NUMBERS), extension("", &[9; 2])]).unwrap(), "extension 1");
    let inherited = joined(&[primary("NAXIS=0; FREQ=8.6E10", &[]), extension("", &NUMBERS)]).unwrap();
    assert_eq!(inherited.frequency, Some(86e9));
}

#[test]
fn other_systems_are_turned_to_the_north_of_j2000() {
    // At Sgr A*, the Galaxy's plane lies 31.40° east of north (Reid and Brunthaler 2004). At the equinox, the ecliptic's
    // pole lies 23.44° west of ours. There too, 50 years of precession add 50 × 46.1″ to RA and 50 × 20.04″ to Dec.
    let mut spot = [0; 31 * 31];
    spot[30 * 31 + 15] = 1;
    for (cards, word, [ra, dec], north) in [
        (
            "CTYPE1='GLON-SIN'; CTYPE2='GLAT-SIN'; CRVAL1=359.9442; CRVAL2=-0.0462",
            "galactic",
            [266.417, -29.008],
            301.4,
        ),
        ("CTYPE1='GLON-SIN'; CTYPE2='GLAT-SIN'; OBSRA=266.417; OBSDEC=-29.008", "galactic", [266.417, -29.008], 301.4),
        ("CTYPE1='ELON-TAN'; CTYPE2='ELAT-TAN'; CRVAL1=0; CRVAL2=0", "ecliptic", [0.0, 0.0], 336.56),
        ("CRVAL1=0; CRVAL2=0; EQUINOX='B1950'", "1950", [0.6405, 0.2784], 0.0),
    ] {
        let cards = format!("{cards}; NAXIS1=31; NAXIS2=31; BMAJ=2E-9; BMIN=1E-9; BPA=10");
        let image = Image::parse(&primary(&cards, &spot)).unwrap();
        assert_warns(&image, word);
        assert_near(image.sum(), 1.0, 1e-6, &cards);
        assert_near((image.target.ra - ra).hypot(image.target.dec - dec), 0.0, 1e-3, &cards);
        assert_near(centroid_angle(&image), north, 0.2, &cards);
        assert_near(image.beam.unwrap().angle, (north + 10.0) % 180.0, 0.01, &cards);
    }
}

#[test]
fn a_correlator_s_file_is_named() {
    let units = [primary("NAXIS=0", &[]), table("EXTNAME='UV_DATA'", &["FLUX"], &[1.0])];
    assert!(joined(&units).unwrap_err().to_string().contains("FITS-IDI"));
}

#[test]
fn the_axes_of_the_first_release_are_read() {
    let image = read("CTYPE1='ALPHA'; CTYPE2='BETA'; CUNIT1='GM/c^2'; CDELT1=0.5; CDELT2=0.5; BUNIT=''; GULLSFMT=1");
    assert_eq!((image.pixel, image.at(2, 0), image.warnings), (0.5, 3.0, vec![]));
}
