//! Measures as tables of text.

use std::fmt;

use super::{Comparison, Measures, Published, Side, Visibilities};
use crate::picture::{Beam, Doubt, PixelUnit, Polarisation, Ring, RingMeasure};
use crate::unit::rounded;

/// The space between two columns.
const GUTTER: &str = "   ";

/// A beam's widths, as `20 µas` or `23.4 × 11.9 µas at 81.9°`.
fn beam_text(beam: &Beam, unit: PixelUnit) -> String {
    // Reading the rounded number back drops its trailing zeros.
    let [major, minor] = [beam.major, beam.minor].map(|width| rounded(width, 3).parse::<f64>().unwrap_or(width));
    let unit = unit.name();
    if major == minor { format!("{major} {unit}") } else { format!("{major} × {minor} {unit} at {:.1}°", beam.angle) }
}

/// One of the offsets of a ring's centre, to the digit that the diameter is given to.
fn offset_text(offset: f64, ring: &Ring) -> String {
    let decimals = (3.0 - ring.diameter.log10().floor()).max(0.0) as usize;
    let text = format!("{offset:.decimals$}");
    // Round-off should not show as -0.00.
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// A line of a [`Table`].
enum Row {
    /// The title of the rows below, which may run over the columns.
    Title(String),
    /// A name, a cell for each image, and the EHT's value or a remark in its place.
    Cells { name: String, cells: Vec<String>, beside: String },
}

/// What a table shows of one image's light as a whole.
struct Totals {
    flux: f64,
    deviation: Option<f64>,
}

/// What a table shows of one image's ring.
struct RingColumn<'a> {
    ring: Option<Ring>,
    doubts: &'a [Doubt],
}

/// The measures of one or two images, in a column each.
struct Table {
    rows: Vec<Row>,
    unit: PixelUnit,
    published: Option<&'static Published>,
}

impl Table {
    fn new(labels: &[&str], unit: PixelUnit, published: Option<&'static Published>) -> Self {
        let cells = labels.iter().map(|label| label.replace(char::is_control, " ")).collect();
        let beside = published.map_or_default(|published| format!("EHT, {}", published.source));
        Self { rows: vec![Row::Cells { name: String::new(), cells, beside }], unit, published }
    }

    /// Adds a row, with a dash for each cell that is missing.
    fn push(&mut self, name: String, cells: impl Iterator<Item = Option<String>>, beside: String) {
        let cells = cells.map(|cell| cell.unwrap_or("-".into())).collect();
        self.rows.push(Row::Cells { name, cells, beside });
    }

    /// The EHT's values of the measure whose name in JSON is `key`.
    fn published_text(&self, key: &str) -> String {
        let values = self.published.iter().flat_map(|published| published.values);
        values.filter(|value| value.measure == key).map(|value| value.text).collect::<Vec<_>>().join(", ")
    }

    fn push_totals(&mut self, flux_unit: Option<&str>, columns: &[Totals]) {
        let name = flux_unit.map_or("flux".into(), |unit| format!("flux ({unit})"));
        self.push(name, columns.iter().map(|totals| Some(rounded(totals.flux, 4))), String::new());
        let deviations = columns.iter().map(|totals| totals.deviation.map(|deviation| format!("{deviation:+.5}")));
        self.push("shadow deviation δ".into(), deviations, self.published_text("deviation"));
    }

