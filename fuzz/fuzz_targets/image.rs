//! Images in FITS or eht-imaging's text. One that is read can be written and read again.
#![no_main]

use gullstrand::Image;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(image) = Image::parse(bytes) {
        let mut written = Vec::new();
        image.write_fits(&mut written).unwrap();
        assert_eq!(Image::from_fits(&written).unwrap().data().len(), image.data().len());
    }
});
