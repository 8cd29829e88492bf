//! The parts of AIPS Memo 117 that the EHT's releases do not use. Each file holds the double star's exact visibilities.

use gullstrand::eht::{Dataset, Model, Observation, Residuals};

use super::builder::Cell::{Bits, Numbers, Text};
use super::builder::{File, Setup, Snapshot, antennas, frequencies, table, unit};
use super::{double_star, residuals};
use crate::support::{Sandbox, assert_near};

/// Checks that `dataset` gives this many complete `scans` of four stations, and that they are of the double star.
#[track_caller]
fn assert_exact(dataset: Dataset, scans: usize) -> Residuals {
    let residuals = residuals([dataset], 0.0);
    let counts = residuals.counts;
    assert_eq!(
        [counts.visibilities, counts.closure_phases, counts.log_closure_amplitudes],
        [6, 3, 2].map(|n| n * scans)
    );
    // The errors are 0.1 mJy, so a frequency that is wrong by 0.01% would give a χ² above 1.
    let chi2 = residuals.chi_squared();
    assert!(chi2.amplitude.unwrap() < 1e-3 && chi2.closure.unwrap() < 1e-3, "{chi2:?}");
    residuals
}

fn warnings(file: &File) -> String {
    Observation::new([file.read().unwrap()], 0.0).unwrap().warnings().join("\n")
}

#[track_caller]
fn assert_refused(file: &File, words: &str) {
    let message = file.read().unwrap_err().to_string();
    assert!(message.contains("a.uvfits") && message.contains(words), "{message}");
}

fn single_if(offset: &[f64]) -> Setup<'_> {
    Setup { offsets: offset, widths: &[2e9], sidebands: &[1.0] }
}

fn four_bands(snapshots: impl Into<Vec<Snapshot>>) -> File {
    let setup = Setup { offsets: &[14e9, 16e9, 0.0, 2e9], widths: &[1.856e9; 4], sidebands: &[1.0; 4] };
    File::new(snapshots).with(frequencies(&[setup]))
}

const FOUR_BANDS: [f64; 4] = [214.0, 216.0, 200.0, 202.0];

/// Four bands in each of two subarrays, which observe at once.
pub fn bands_and_subarrays() -> File {
    let first = Snapshot::at(&FOUR_BANDS);
    four_bands([first.clone(), Snapshot { fraction: 0.01, ..first }]).with(antennas("EXTVER=2", "WXYZ", "RL RL RL RL"))
}

#[test]
fn each_if_is_at_its_own_frequency() {
    let file = four_bands([Snapshot::at(&FOUR_BANDS)]);
    let dataset = file.read().unwrap();
    assert_eq!((dataset.frequency(), dataset.rows(), warnings(&file)), (Some(208e9), 24, String::new()));
    assert_exact(dataset, 4);
    assert_refused(&File::new([Snapshot::at(&FOUR_BANDS)]), "AIPS FQ");
    assert_refused(&File::new([Snapshot::at(&FOUR_BANDS)]).with(frequencies(&[single_if(&[0.0])])), "CH WIDTH");
}

#[test]
fn channels_follow_the_reference_pixel_and_the_sideband() {
    let snapshot = Snapshot::at(&[197.0, 200.0, 203.0, 224.0, 220.0, 216.0]);
    for (width, sideband) in [(4e9, -1.0), (-4e9, -1.0), (-4e9, 1.0)] {
        let setup = Setup { offsets: &[0.0, 20e9], widths: &[3e9, width], sidebands: &[1.0, sideband] };
        let file = File { cards: "CRPIX4=2", channels: 3, ..File::new([snapshot.clone()]) }.with(frequencies(&[setup]));
        assert_exact(file.read().unwrap(), 6);
        assert!(warnings(&file).contains("197.0 to 224.0 GHz"));
    }
    let falling = File::new([Snapshot::at(&[200.0, 197.0])]);
    assert_exact(File { cards: "CUNIT4='GHz'; CRVAL4=200; CDELT4=-3", channels: 2, ..falling }.read().unwrap(), 2);
}

