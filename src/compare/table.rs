//! Measures as tables of text.

use std::fmt;

use super::measures::{flux_unit, length_name};
use super::{Comparison, Measures, Published, Side};
use crate::picture::{Beam, PixelUnit, Ring};

/// `value` to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let size = if value == 0.0 { 0.0 } else { value.abs().log10().floor() };
    if (-4.0..6.0).contains(&size) {
        format!("{value:.*}", (digits as f64 - 1.0 - size).max(0.0) as usize)
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// A beam's widths, as `20 µas` or `23.4 × 11.9 µas at 81.9°`.
pub(crate) fn beam_text(beam: &Beam, unit: PixelUnit) -> String {
    let [major, minor] = [beam.major, beam.minor].map(|width| rounded(width, 3).parse::<f64>().unwrap_or(width));
    let unit = length_name(unit);
    if major == minor { format!("{major} {unit}") } else { format!("{major} × {minor} {unit} at {:.1}°", beam.angle) }
}

/// Rows of a name, a cell for each image, and the EHT's value.
struct Table {
    rows: Vec<Vec<String>>,
    unit: PixelUnit,
    published: Option<&'static Published>,
}

impl Table {
    fn new(labels: &[&str], unit: PixelUnit, published: Option<&'static Published>) -> Self {
        let labels = labels.iter().map(|label| label.replace(char::is_control, " "));
        let heading = published.map(|published| format!("EHT, {}", published.source));
        Self { rows: vec![[String::new()].into_iter().chain(labels).chain(heading).collect()], unit, published }
    }

    /// `measure` names the published values that go beside the cells.
    fn row(&mut self, name: &str, cells: impl IntoIterator<Item = Option<String>>, measure: &str) {
        let cells = cells.into_iter().map(|cell| cell.unwrap_or("-".into()));
        let values = self.published.iter().flat_map(|published| published.values);
        let values: Vec<_> = values.filter(|value| value.measure == measure).map(|value| value.text).collect();
        self.rows.push([name.into()].into_iter().chain(cells).chain([values.join(", ")]).collect());
    }

    fn totals(&mut self, flux_unit: Option<&str>, totals: &[(f64, Option<f64>)]) {
        let name = flux_unit.map_or("flux".into(), |unit| format!("flux ({unit})"));
        self.row(&name, totals.iter().map(|(flux, _)| Some(rounded(*flux, 4))), "");
        let deviations = totals.iter().map(|(_, deviation)| deviation.map(|deviation| format!("{deviation:+.5}")));
        self.row("shadow deviation δ", deviations, "deviation");
    }

    /// The published values of the measures in `unlike` are left out.
    fn rings(&mut self, indent: &str, rings: &[Option<Ring>], unlike: &[&str]) {
        let unit = length_name(self.unit);
        // The centre is known to a share of the diameter, and round-off should not show as -0.00.
        fn offset(value: f64, ring: &Ring) -> String {
            let decimals = (3.0 - ring.diameter.log10().floor()).max(0.0) as usize;
            let text = format!("{value:.decimals$}");
            if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
        }
        let mut row = |name: &str, measure: &str, cell: fn(&Ring) -> String| {
            let cells = rings.iter().map(|ring| ring.as_ref().map(cell));
            self.row(&format!("{indent}{name}"), cells, if unlike.contains(&measure) { "" } else { measure });
        };
        row(&format!("diameter ({unit})"), "diameter", |ring| rounded(ring.diameter, 4));
        row(&format!("width ({unit})"), "width", |ring| rounded(ring.width, 3));
        row("position angle (deg)", "position_angle", |ring| format!("{:.1}", ring.position_angle));
        row("asymmetry", "asymmetry", |ring| format!("{:.3}", ring.asymmetry));
        row("central depression", "central_depression", |ring| format!("{:.3}", ring.central_depression));
        row(&format!("centre, east ({unit})"), "", |ring| offset(-ring.centre[0], ring));
        row(&format!("centre, north ({unit})"), "", |ring| offset(ring.centre[1], ring));
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.rows[0].len() - usize::from(self.published.is_some());
        // A row of one cell is a heading, which may run over the columns.
        let width = |column: usize| {
            self.rows.iter().filter(|row| row.len() > 1).map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let line = |row: &Vec<String>| {
            let cell = |(column, cell): (usize, &String)| {
                let room = || " ".repeat(width(column).saturating_sub(cell.chars().count()));
                match column {
                    0 => format!("{cell}{}", room()),
                    _ if column < columns => format!("{}{cell}", room()),
                    _ => cell.clone(),
                }
            };
            row.iter().enumerate().map(cell).collect::<Vec<_>>().join("   ").trim_end().to_owned()
        };
        write!(formatter, "{}", self.rows.iter().map(line).collect::<Vec<_>>().join("\n"))?;
        self.published.map_or(Ok(()), |published| write!(formatter, "\n\nEHT values: {}.", published.references))
    }
}

impl fmt::Display for Measures {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(&["image"], self.length_unit, self.published);
        table.rings("", &[Some(self.ring)], &[]);
        table.totals(self.flux_unit, &[(self.flux, self.deviation)]);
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

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = self.sides.each_ref();
        let mut table = Table::new(&sides.map(|side| side.label.as_str()), self.length_unit, self.published);
        table.totals(flux_unit(&sides[0].sharp), &sides.map(|side| (side.flux, side.deviation)));
        table.rows.push(vec!["sharp".into()]);
        table.rings("  ", &sides.map(|side| side.sharp_ring), &["position_angle", "asymmetry"]);
        let mut blurs = sides.map(Side::blur_text).to_vec();
        blurs.dedup();
        table.rows.push(vec![format!("blurred ({})", blurs.join("; "))]);
        // The EHT's width and depression are those of the source itself, and a beam changes both greatly.
        table.rings("  ", &sides.map(|side| side.blurred_ring), &["width", "central_depression"]);
        writeln!(formatter, "{table}{}", if self.published.is_some() { "" } else { "\n" })?;

        if sides.iter().any(|side| side.sharp_ring.is_none() || side.blurred_ring.is_none()) {
            writeln!(formatter, "An image whose measures are dashes shows no ring.")?;
        }
        self.notes.iter().try_for_each(|note| writeln!(formatter, "{note}"))?;
        let [sharp, blurred] = [self.sharp_difference, self.blurred_difference].map(|share| rounded(100.0 * share, 3));
        writeln!(
            formatter,
            "The images differ by up to {sharp}% of the peak when sharp, and {blurred}% when blurred."
        )?;
        let visibilities = &self.visibilities;
        let length = |length: f64| format!("{} {}", rounded(length, 3), visibilities.baseline_unit);
        let threshold = (100.0 * visibilities.threshold) as f32;
        match visibilities.first_difference {
            Some(first) if first.length == 0.0 => {
                write!(
                    formatter,
                    "Their total fluxes, the amplitudes at zero baseline, differ by {threshold}% or more."
                )?;
            }
            Some(first) => write!(
                formatter,
                "Their visibility amplitudes first differ by {threshold}% of the flux at {}, {:.0}° east of north.",
                length(first.length),
                first.position_angle
            )?,
            None => write!(
                formatter,
                "Their visibility amplitudes differ by less than {threshold}% of the flux out to {}.",
                length(visibilities.longest)
            )?,
        }
        visibilities.earth.map_or(Ok(()), |earth| write!(formatter, "\nThe Earth's diameter is {}.", length(earth)))
    }
}