    /// Adds the measures of polarisation, if any image has them. The EHT's value of one that depends on the beam stands
    /// beside it only if the images `have_eht_beam`.
    fn push_polarisations(&mut self, indent: &str, columns: &[Option<Polarisation>], have_eht_beam: bool) {
        /// The name of each of [`Polarisation::KEYS`], its decimals, and whether a beam changes it.
        const ROWS: [(&str, usize, bool); 6] = [
            ("net polarised fraction", 4, false),
            ("net EVPA (deg)", 1, false),
            ("mean polarised fraction", 4, true),
            ("circular fraction", 4, false),
            ("|β₂|", 4, true),
            ("arg β₂ (deg)", 1, true),
        ];
        if columns.iter().all(Option::is_none) {
            return;
        }
        for (place, (key, (name, decimals, needs_beam))) in Polarisation::KEYS.into_iter().zip(ROWS).enumerate() {
            let cells = columns.iter().map(|column| column.map(|own| format!("{:.decimals$}", own.values()[place])));
            let published = self.published_text(&format!("polarisation.{key}"));
            let is_unlike = needs_beam && !have_eht_beam && !published.is_empty();
            self.push(
                format!("{indent}{name}"),
                cells,
                if is_unlike { "(needs a 20 µas beam)".into() } else { published },
            );
        }
    }

    /// Adds the rings' measures. The EHT's value stands beside each, unless the measure is in doubt for any of the
    /// rings or is among those that the EHT took in an `unlike` way.
    fn push_rings(&mut self, indent: &str, columns: &[RingColumn], unlike: &[RingMeasure]) {
        let unit = self.unit.name();
        let cells = |text: fn(&Ring) -> String| columns.iter().map(move |column| column.ring.as_ref().map(text));
        for measure in RingMeasure::ALL {
            let (name, cells) = match measure {
                RingMeasure::Diameter => (format!("diameter ({unit})"), cells(|ring| rounded(ring.diameter, 4))),
                RingMeasure::Width => (format!("width ({unit})"), cells(|ring| rounded(ring.width, 3))),
                RingMeasure::PositionAngle => {
                    ("position angle (deg)".into(), cells(|ring| format!("{:.1}", ring.position_angle)))
                }
                RingMeasure::Asymmetry => ("asymmetry".into(), cells(|ring| format!("{:.3}", ring.asymmetry))),
                RingMeasure::CentralDepression => {
                    ("central depression".into(), cells(|ring| format!("{:.3}", ring.central_depression)))
                }
            };
            let doubts = columns.iter().flat_map(|column| column.doubts);
            let mut remarks: Vec<_> =
                doubts.filter(|doubt| doubt.measures.contains(&measure)).map(|doubt| doubt.remark).collect();
            remarks.dedup();
            let beside = if !remarks.is_empty() {
                format!("({})", remarks.join("; "))
            } else if unlike.contains(&measure) || columns.iter().all(|column| column.ring.is_none()) {
                String::new()
            } else {
                self.published_text(measure.key())
            };
            self.push(format!("{indent}{name}"), cells, beside);
        }
        let east = cells(|ring| offset_text(-ring.centre[0], ring));
        let north = cells(|ring| offset_text(ring.centre[1], ring));
        self.push(format!("{indent}centre, east ({unit})"), east, String::new());
        self.push(format!("{indent}centre, north ({unit})"), north, String::new());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name_width = 0;
        let mut cell_widths = Vec::new();
        for row in &self.rows {
            let Row::Cells { name, cells, .. } = row else { continue };
            name_width = name_width.max(name.chars().count());
            cell_widths.resize(cells.len(), 0);
            cell_widths.iter_mut().zip(cells).for_each(|(width, cell)| *width = cell.chars().count().max(*width));
        }
        // The padding is made by hand, since a label may be longer than the widths that `format!` allows.
        let padding = |text: &str, width: usize| " ".repeat(width - text.chars().count());
        let line = |row: &Row| match row {
            Row::Title(title) => title.clone(),
            Row::Cells { name, cells, beside } => {
                let mut parts = vec![format!("{name}{}", padding(name, name_width))];
                parts.extend(cells.iter().zip(&cell_widths).map(|(cell, &width)| padding(cell, width) + cell));
                parts.push(beside.clone());
                parts.join(GUTTER).trim_end().to_owned()
            }
        };
        write!(formatter, "{}", self.rows.iter().map(line).collect::<Vec<_>>().join("\n"))?;
        self.published.map_or(Ok(()), |published| write!(formatter, "\n\nEHT values: {}.", published.references))
    }
}

