//! Turning each group into rows, one for each band.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::antennas::{Antenna, Antennas, Feeds, Subarray};
use super::axes::Axes;
use super::extensions;
use super::flags::{self, Flag};
use super::frequencies::{Frequencies, Window};
use super::parameters::{Group, Parameters};
use super::products::Products;
use super::sources::Sources;
use crate::eht::dataset::{Band, Dataset, Row};
use crate::eht::earth::{HOURS_A_DAY, SECONDS_A_DAY};
use crate::eht::hands::Hands;
use crate::picture::Target;
use crate::{Error, Result};

pub(in crate::eht) fn read(name: &str, bytes: &[u8]) -> Result<Dataset> {
    let (groups, extensions) = extensions::split(bytes)?;
    let antennas = Antennas::read(&extensions)?;
    let parameters = Parameters::read(&groups)?;
    let axes = Axes::read(&groups)?;
    let reference_date = antennas.first().reference_date.clone().or(groups.header.text("DATE-OBS"));
    let layout = Layout {
        products: Products::read(&groups, &axes, bytes)?,
        frequencies: Frequencies::read(&axes, &antennas, &extensions)?,
        sources: Sources::read(&groups.header, &axes, &extensions)?,
        flags: flags::read(&extensions, reference_date.as_deref())?,
        axes: &axes,
        parameters,
        antennas,
    };

    let mut reader = Reader::default();
    let mut numbers = Vec::new();
    let group_bytes = (groups.parameters + axes.size) * groups.bitpix.size();
    for (group, index) in groups.data.chunks_exact(group_bytes).zip(1..) {
        numbers.clear();
        numbers.extend(groups.bitpix.decode(group));
        let (stored, array) = numbers.split_at(groups.parameters);
        reader.add_group(&layout, stored, array).map_err(|error| error.within(format_args!("group {index}")))?;
    }

    let source = layout.sources.get(reader.source)?.clone();
    let unknown = layout.parameters.unknown.join(", ");
    let remarks = [
        reader.left_out_warning(&layout.antennas),
        reader.linear_feeds_warning(),
        layout.frequencies.warning(),
        layout.products.warning(),
        source.warning(),
        extensions.calibration_warning(),
        (!unknown.is_empty()).then(|| format!("these parameters are not known, and are not used: {unknown}")),
    ];
    let cross_hands_fault = reader.cross_hands_fault;
    let mut rows = reader.rows;
    let first_day = rows.iter().map(|row| row.time).fold(f64::INFINITY, f64::min).floor();
    for row in &mut rows {
        row.time = HOURS_A_DAY * (row.time - first_day);
    }
    Ok(Dataset {
        name: name.to_owned(),
        target: Target { name: source.name, ra: source.ra.rem_euclid(360.0), dec: source.dec, mjd: first_day },
        bands: reader.bands,
        subarrays: layout.antennas.subarrays.values().map(|subarray| subarray.start).collect(),
        stations: layout.antennas.stations,
        rows,
        flagged: reader.flagged,
        cross_hands_fault,
        warnings: remarks.into_iter().flatten().map(|remark| format!("{name}: {remark}")).collect(),
    })
}

/// All that the header and the tables say about the groups.
struct Layout<'a> {
    parameters: Parameters,
    axes: &'a Axes,
    products: Products<'a>,
    antennas: Antennas,
    frequencies: Frequencies,
    sources: Sources,
    flags: Vec<Flag>,
}

/// What a group's frequencies depend on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Configuration {
    subarray: i64,
    setup: i64,
    source: Option<i64>,
}

/// What the groups so far have given.
#[derive(Default)]
struct Reader {
    /// The rows, whose times are modified Julian dates until the first day is known.
    rows: Vec<Row>,
    flagged: usize,
    bands: Vec<Band>,
    /// The parameter SOURCE of the rows, if the file has it.
    source: Option<i64>,
    /// The channels of each configuration that has been met.
    windows: BTreeMap<Configuration, Vec<Window>>,
    /// The places of the stations whose baselines were left out for their feeds.
    left_out: BTreeSet<usize>,
    /// Whether any row comes from linear feeds.
    has_linear_feeds: bool,
    /// Why the hands of some rows were left out, if any were.
    cross_hands_fault: Option<&'static str>,
}

