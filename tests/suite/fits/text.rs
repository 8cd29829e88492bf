//! eht-imaging's text images.

use gullstrand::Image;

use crate::support::assert_near;

/// 3 × 2 pixels of 2.1 µas, whose field eht-imaging rounds to whole µas, with these further columns.
fn text(stokes: &str) -> String {
    let header = "# SRC: Sgr A* \n# RA: 17 h 44 m 60.0000 s\n# DEC: -29 deg  0 m 36.0000 s\n# MJD: 57850.500000 \n\
                  # RF: 86.0000 GHz \n# FOVX: 3 pix 0.000006 as \n# FOVY: 2 pix 0.000004 as \n# ------\n\
                  # x (as)     y (as)       I (Jy/pixel)\n";
    let line = |index: i32| {
        let [east, north] = [index % 3, index / 3].map(|place| 2.1e-6 * (0.5 - f64::from(place)));
        format!("{east:.10} {north:.10} {}{stokes}\n", index + 1)
    };
    header.to_owned() + &(0..6).map(line).collect::<String>()
}

#[test]
fn the_first_line_is_the_north_east_corner() {
    for text in [text(""), text(" 0.1 -0.2 0.0"), text("").replace('\n', "\r\n")] {
        let image = Image::parse(text.as_bytes()).unwrap();
        assert_eq!((image.data(), &image.warnings[..]), (&[4.0, 5.0, 6.0, 1.0, 2.0, 3.0][..], &[][..]));
        assert_near(image.pixel, 2.1, 1e-9, "pixel");
        assert_near((image.target.ra - 266.25).hypot(image.target.dec + 29.01), 0.0, 1e-9, "place");
        assert_eq!((image.target.name.as_str(), image.target.mjd, image.frequency), ("Sgr A*", 57850.5, Some(86e9)));
    }
}

#[test]
fn a_fault_is_refused_by_its_line() {
    for (from, to, word) in [
        ("3 pix", "4 pix", "6 lines"),
        ("0.000004 as", "0.000009 as", "square"),
        ("0.000006 as", "6 uas", "FOVX"),
        (" 5\n", " five\n", "line 14"),
        (" 5\n", " 5 0\n", "line 14"),
        ("GHz", "m", "RF"),
        ("I (Jy/pixel)", "I (K)", "Jy/pixel"),
        ("FOVX", "BW", "not a FITS file"),
    ] {
        let error = Image::parse(text("").replace(from, to).as_bytes()).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(word), "{to}: {error}");
    }
}

mod needs_python {
    use super::*;
    use crate::fits::needs_python::python;
    use crate::support::Sandbox;

    #[test]
    #[ignore = "needs Python with ehtim and astropy"]
    fn ehtim_s_text_and_fits_are_one_image() {
        let sandbox = Sandbox::new();
        let script = r#"
import ehtim
uas = ehtim.RADPERUAS
image = ehtim.image.make_empty(32, 63.3 * uas, 17.76, -29.01, rf=230e9)
image = image.add_gauss(1.0, [9 * uas, 9 * uas, 0, 11 * uas, 5 * uas]).add_const_pol(0.2, 0.3)
image.save_fits("a.fits")
image.save_txt("a.txt")
print(0)"#;
        python(&sandbox, script);
        let [text, fits] = ["a.txt", "a.fits"].map(|name| Image::read(sandbox.path(name)).unwrap());
        assert!(text.warnings.is_empty() && fits.warnings.is_empty(), "{:?} {:?}", text.warnings, fits.warnings);
        assert_near(text.pixel, fits.pixel, 1e-5, "pixel");
        assert_near((text.target.ra - fits.target.ra).hypot(text.target.dec - fits.target.dec), 0.0, 1e-6, "place");
        text.data().iter().zip(fits.data()).for_each(|(&a, &b)| assert_near(a.into(), b.into(), 1e-8, "flux"));
    }
}
