//! Writing a dataset as random groups, with the cards that AIPS, DIFMAP and eht-imaging look for.

use std::io::{self, Write};
use std::path::Path;

use super::parameters::{BASELINE_RADIX, SUBARRAY_STEP};
use super::write_tables::{stated_width, write_antennas, write_frequencies};
use crate::eht::array::Array;
use crate::eht::dataset::{Band, Dataset, Row};
use crate::eht::earth::{HOURS_A_DAY, MJD_ZERO, calendar_date};
use crate::eht::hands::Hand;
use crate::eht::station::Station;
use crate::file::fits::{self, Cards};
use crate::{Error, Result, file};

/// The parameters of each group. The two dates are the day and the time of day, and eht-imaging needs both.
const PARAMETERS: [&str; 7] = ["UU---SIN", "VV---SIN", "WW---SIN", "BASELINE", "DATE", "DATE", "INTTIM"];
/// The real part, the imaginary part and the weight.
const PARTS: usize = 3;
/// RR, LL, RL and LR.
const PRODUCTS: usize = 4;
/// The most subarrays, which is as many as the hundredths of BASELINE can count.
const MAX_SUBARRAYS: usize = 100;

pub(in crate::eht) fn save(dataset: &Dataset, path: &Path) -> Result<()> {
    if let Some(fault) = obstacle(dataset) {
        return Err(Error::input(format!("cannot write {} as uvfits: {} {fault}", path.display(), dataset.name)));
    }
    // Each band becomes an IF of one channel. The lowest gives the reference frequency.
    let mut order: Vec<usize> = (0..dataset.bands.len()).collect();
    order.sort_by(|&a, &b| dataset.bands[a].frequency.total_cmp(&dataset.bands[b].frequency));
    let ifs: Vec<Band> = order.iter().map(|&band| dataset.bands[band]).collect();
    let groups = gather(dataset);
    file::write(path, |out| {
        header(dataset, &ifs, groups.len()).write(out)?;
        for group in &groups {
            write_group(out, dataset, group, &order)?;
        }
        let numbers_in_group = PARAMETERS.len() + PARTS * PRODUCTS * ifs.len();
        fits::pad(out, groups.len() * numbers_in_group * size_of::<f32>())?;
        for subarray in 0..dataset.subarrays.len() {
            write_antennas(out, dataset, subarray, &ifs)?;
        }
        write_frequencies(out, &ifs)
    })
}

/// Why uvfits cannot hold `dataset`, if it cannot.
fn obstacle(dataset: &Dataset) -> Option<String> {
    let subarrays = dataset.subarrays.len();
    if dataset.bands.is_empty() {
        Some("gives no frequency".into())
    } else if subarrays > MAX_SUBARRAYS {
        Some(format!("has more than {MAX_SUBARRAYS} subarrays"))
    } else if (0..subarrays).any(|subarray| dataset.stations_of(subarray).len() > Array::MAX_STATIONS) {
        Some(format!("has more than {} stations", Array::MAX_STATIONS))
    } else if !dataset.stations.iter().all(Station::has_plain_name) {
        Some(format!("has a station whose name is not 1 to {} ASCII characters", Station::LONGEST_NAME))
    } else {
        None
    }
}

/// A row's baseline in light seconds, which is the same in every band.
fn light_seconds(dataset: &Dataset, row: &Row) -> [f64; 2] {
    row.uv.map(|wavelengths| wavelengths / dataset.bands[row.band].frequency)
}

/// The rows of each group, in order of time and then of baseline, as AIPS sorts them.
///
/// A baseline's bands at one time share a group, and so one (u, v) in light seconds. A row whose channels were partly
/// flagged lies off its band's centre and would move if it joined the others, so it gets a group of its own.
fn gather(dataset: &Dataset) -> Vec<Vec<&Row>> {
    let mut rows: Vec<&Row> = dataset.rows.iter().collect();
    rows.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.stations.cmp(&b.stations)));
    let can_share = |a: &Row, b: &Row| {
        let [u, v] = light_seconds(dataset, a);
        let [other_u, other_v] = light_seconds(dataset, b);
        let is_same_point = (u - other_u).hypot(v - other_v) <= f64::from(f32::EPSILON) * u.hypot(v);
        a.time == b.time && a.stations == b.stations && a.band != b.band && is_same_point
    };
    let mut groups: Vec<Vec<&Row>> = Vec::new();
    for row in rows {
        match groups.last_mut() {
            Some(group) if group.iter().all(|member| can_share(member, row)) => group.push(row),
            _ => groups.push(vec![row]),
        }
    }
    groups
}

