//! What the fuzz targets share.

use std::io::Write;

/// Calls `read` with the path of a new file that holds `bytes`. The library remembers files by their names, so each
/// needs its own.
pub fn with_file(extension: &str, bytes: &[u8], read: impl FnOnce(&str)) {
    let mut file = tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().unwrap();
    file.write_all(bytes).unwrap();
    read(file.path().to_str().unwrap());
}