#[test]
fn close_channels_are_averaged_at_their_mean_frequency() {
    let channels: Vec<f64> = (0..32).map(|channel| 200.0 + 0.058 * f64::from(channel)).collect();
    let dataset = File { cards: "CDELT4=58E6", channels: 32, ..File::new([Snapshot::at(&channels)]) }.read().unwrap();
    assert_near(dataset.frequency().unwrap(), 200e9 + 15.5 * 58e6, 1.0, "the band's centre");
    let amplitudes = residuals([dataset], 0.0).amplitudes;
    assert_eq!(amplitudes.len(), 6);
    for term in amplitudes {
        assert_near(term.sigma, (64.0 * File::WEIGHT).powf(-0.5), 1e-15, "the error of 64 products");
        // The companion of 0.5 Jy lies less than a fringe out, so it loses less than (2π × 1%)²/24 of its flux.
        assert_near(term.value, term.model, 0.5 * 1.7e-4, "amplitude");
    }
}

#[test]
fn each_group_has_its_own_set_up() {
    let in_setup = |setup, gigahertz| Snapshot { parameters: vec![setup], ..Snapshot::at(&[gigahertz]) };
    let file = |snapshots: [Snapshot; 2]| {
        let table = frequencies(&[single_if(&[1e9]), single_if(&[14e9])]);
        File { parameters: vec!["FREQSEL"], ..File::new(snapshots) }.with(table)
    };
    assert_exact(file([in_setup(2.0, 214.0), in_setup(1.0, 201.0)]).read().unwrap(), 2);
    assert_refused(&file([in_setup(1.0, 201.0), in_setup(3.0, 214.0)]), "FREQSEL is 3");
}

#[test]
fn each_subarray_has_its_own_stations_and_frequency() {
    let tables =
        || vec![antennas("EXTVER=2; FREQ=2.1E11", "WXYZ", "RL RL RL RL"), antennas("FREQ=2E11", "ABCD", "RL RL RL RL")];
    let by_fraction = || File::new([Snapshot::at(&[200.0]), Snapshot { fraction: 0.01, ..Snapshot::at(&[210.0]) }]);
    let numbered = |number, gigahertz| Snapshot { parameters: vec![number], ..Snapshot::at(&[gigahertz]) };
    for file in [
        by_fraction(),
        File { baseline: |a, b| 65536.0 + 2048.0 * a + b, ..by_fraction() },
        File { parameters: vec!["SUBARRAY"], ..File::new([numbered(2.0, 210.0), numbered(1.0, 200.0)]) },
    ] {
        let phases = assert_exact(File { tables: tables(), ..file }.read().unwrap(), 2).closure_phases;
        let triangles: Vec<String> = phases.iter().map(|term| term.stations.concat()).collect();
        assert_eq!(triangles, ["ABC", "ABD", "ACD", "WXY", "WXZ", "WYZ"]);
    }
    assert_refused(&by_fraction(), "subarray 2");
    assert_refused(&by_fraction().with(antennas("EXTVER=1", "WXYZ", "RL RL RL RL")), "two AIPS AN");
}

#[test]
fn the_header_gives_the_frequency_where_the_table_disagrees() {
    let file =
        File { tables: vec![antennas("FREQ=1.9E11", "ABCD", "RL RL RL RL")], ..File::new([Snapshot::at(&[200.0])]) };
    assert_exact(file.read().unwrap(), 1);
    assert!(warnings(&file).contains("190 GHz"));
}

#[test]
fn mixed_feeds_are_left_out_and_linear_ones_are_remarked_on() {
    let file = |cards, feeds| File {
        cards,
        tables: vec![antennas("EXTVER=1", "ABCD", feeds)],
        ..File::new([Snapshot::at(&[200.0])])
    };
    for mixed in [file("CRVAL3=-1", "XY RL RL RL"), file("CRVAL3=-1", "LR RL R RL"), file("CRVAL3=-5", "RL XY XY XY")] {
        let got = residuals([mixed.read().unwrap()], 0.0);
        assert_eq!((got.amplitudes.len(), got.closure_phases[0].stations.concat()), (3, "BCD".into()));
        assert!(warnings(&mixed).contains("baselines of A are left out"));
    }
    let linear = file("CRVAL3=-5", "XY XY XY XY");
    assert_exact(linear.read().unwrap(), 1);
    assert!(warnings(&linear).contains("feeds are linear"));
    assert_exact(file("CRVAL3=1; CDELT3=1", "XY RL RL RL").read().unwrap(), 1);
    assert_refused(&file("CRVAL3=-1", "XY XY XY RL"), "POLTYA");
}

