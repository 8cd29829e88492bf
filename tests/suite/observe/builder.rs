//! Lays out uvfits files card by card, without the library's writer.

use gullstrand::Result;
use gullstrand::eht::Dataset;

use super::double_star_visibility;

/// A header and its data. The `cards` are `KEY=VALUE` or `HISTORY text`, with semicolons between them.
pub fn unit(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |card: &str| match card.split_once('=') {
        Some((key, value)) if !key.contains("HISTORY") => format!("{:<8}= {value:<70}", key.trim()),
        _ => format!("{:<80}", card.trim()),
    };
    let mut bytes = (cards.split(';').map(card).collect::<String>() + "END").into_bytes();
    bytes.resize(bytes.len().next_multiple_of(2880), b' ');
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(2880), 0);
    bytes
}

/// A cell of a binary table.
pub enum Cell<'a> {
    Numbers(&'a [f64]),
    Text(&'a str),
    /// Four bits, which are the high ones of the byte.
    Bits(u8),
}

/// A binary table with the further `cards`.
pub fn table<const N: usize>(cards: &str, columns: [&str; N], rows: &[[Cell; N]]) -> Vec<u8> {
    let bytes = |cell: &Cell| match cell {
        Cell::Numbers(numbers) => numbers.iter().flat_map(|number| number.to_be_bytes()).collect(),
        Cell::Text(text) => format!("{text:8}").into_bytes(),
        Cell::Bits(bits) => vec![*bits],
    };
    let data: Vec<u8> = rows.iter().flatten().flat_map(bytes).collect();
    let mut header = format!(
        "XTENSION='BINTABLE'; BITPIX=8; NAXIS=2; NAXIS1={}; NAXIS2={}; PCOUNT=0; GCOUNT=1; TFIELDS={N}; {cards}",
        data.len() / rows.len(),
        rows.len()
    );
    for ((name, cell), n) in columns.iter().zip(&rows[0]).zip(1..) {
        let format = match cell {
            Cell::Numbers(numbers) => format!("{}D", numbers.len()),
            Cell::Text(_) => "8A".into(),
            Cell::Bits(_) => "4X".into(),
        };
        header += &format!("; TTYPE{n}='{name}'; TFORM{n}='{format}'");
    }
    unit(&header, &data)
}

/// An `AIPS AN` of four stations, each with a letter of `names` and a word of `feeds` such as `RL`.
pub fn antennas(cards: &str, names: &str, feeds: &str) -> Vec<u8> {
    const NUMBERS: [[f64; 1]; 4] = [[1.0], [2.0], [3.0], [4.0]];
    let row = |(place, pair): (usize, _)| {
        let (a, b) = str::split_at(pair, 1);
        [Cell::Text(&names[place..=place]), Cell::Numbers(&NUMBERS[place]), Cell::Text(a), Cell::Text(b)]
    };
    let rows: Vec<_> = feeds.split(' ').enumerate().map(row).collect();
    table(&format!("EXTNAME='AIPS AN'; {cards}"), ["ANNAME", "NOSTA", "POLTYA", "POLTYB"], &rows)
}

/// The tuning of each IF in one set-up.
pub struct Setup<'a> {
    pub offsets: &'a [f64],
    pub widths: &'a [f64],
    pub sidebands: &'a [f64],
}

/// An `AIPS FQ` of up to two set-ups.
pub fn frequencies(setups: &[Setup]) -> Vec<u8> {
    let numbers = [[1.0], [2.0]];
    let rows = setups.iter().zip(&numbers);
    let rows: Vec<_> = rows
        .map(|(setup, number)| [&number[..], setup.offsets, setup.widths, setup.sidebands].map(Cell::Numbers))
        .collect();
    table("EXTNAME='AIPS FQ'", ["FRQSEL", "IF FREQ", "CH WIDTH", "SIDEBAND"], &rows)
}