impl Reader {
    /// Adds the rows of the group with these `stored` parameters and this `array`.
    fn add_group(&mut self, layout: &Layout, stored: &[f64], array: &[f64]) -> Result<()> {
        let group = layout.parameters.group(stored);
        // Writers pad files with groups that have no weight and meaningless parameters, which must not be refused.
        if !layout.products.has_weight(array) {
            self.flagged += self.windows.get(&Configuration::of(&group)).map_or(1, Vec::len);
            return Ok(());
        }
        let subarray = layout.antennas.subarray(group.subarray)?;
        let antennas = [subarray.antenna(group.stations[0])?, subarray.antenna(group.stations[1])?];
        if !self.accept_feeds(layout.products.feeds, subarray, antennas) {
            return Ok(());
        }
        let windows = match self.windows.entry(Configuration::of(&group)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let offsets = &layout.sources.get(group.source)?.frequency_offsets;
                new.insert(layout.frequencies.windows(layout.axes, subarray, group.setup, offsets)?)
            }
        };
        let flags: Vec<&Flag> = layout.flags.iter().filter(|flag| flag.touches(&group)).collect();
        let fault = cross_hands_fault(layout.products.feeds, antennas);
        self.cross_hands_fault = self.cross_hands_fault.or(fault);
        for window in windows.iter() {
            let band = self.bands.iter().position(|&band| band == window.band).unwrap_or(self.bands.len());
            let row = layout.products.stokes_i(array, &window.channels, &flags).map(|mean| Row {
                time: group.mjd - subarray.ahead_of_utc / SECONDS_A_DAY,
                duration: group.duration,
                stations: antennas.map(|antenna| antenna.place),
                band,
                relative_frequency: mean.frequency / window.band.frequency,
                uv: group.uv.map(|seconds| seconds * mean.frequency),
                value: mean.value,
                sigma: mean.variance.sqrt(),
                hands: match fault {
                    Some(_) => Hands::default(),
                    None => layout.products.circular_hands(array, &window.channels, &flags),
                },
            });
            let Some(row) = row.filter(Row::is_usable) else {
                self.flagged += 1;
                continue;
            };
            layout.parameters.check(stored)?;
            if !self.rows.is_empty() && self.source != group.source {
                let earlier = layout.sources.label(self.source);
                let own = layout.sources.label(group.source);
                return Err(Error::input(format!(
                    "SOURCE changes from {earlier} to {own}; split the file into one for each source"
                )));
            }
            self.source = group.source;
            if band == self.bands.len() {
                self.bands.push(window.band);
            }
            self.rows.push(row.ordered());
        }
        Ok(())
    }

    /// Whether a baseline's parallel products give Stokes I, given the feeds that the STOKES axis has `named`.
    ///
    /// Between a linear and a circular feed, the products labelled RR and LL are really XR and YL. Stokes I could be
    /// formed from them only with each feed's angle on the sky and the phase between its hands, so they are left out.
    fn accept_feeds(&mut self, named: Option<Feeds>, subarray: &Subarray, antennas: [Antenna; 2]) -> bool {
        let Some(named) = named else { return true };
        let feeds = |antenna: &Antenna| antenna.feeds.unwrap_or(named);
        let is_odd = |antenna: &&Antenna| subarray.has_mixed_feeds && feeds(antenna) != named;
        if antennas.iter().any(|antenna| is_odd(&antenna)) {
            self.left_out.extend(antennas.iter().filter(is_odd).map(|antenna| antenna.place));
            return false;
        }
        self.has_linear_feeds |= named == Feeds::Linear || feeds(&antennas[0]) == Feeds::Linear;
        true
    }

    fn left_out_warning(&self, antennas: &Antennas) -> Option<String> {
        let names: Vec<&str> = self.left_out.iter().map(|&place| antennas.stations[place].name.as_str()).collect();
        (!names.is_empty()).then(|| {
            format!(
                "the baselines of {} are left out, because POLTYA and POLTYB give other feeds there than the STOKES \
                 axis does, and mixed products are not Stokes I; convert them with PolConvert, or correct AIPS AN",
                names.join(", ")
            )
        })
    }

    fn linear_feeds_warning(&self) -> Option<String> {
        self.has_linear_feeds.then(|| {
            "the feeds are linear, so the mean of XX and YY is taken for Stokes I; that holds only if the data are \
             corrected for each feed's rotation on the sky"
                .to_owned()
        })
    }
}

/// Why a baseline's products are not RR, LL, RL and LR, if they are not, given the feeds that the STOKES axis has `named`.
fn cross_hands_fault(named: Option<Feeds>, antennas: [Antenna; 2]) -> Option<&'static str> {
    let feeds = [Some(named?), antennas[0].feeds, antennas[1].feeds];
    if feeds.contains(&Some(Feeds::Linear)) {
        Some(
            "its feeds are linear, and Q and U follow from those only with each feed's angle on the sky, so convert \
             the file to Stokes parameters or circular hands",
        )
    } else {
        feeds.contains(&Some(Feeds::Other)).then_some("POLTYA and POLTYB are not R and then L")
    }
}

impl Configuration {
    fn of(group: &Group) -> Self {
        Self { subarray: group.subarray, setup: group.setup, source: group.source }
    }
}
