//! Numbers written with a decimal point or a decimal comma.

/// The finite number in `cell`, taking a comma for a decimal mark.
pub(super) fn parse(cell: &str) -> Option<f64> {
    let number = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

/// Whether `cell` holds a finite number and nothing else.
pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell).is_some()
}

/// Whether the one mark in `cell` could as well set off thousands, as in `1,234` or `1.234`.
pub(super) fn could_be_grouped(cell: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['+', '-', '−']).split_once([',', '.']).is_some_and(|(before, after)| {
        after.len() == 3 && matches!(before.len(), 1..=3) && !before.starts_with('0') && digits(before) && digits(after)
    })
}

/// How a table's numbers use one mark, the point or the comma.
#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    /// Some number has the mark.
    is_seen: bool,
    /// Some number, such as `1.5`, has the mark where it can only be decimal.
    is_decimal: bool,
}

/// What a table's numbers show about its decimal mark. It settles those that could be read in two ways.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    point: Usage,
    comma: Usage,
}

impl Marks {
    /// Takes one more cell into account.
    pub fn note(&mut self, cell: &str) {
        for (mark, usage) in [('.', &mut self.point), (',', &mut self.comma)] {
            if cell.contains(mark) && is_number(cell) {
                usage.is_seen = true;
                usage.is_decimal |= !could_be_grouped(cell);
            }
        }
    }

    /// Whether the mark of `cell`, which [`could_be_grouped`], is a decimal one.
    ///
    /// Where the other numbers give no sign, a point is decimal. So is a comma in a table that `has_semicolons`
    /// between its cells, as spreadsheets write those in the countries that use a decimal comma.
    pub fn is_decimal(self, cell: &str, has_semicolons: bool) -> bool {
        let Self { point, comma } = self;
        if cell.contains(',') {
            !point.is_decimal && (comma.is_decimal || has_semicolons && !point.is_seen)
        } else {
            !comma.is_decimal && (point.is_decimal || !comma.is_seen)
        }
    }
}