/// One moment at which four stations observe the double star, on all six baselines.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// Days from the start of MJD 57854.
    pub time: f64,
    /// The true frequency of each channel of each IF, in Hz.
    pub frequencies: Vec<f64>,
    /// What is added to the parameter BASELINE.
    pub fraction: f64,
    /// The values of [`File::parameters`].
    pub parameters: Vec<f64>,
}

impl Snapshot {
    pub fn at(gigahertz: &[f64]) -> Self {
        Self { time: 0.25, frequencies: gigahertz.iter().map(|frequency| frequency * 1e9).collect(), ..Self::default() }
    }
}

/// A file of 64-bit floats with RR and LL, whose reference frequency is 200 GHz.
pub struct File {
    /// Cards that come before the usual ones, and so replace them.
    pub cards: &'static str,
    pub channels: usize,
    /// The parameters after UU, VV, DATE and BASELINE.
    pub parameters: Vec<&'static str>,
    pub snapshots: Vec<Snapshot>,
    pub tables: Vec<Vec<u8>>,
    /// BASELINE for the stations with these numbers.
    pub baseline: fn(f64, f64) -> f64,
}

impl File {
    /// The weight of every product of every channel.
    pub const WEIGHT: f64 = 5e7;
    /// Each station's place towards east and north, in light seconds.
    const PLACES: [[f64; 2]; 4] = [[0.0, 0.0], [0.011, 0.004], [-0.006, 0.017], [0.02, -0.013]];

    pub fn new(snapshots: impl Into<Vec<Snapshot>>) -> Self {
        Self {
            cards: "OBJECT='M87'",
            channels: 1,
            parameters: Vec::new(),
            snapshots: snapshots.into(),
            tables: vec![antennas("RDATE='2017-04-11'", "ABCD", "RL RL RL RL")],
            baseline: |a, b| 256.0 * a + b,
        }
    }

    pub fn with(mut self, table: Vec<u8>) -> Self {
        self.tables.push(table);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut numbers = Vec::new();
        for snapshot in &self.snapshots {
            for (a, b) in (0..4).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let seconds = [0, 1].map(|axis| Self::PLACES[a][axis] - Self::PLACES[b][axis]);
                numbers.extend(seconds);
                numbers.extend([snapshot.time, (self.baseline)(a as f64 + 1.0, b as f64 + 1.0) + snapshot.fraction]);
                numbers.extend(&snapshot.parameters);
                for frequency in &snapshot.frequencies {
                    let [re, im] = double_star_visibility(seconds.map(|seconds| seconds * frequency));
                    numbers.extend([re, im, Self::WEIGHT].repeat(2));
                }
            }
        }
        let names = ["UU---SIN", "VV---SIN", "DATE", "BASELINE"].iter().chain(&self.parameters);
        let types: Vec<String> = names.zip(1..).map(|(name, n)| format!("PTYPE{n}='{name}'")).collect();
        let cards = format!(
            "SIMPLE=T; BITPIX=-64; NAXIS=5; NAXIS1=0; NAXIS2=3; NAXIS3=2; NAXIS4={}; NAXIS5={}; GROUPS=T; PCOUNT={};
            GCOUNT={}; {}; CTYPE2='COMPLEX'; CTYPE3='STOKES'; CRVAL3=-1; CDELT3=-1; CTYPE4='FREQ'; CRVAL4=2E11;
            CDELT4=2E9; CTYPE5='IF'; PZERO3=2457854.5; {}",
            self.channels,
            self.snapshots[0].frequencies.len() / self.channels,
            types.len(),
            6 * self.snapshots.len(),
            self.cards,
            types.join(";")
        );
        let data: Vec<u8> = numbers.iter().flat_map(|number| number.to_be_bytes()).collect();
        [unit(&cards, &data), self.tables.concat()].concat()
    }

    pub fn read(&self) -> Result<Dataset> {
        Dataset::parse("a.uvfits", self.bytes())
    }
}