fn header(dataset: &Dataset, ifs: &[Band], groups: usize) -> Cards {
    let target = &dataset.target;
    // eht-imaging refuses a negative right ascension.
    let ra = target.ra.rem_euclid(360.0);
    let mut cards = Cards::primary(-32, &[0, PARTS, PRODUCTS, 1, ifs.len(), 1, 1]);
    cards.logical("GROUPS", true).integer("PCOUNT", PARAMETERS.len() as i64).integer("GCOUNT", groups as i64);
    cards.logical("EXTEND", true).text("OBJECT", &target.name).real("OBSRA", ra).real("OBSDEC", target.dec);
    cards.real("EQUINOX", 2000.0).text("DATE-OBS", &calendar_date(target.mjd)).real("MJD", target.mjd);
    cards.text("TELESCOP", "VLBI").text("INSTRUME", "VLBI").text("OBSERVER", "gullstrand").text("ORIGIN", "gullstrand");
    cards.real("BSCALE", 1.0).real("BZERO", 0.0).text("BUNIT", "JY");
    // Each axis has a name, a first coordinate and a step. The Stokes codes from −1 down are RR, LL, RL and LR.
    let axes = [
        ("COMPLEX", 1.0, 1.0),
        ("STOKES", -1.0, -1.0),
        ("FREQ", ifs[0].frequency, stated_width(&ifs[0])),
        ("IF", 1.0, 1.0),
        ("RA", ra, 1.0),
        ("DEC", target.dec, 1.0),
    ];
    for ((name, value, step), n) in axes.into_iter().zip(2..) {
        cards.text(&format!("CTYPE{n}"), name).real(&format!("CRVAL{n}"), value);
        cards.real(&format!("CDELT{n}"), step).real(&format!("CRPIX{n}"), 1.0).real(&format!("CROTA{n}"), 0.0);
    }
    for (name, n) in PARAMETERS.into_iter().zip(1..) {
        cards.text(&format!("PTYPE{n}"), name).real(&format!("PSCAL{n}"), 1.0).real(&format!("PZERO{n}"), 0.0);
    }
    cards
}

/// Writes the group that holds `rows`. `order` has the place in the dataset's bands of each IF.
fn write_group(out: &mut impl Write, dataset: &Dataset, rows: &[&Row], order: &[usize]) -> io::Result<()> {
    let mut write =
        |numbers: &[f64]| numbers.iter().try_for_each(|&number| out.write_all(&(number as f32).to_be_bytes()));
    let first = rows[0];
    let [u, v] = light_seconds(dataset, first);
    let subarray = dataset.subarray_of(first);
    let [a, b] = first.stations.map(|place| (place - dataset.subarrays[subarray] + 1) as f64);
    let baseline = BASELINE_RADIX as f64 * a + b + SUBARRAY_STEP * subarray as f64;
    // Whole days go into the first date, so that the second keeps its precision through a long run.
    let days = first.time / HOURS_A_DAY;
    let midnight = MJD_ZERO + dataset.target.mjd + days.floor();
    // A dataset does not keep w, the baseline's part towards the source, since a small field does not need it.
    let w = 0.0;
    write(&[u, v, w, baseline, midnight, days - days.floor(), first.duration])?;

    for &band in order {
        let row = rows.iter().find(|row| row.band == band);
        write(row.map_or([[0.0; PARTS]; PRODUCTS], |row| products(row)).as_flattened())?;
    }
    Ok(())
}

/// The numbers of a row's RR, LL, RL and LR. One that is flagged has zeros.
fn products(row: &Row) -> [[f64; PARTS]; PRODUCTS] {
    let numbers =
        |hand: Hand| hand.measured().map_or([0.0; PARTS], |(value, sigma)| [value.re, value.im, sigma.powi(-2)]);
    let [rl, lr] = row.hands.cross.map(numbers);
    let [rr, ll] = if row.hands.parallel == [Hand::default(); 2] {
        // RR and LL both hold Stokes I, with half of its weight each.
        [[row.value.re, row.value.im, 0.5 / row.sigma.powi(2)]; 2]
    } else {
        row.hands.parallel.map(numbers)
    };
    [rr, ll, rl, lr]
}