impl fmt::Display for Measures {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(&["image"], self.length_unit, self.published);
        table.push_rings("", &[RingColumn { ring: Some(self.ring), doubts: &self.doubts }], &[]);
        table.push_totals(self.flux_unit, &[Totals { flux: self.flux, deviation: self.deviation }]);
        table.push_polarisations("", &[self.polarisation], self.has_eht_beam);
        table.fmt(formatter)
    }
}

impl Side {
    /// What blurs the image, as `20 µas beam, scattered`.
    pub(crate) fn blur_text(&self) -> String {
        let scattered = if self.scattering.is_some() { ", scattered" } else { "" };
        format!("{} beam{scattered}", beam_text(&self.beam, self.sharp.pixel_unit))
    }
}

impl Comparison {
    fn table(&self) -> Table {
        let sides = self.sides.each_ref();
        let mut table = Table::new(&sides.map(|side| side.label.as_str()), self.length_unit, self.published);
        let totals = sides.map(|side| Totals { flux: side.flux, deviation: side.deviation });
        table.push_totals(sides[0].sharp.flux_unit(), &totals);

        // The EHT's bright side is that of images at its own resolution.
        table.rows.push(Row::Title("sharp".into()));
        let sharp = sides.map(|side| RingColumn { ring: side.sharp_ring, doubts: &side.sharp_doubts });
        table.push_rings("  ", &sharp, &[RingMeasure::PositionAngle, RingMeasure::Asymmetry]);
        table.push_polarisations("  ", &sides.map(|side| side.sharp_polarisation), false);

        // The EHT's width and depression are those of the source itself, and a beam changes both greatly.
        let mut blurs = sides.map(Side::blur_text).to_vec();
        blurs.dedup();
        table.rows.push(Row::Title(format!("blurred ({})", blurs.join("; "))));
        let blurred = sides.map(|side| RingColumn { ring: side.blurred_ring, doubts: &side.blurred_doubts });
        table.push_rings("  ", &blurred, &[RingMeasure::Width, RingMeasure::CentralDepression]);
        let have_eht_beam = sides.iter().all(|side| super::is_eht_beam(side.blurred.beam));
        table.push_polarisations("  ", &sides.map(|side| side.blurred_polarisation), have_eht_beam);
        table
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A table with the EHT's values ends in a blank line and their source, which the sentences below continue.
        writeln!(formatter, "{}{}", self.table(), if self.published.is_some() { "" } else { "\n" })?;
        if self.sides.iter().any(|side| side.sharp_ring.is_none() || side.blurred_ring.is_none()) {
            writeln!(formatter, "An image whose measures are dashes shows no ring.")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(formatter, "{note}"))?;
        let [sharp, blurred] = [self.sharp_difference, self.blurred_difference].map(|share| rounded(100.0 * share, 3));
        writeln!(
            formatter,
            "The images differ by up to {sharp}% of the peak when sharp, and {blurred}% when blurred."
        )?;
        write!(formatter, "{}", verdict(&self.visibilities))
    }
}

/// Says where the visibility amplitudes part, and how that compares with the Earth's size.
fn verdict(visibilities: &Visibilities) -> String {
    let length = |length: f64| format!("{} {}", rounded(length, 3), visibilities.baseline_unit);
    let threshold = (100.0 * visibilities.threshold) as f32;
    let parting = match visibilities.first_difference {
        Some(first) if first.length == 0.0 => {
            format!("Their total fluxes, the amplitudes at zero baseline, differ by {threshold}% or more.")
        }
        Some(first) => format!(
            "Their visibility amplitudes first differ by {threshold}% of the flux at {}, {:.0}° east of north.",
            length(first.length),
            first.position_angle
        ),
        None => format!(
            "Their visibility amplitudes differ by less than {threshold}% of the flux out to {}.",
            length(visibilities.longest)
        ),
    };
    let earth = visibilities.earth.map(|earth| format!("\nThe Earth's diameter is {}.", length(earth)));
    parting + &earth.unwrap_or_default()
}