#[test]
fn the_table_of_sources_gives_the_target_and_its_offset() {
    let file = |snapshots: Vec<Snapshot>| {
        let rows = [
            [Numbers(&[1.0]), Text("3C279"), Numbers(&[194.0]), Numbers(&[-5.8]), Numbers(&[0.0])],
            [Numbers(&[2.0]), Text("SGRA"), Numbers(&[-93.5]), Numbers(&[-29.0]), Numbers(&[3e9])],
        ];
        let sources = table("EXTNAME='AIPS SU'", ["ID. NO.", "SOURCE", "RAEPO", "DECEPO", "FREQOFF"], &rows);
        File { parameters: vec!["SOURCE"], ..File::new(snapshots) }.with(sources)
    };
    let of_source = |number| Snapshot { parameters: vec![number], ..Snapshot::at(&[203.0]) };
    let dataset = file(vec![of_source(2.0)]).read().unwrap();
    let target = dataset.target();
    assert_eq!((target.name.as_str(), target.ra, target.dec), ("SGRA", 266.5, -29.0));
    assert_exact(dataset, 1);
    assert_refused(&file(vec![of_source(1.0), of_source(2.0)]), "from 3C279 to SGRA");
    assert_refused(&file(vec![of_source(3.0)]), "SOURCE is 3");
}

#[test]
fn the_latest_flag_table_applies() {
    let flags = |version: usize, stations: [f64; 2], times: [f64; 2], ifs: [f64; 2], products: u8| {
        let columns = ["SOURCE", "SUBARRAY", "FREQ ID", "ANTS", "TIME RANGE", "IFS", "CHANS", "PFLAGS"];
        let [any, all_channels] = [Numbers(&[0.0]), Numbers(&[1.0, 0.0])];
        let row = [
            any,
            Numbers(&[1.0]),
            Numbers(&[-1.0]),
            Numbers(&stations),
            Numbers(&times),
            Numbers(&ifs),
            all_channels,
            Bits(products),
        ];
        table(&format!("EXTNAME='AIPS FG'; EXTVER={version}"), columns, &[row])
    };
    let all = [0.0, 0.0];
    let read = |table| {
        let snapshots = [0.25, 1.5].map(|time| Snapshot { time, ..Snapshot::at(&FOUR_BANDS) });
        four_bands(snapshots).with(table).with(flags(1, all, all, all, 0xf0)).read().unwrap()
    };
    // There are 2 times, 4 IFs and 6 baselines, of which a station has 3.
    assert_eq!(read(flags(2, [2.0, 0.0], all, all, 0xf0)).flagged(), 2 * 4 * 3);
    assert_eq!(read(flags(2, [3.0, 1.0], all, [2.0, 4.0], 0xf0)).flagged(), 2 * 3);
    let early = assert_exact(read(flags(2, all, [1.4, 1.6], all, 0xf0)), 4);
    assert!(early.amplitudes.iter().all(|term| term.time == 6.0));
    let one_hand = assert_exact(read(flags(2, all, all, all, 0x40)), 8);
    assert_near(one_hand.amplitudes[0].sigma, File::WEIGHT.powf(-0.5), 1e-15, "the error of RR alone");
}

#[test]
fn a_partly_flagged_band_lies_at_its_remaining_channels() {
    let setup = Setup { offsets: &[0.0, 10e9], widths: &[0.9e9; 2], sidebands: &[1.0; 2] };
    let columns = ["SOURCE", "SUBARRAY", "ANTS", "TIME RANGE", "IFS", "CHANS", "PFLAGS"];
    let any = || Numbers(&[0.0; 2]);
    let first_channel_of_first_if = [any(), any(), any(), any(), Numbers(&[1.0; 2]), Numbers(&[1.0; 2]), Bits(0xf0)];
    let file = File { channels: 2, ..File::new([Snapshot::at(&[200.0, 200.9, 210.0, 210.9])]) }
        .with(frequencies(&[setup]))
        .with(table("EXTNAME='AIPS FG'", columns, &[first_channel_of_first_if]));
    let dataset = file.read().unwrap();
    // The first baseline is 0.011 light seconds long towards the west.
    let first_u = |dataset| residuals([dataset], 0.0).amplitudes[0].legs[0][0];
    assert_near(first_u(dataset.clone()), -0.011 * 200.9e9, 1.0, "u as measured");

    // Simulated rows lie at the bands' centres, so each baseline is saved as one group with no IF flagged.
    let sandbox = Sandbox::new();
    let model = Model::from_image(double_star()).unwrap();
    dataset.simulated(&model, None).save_uvfits(sandbox.path("a.uvfits")).unwrap();
    let saved = Dataset::read(sandbox.path("a.uvfits")).unwrap();
    assert_eq!(saved.flagged(), 0);
    assert_near(first_u(saved.clone()), -0.011 * 200.45e9, 200.0, "u as simulated");
    assert_exact(saved, 2);
}

