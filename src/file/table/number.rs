//! Numbers written with a decimal point or a decimal comma.

/// The finite number in `cell`, taking a comma for a decimal mark.
pub(super) fn parse(cell: &str) -> Option<f64> {
    let number = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    number.ok().filter(|number: &f64| number.is_finite())
}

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

/// The decimal marks that a table's unambiguous numbers use.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
    /// Whether any number has a point, even an ambiguous one.
    any_point: bool,
    any_comma: bool,
}

impl Marks {
    pub fn note(&mut self, cell: &str) {
        let (point, comma) = (cell.contains('.'), cell.contains(','));
        if (point || comma) && is_number(cell) {
            let certain = !could_be_grouped(cell);
            self.point |= point && certain;
            self.comma |= comma && certain;
            self.any_point |= point;
            self.any_comma |= comma;
        }
    }

    /// Whether the mark of `cell`, which [`could_be_grouped`], is a decimal one. With no other sign, a point is, and so
    /// is a comma between `semicolons`, which spreadsheets write where the comma is decimal.
    pub fn is_decimal(self, cell: &str, semicolons: bool) -> bool {
        if cell.contains(',') {
            !self.point && (self.comma || semicolons && !self.any_point)
        } else {
            !self.comma && (self.point || !self.any_comma)
        }
    }
}
