//! The units in the header of astropy's ECSV, which is YAML within comments.

/// Each column's name and unit, if `preamble` is the header of an ECSV file. Columns with no unit are left out.
pub(super) fn units(preamble: &str) -> Vec<(String, String)> {
    if !preamble.starts_with("# %ECSV") {
        return Vec::new();
    }
    let yaml = preamble.lines().filter_map(|line| line.strip_prefix("# "));
    let list = yaml.skip_while(|line| line.trim_end() != "datatype:").skip(1);
    // An entry starts with a dash. It is `{name: x, unit: m}`, which may be wrapped, or has one field on each line.
    let mut entries: Vec<String> = Vec::new();
    for line in list.take_while(|line| line.starts_with([' ', '-'])) {
        match (line.strip_prefix("- "), entries.last_mut()) {
            (Some(start), _) => entries.push(start.to_owned()),
            (None, Some(entry)) if entry.starts_with('{') => *entry += &format!(" {}", line.trim()),
            (None, Some(entry)) => *entry += &format!(",{line}"),
            (None, None) => {}
        }
    }
    entries.iter().filter_map(|entry| Some((field(entry, "name")?, field(entry, "unit")?))).collect()
}

/// The value of the first field called `key`.
fn field(entry: &str, key: &str) -> Option<String> {
    let mut fields = entry.trim_matches(['{', '}', ' ']).split(',').filter_map(|field| field.split_once(':'));
    let (_, value) = fields.find(|(name, _)| name.trim() == key)?;
    Some(value.trim().trim_matches(['\'', '"']).to_owned())
}