#[test]
fn units_and_scales_apply() {
    let first = |cards| {
        let dataset = File { cards, ..File::new([Snapshot::at(&[200.0])]) }.read().unwrap();
        residuals([dataset], 0.0).amplitudes.remove(0)
    };
    let sigma = (2.0 * File::WEIGHT).powf(-0.5);
    let millijansky = first("BUNIT='mJy'");
    assert_near(millijansky.value, 1e-3 * millijansky.model, 1e-10, "amplitude");
    assert_near(millijansky.sigma, 1e-3 * sigma, 1e-15, "its error");
    assert_near(
        first("HISTORY AIPS WTSCAL = 9; HISTORY AIPS WTSCAL = 4.0E+00 / last").sigma,
        sigma / 2.0,
        1e-15,
        "error",
    );

    let atomic = vec![antennas("TIMSYS='IAT'; DATUTC=36", "ABCD", "RL RL RL RL")];
    let dataset = File { tables: atomic, ..File::new([Snapshot::at(&[200.0])]) }.read().unwrap();
    assert_near(assert_exact(dataset, 1).amplitudes[0].time, 5.99, 1e-8, "UTC");
}

#[test]
fn what_is_not_applied_is_named() {
    let plain = || File::new([Snapshot::at(&[200.0])]);
    let with_extra = File::new([Snapshot { parameters: vec![2.0], ..Snapshot::at(&[200.0]) }]);
    let named = |name: &str| table(&format!("EXTNAME='{name}'"), ["TIME"], &[[Numbers(&[0.0])]]);
    for (file, words) in [
        (File { cards: "BUNIT='UNCALIB'", ..plain() }, "UNCALIB"),
        (File { cards: "EPOCH=1950.0", ..plain() }, "1950"),
        (File { parameters: vec!["WEIGHT"], ..with_extra }, "WEIGHT"),
        (plain().with(named("AIPS SN")), "AIPS SN"),
    ] {
        assert!(warnings(&file).contains(words), "{words}");
    }
    assert_refused(&File { cards: "PSCAL1=2E11", ..plain() }, "light seconds");
    assert_refused(&File { cards: "PTYPE1='UU---NCP'", ..plain() }, "SIN");
    assert_refused(&File { cards: "CTYPE5='RA'", ..File::new([Snapshot::at(&FOUR_BANDS)]) }, "NAXIS5");
    for (name, words) in [("UV_DATA", "FITS-IDI"), ("AIPS UV", "FITTP")] {
        let bytes = [unit("SIMPLE=T; BITPIX=8; NAXIS=0; GROUPS=T; GCOUNT=0; PCOUNT=0", &[]), named(name)].concat();
        assert!(Dataset::parse("a.fits", bytes).unwrap_err().to_string().contains(words));
    }
}

#[test]
fn bands_and_subarrays_survive_simulation_and_saving() {
    let sandbox = Sandbox::new();
    let model = Model::from_image(double_star()).unwrap();
    let written = bands_and_subarrays().read().unwrap().simulated(&model, None);
    written.save_uvfits(sandbox.path("a.uvfits")).unwrap();
    let read = Dataset::read(sandbox.path("a.uvfits")).unwrap();
    assert_eq!((read.stations(), read.frequency(), read.flagged()), (written.stations(), Some(208e9), 0));
    assert_eq!(assert_exact(read, 8).closure_phases.last().unwrap().stations.concat(), "WYZ");

    // These are the columns and keywords without which DIFMAP refuses or misreads a file.
    let text = String::from_utf8_lossy_owned(sandbox.read("a.uvfits"));
    for word in ["ORBPARM", "MNTSTA", "STABXYZ", "TOTAL BANDWIDTH", "SIDEBAND", "TIMSYS  = 'UTC"] {
        assert!(text.contains(word), "{word}");
    }
}
