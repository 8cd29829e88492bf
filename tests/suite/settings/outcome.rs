//! All that one run of a command makes, in a form that can be compared with another run's.

use std::path::Path;

use crate::support::Sandbox;

/// One run of a command in a folder of its own.
pub struct Outcome {
    pub is_refused: bool,
    /// Its standard error.
    pub said: String,
    /// Its standard output and the files that it wrote, without the scenes that they carry.
    made: Vec<Made>,
}

#[derive(PartialEq)]
enum Made {
    /// Pixels, and how far two may differ by round-off alone, as a share of the brightest.
    Pixels(Vec<f32>, f32),
    Text(String),
    Bytes(Vec<u8>),
}

impl Outcome {
    /// Runs `line`, which finds the files of `inputs` under `in/`.
    pub fn of(line: &str, inputs: &Sandbox) -> Self {
        let sandbox = Sandbox::new();
        let line = line.replace("in/", &inputs.path("").display().to_string());
        let output = sandbox.command(&line).env("RAYON_NUM_THREADS", "1").output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(0 | 2)), "`{line}` failed: {said}");
        let printed = String::from_utf8(output.stdout).unwrap();
        let untimed = printed.lines().filter(|line| !line.contains("\"seconds\"")).collect();
        let mut made = vec![Made::Text(untimed)];
        gather(&sandbox.path(""), &mut made);
        Self { is_refused: !output.status.success(), said, made }
    }

    pub fn is_identical_to(&self, other: &Self) -> bool {
        self.made == other.made
    }

    /// Whether the two differ by no more than round-off.
    pub fn is_close_to(&self, other: &Self) -> bool {
        let is_close = |pair: (&Made, &Made)| match pair {
            (Made::Pixels(ours, tolerance), Made::Pixels(theirs, _)) if ours.len() == theirs.len() => {
                let peak = ours.iter().copied().fold(0.0, f32::max);
                ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).abs() <= tolerance * peak)
            }
            (Made::Text(ours), Made::Text(theirs)) => are_close(ours, theirs),
            (ours, theirs) => ours == theirs,
        };
        self.made.len() == other.made.len() && self.made.iter().zip(&other.made).all(is_close)
    }
}

/// Whether two texts are the same but for round-off in their numbers, which come from pixels in `f32`.
fn are_close(ours: &str, theirs: &str) -> bool {
    let [ours, theirs] = [ours, theirs].map(|text| text.split([' ', ',', ':', '{', '}']).collect::<Vec<_>>());
    let is_close = |(ours, theirs): (&&str, &&str)| match (ours.parse::<f64>(), theirs.parse::<f64>()) {
        (Ok(ours), Ok(theirs)) => (ours - theirs).abs() <= 1e-4 * ours.abs() + 1e-6,
        _ => ours == theirs,
    };
    ours.len() == theirs.len() && ours.iter().zip(&theirs).all(is_close)
}

fn gather(folder: &Path, made: &mut Vec<Made>) {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            gather(&path, made);
            continue;
        }
        let bytes = std::fs::read(&path).unwrap();
        let is_still = !bytes.windows(4).any(|chunk| chunk == b"acTL");
        match path.extension().unwrap_or_default().to_str().unwrap() {
            "png" | "jpg" if is_still => {
                let picture = image::load_from_memory(&bytes).unwrap();
                made.push(Made::Text(format!("{:?}", picture.color())));
                made.push(Made::Pixels(picture.into_rgb32f().into_raw(), 1.5 / 255.0));
            }
            "npy" => {
                let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
                made.push(floats(bytes[start..].as_chunks().0.iter().map(|value| f32::from_le_bytes(*value))));
            }
            "exr" => {
                let layers = exr::prelude::read_all_flat_layers_from_file(&path).unwrap().layer_data;
                made.extend(
                    layers[0].channel_data.list.iter().map(|channel| floats(channel.sample_data.values_as_f32())),
                );
            }
            "fits" => {
                let mut image = gullstrand::Image::from_fits(&bytes).unwrap();
                image.scene = None;
                let planes = gullstrand::picture::Stokes::ALL.iter().filter_map(|parameter| image.plane(*parameter));
                made.push(floats(planes.flatten().copied()));
                made.push(Made::Text(format!("{:?}", (image.pixel, image.unit, image.frequency, image.target))));
            }
            // A sweep's manifest only holds its scene.
            "json" if path.ends_with("sweep.json") => {}
            "json" => made.push(Made::Text(String::from_utf8(bytes).unwrap())),
            _ => made.push(Made::Bytes(bytes)),
        }
    }
}

fn floats(values: impl Iterator<Item = f32>) -> Made {
    Made::Pixels(values.map(|value| if value.is_nan() { -1.0 } else { value }).collect(), 1e-4)
}
