//! uvfits files that are laid out here card by card, with the quirks of other writers.

use gullstrand::eht::{Dataset, Observation};
use rand::{RngExt, SeedableRng};

use super::builder::{Setup, frequencies, unit};
use super::residuals;
use crate::support::assert_near;

/// Two IFs of RR and LL at one frequency, with scaled parameters in an unusual order.
const CARDS: &str = "SIMPLE=T; BITPIX=-32; NAXIS=5; NAXIS1=0; NAXIS2=3; NAXIS3=2; NAXIS4=1; NAXIS5=2; GROUPS=T; PCOUNT=4;
    GCOUNT=4; CTYPE2='COMPLEX'; CTYPE3='STOKES'; CRVAL3=-1; CDELT3=-1; CRPIX3=1; CTYPE4='FREQ'; CRVAL4=2E11; CTYPE5='IF';
    PTYPE1='BASELINE'; PTYPE2='DATE'; PZERO2=2457854.5; PTYPE3='VV'; PSCAL3=1E-3; PTYPE4='UU--'; PSCAL4=1E-3; PZERO4=1E-3";

/// The stations are numbered 9, 2 and 5.
fn file(cards: &str) -> Vec<u8> {
    let nan = f32::NAN;
    let rows: [[f32; 16]; 4] = [
        [521., 0.25, 10., 19., 1., 1., 1., 3., 1., 2., 5., 1., 3., 3., 1., 2.],
        [2309., 0.25, 5., 4., 0., 2., 4., 9., 9., 0., 9., 9., -1., nan, 9., 7.],
        [517., 0.25, 15., 24., 1., 0., 2., 9., 9., nan, 1., 0., 2., 9., 9., 0.],
        [517., 0.25, 15., 24., 9., 9., 0., 9., 9., 0., 9., 9., -2., 9., 9., nan],
    ];
    let stations = [(b"P\0\0\0", 9), (b"Q   ", 2), (b"R\0\0\0", 5_i16)]
        .map(|(name, number)| [&number.to_be_bytes()[..], name].concat());
    let table =
        "XTENSION='BINTABLE'; BITPIX=8; NAXIS=2; NAXIS1=6; NAXIS2=3; PCOUNT=0; GCOUNT=1; TFIELDS=3; TTYPE1='NOSTA';
        TFORM1='I'; TTYPE2='ORBPARM'; TFORM2='0D'; TTYPE3='ANNAME'; TFORM3='4A'; EXTNAME='AIPS AN'";
    let groups: Vec<u8> = rows.as_flattened().iter().flat_map(|number| number.to_be_bytes()).collect();
    let setup = Setup { offsets: &[0.0; 2], widths: &[1e6; 2], sidebands: &[1.0; 2] };
    [unit(cards, &groups), frequencies(&[setup]), unit(table, &stations.concat())].concat()
}

#[test]
fn scales_gaps_reversals_flags_and_ifs_are_honoured() {
    let dataset = Dataset::parse("a.uvfits", file(CARDS)).unwrap();
    assert_eq!((dataset.rows(), dataset.flagged(), dataset.target().mjd), (3, 1, 57854.0));
    let residuals = residuals([dataset], 0.0);
    // The first row is Q to P. Its RR is 4 + i and its LL 3 + i, each of weight 4.
    let want =
        [("PQ", [-4e9, -2e9], 13.25_f64, 0.125_f64), ("PR", [1e9, 1e9], 4.0, 0.25), ("QR", [5e9, 3e9], 1.0, 0.25)];
    for (term, (stations, uv, power, variance)) in residuals.amplitudes.iter().zip(want) {
        assert_eq!((term.stations.concat(), term.time), (stations.to_owned(), 6.0));
        (0..2).for_each(|axis| assert_near(term.legs[0][axis], uv[axis], 1.0, stations));
        assert_near(term.value, (power - variance).sqrt(), 1e-12, stations);
        assert_near(term.sigma, variance.sqrt(), 1e-12, stations);
    }
    assert_near(residuals.closure_phases[0].value, (-1.0_f64).atan2(3.5).to_degrees() - 90.0, 1e-9, "closure phase");
}

#[test]
fn stokes_i_is_taken_as_it_is() {
    let dataset =
        Dataset::parse("a.uvfits", file(&CARDS.replace("CRVAL3=-1; CDELT3=-1", "CRVAL3=1; CDELT3=1"))).unwrap();
    assert_near(residuals([dataset], 0.0).amplitudes[0].value, (17.0_f64 - 0.25).sqrt(), 1e-12, "4 + i of weight 4");
}

#[test]
fn a_faulty_header_is_refused_by_its_field() {
    for (from, to, word) in [
        ("GCOUNT=4", "GCOUNT=4000000000000", "GCOUNT"),
        ("GCOUNT=4", "GCOUNT=0", "AIPS AN"),
        ("NAXIS5=2", "NAXIS5=9E18", "NAXIS5"),
        ("PTYPE3='VV'", "PTYPE3='WW'", "VV"),
        ("PTYPE2='DATE'", "PTYPE2='TIME'", "DATE"),
        ("PSCAL3=1E-3", "PSCAL3='big'", "PSCAL3"),
        ("PSCAL3=1E-3", "PSCAL3=1E300", "no usable rows"),
        ("PZERO2", "PZERO1=1; PZERO2", "station 10"),
        ("PZERO2", "PZERO1=0.01; PZERO2", "subarray"),
        ("PZERO2=2457854.5", "PSCAL2=9831418", "too coarse"),
        ("CRVAL3=-1", "CRVAL3=-3", "CRVAL3"),
        ("CRVAL4=2E11", "CRVAL4=0", "FREQ"),
        ("NAXIS2=3; NAXIS3=2", "NAXIS2=2; NAXIS3=3", "NAXIS2"),
    ] {
        let message = Dataset::parse("a.uvfits", file(&CARDS.replace(from, to))).unwrap_err().to_string();
        assert!(message.contains("a.uvfits") && message.contains(word), "{to}: {message}");
    }
}

#[test]
fn a_cut_or_damaged_file_never_panics() {
    let whole = file(CARDS);
    for length in 0..5 * 2880 + 18 {
        let error = Dataset::parse("a.uvfits", whole[..length].to_vec()).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains("a.uvfits"), "{length}: {error}");
    }
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    let telling: Vec<usize> = (0..whole.len()).filter(|&place| ![0, b' '].contains(&whole[place])).collect();
    let read = (0..20_000).filter(|_| {
        let mut bytes = whole.clone();
        for _ in 0..random.random_range(1..4) {
            bytes[telling[random.random_range(0..telling.len())]] =
                b"0123456789-E \x7f\xff"[random.random_range(0..15)];
        }
        Dataset::parse("a.uvfits", bytes).is_ok_and(|dataset| Observation::new([dataset], 0.01).is_ok())
    });
    assert!(read.count() > 1000);
}
