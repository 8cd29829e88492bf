//! Small snapshots for tests. They sample the source `riaf` in free fall, by formulas that share nothing with the reader.
//!
//! The tests of the binary include this file too.

#![allow(dead_code, reason = "the library's tests and the binary's each use a part")]

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::path::Path;

use glam::{DMat4, DVec4};
use hdf5_pure::{DatasetBuilder, DeflateLevel, FileBuilder, GroupBuilder};

/// The settings of the flow that is sampled, and those that make the snapshot the same plasma. The mass unit is n₀(mₚ + mₑ)
/// times the cube of GM/c².
pub const FLOW: &str = "source.kind=riaf spacetime.kind=kerr spacetime.spin=0.7 riaf.density=2e7 riaf.temperature=3e11 \
                        riaf.thickness=0.5 riaf.kepler=0 riaf.infall=1 riaf.gap=0.001 riaf.outer_radius=20";
pub const SAME_PLASMA: &str = "snapshot.mass_unit=6.8968e18 snapshot.r_high=1 snapshot.outer_radius=20";
pub const UNITS: &str = "units.mass=4e6 units.distance=8000";

pub enum Value {
    Number(f64),
    Whole(i32),
    Words(Vec<&'static str>),
    Array(Vec<u64>, Vec<f32>),
    /// The same in 64 bits, in deflated chunks.
    Packed(Vec<u64>, Vec<f32>),
}

/// A file's datasets, by their paths.
pub struct Sample(pub BTreeMap<String, Value>);

impl Sample {
    /// A snapshot of so many cells, in FMKS or else in MKS. Its density is multiplied by 1 + `lopsided` cos φ.
    pub fn new(counts: [usize; 3], is_funnelled: bool, lopsided: f64) -> Self {
        let [a, start, end, slope] = [0.7, 0.3, 3.2, 0.4];
        let widths = [(end - start) / counts[0] as f64, 1.0 / counts[1] as f64, TAU / counts[2] as f64];
        let theta = |x1: f64, x2: f64| {
            let plain = PI * x2 + 0.5 * (1.0 - slope) * (TAU * x2).sin();
            let shape = |y: f64| y * (1.0 + (y / 0.82).powi(14) / 15.0);
            let wide = FRAC_PI_2 * (1.0 + shape(2.0 * x2 - 1.0) / shape(1.0));
            plain + if is_funnelled { (0.5 * (start - x1)).exp() * (wide - plain) } else { 0.0 }
        };
        let mut variables = Vec::new();
        for index in 0..counts.iter().product() {
            let cell = [index / (counts[1] * counts[2]), index / counts[2] % counts[1], index % counts[2]];
            let [x1, x2, x3] = [0, 1, 2].map(|axis| (cell[axis] as f64 + 0.5) * widths[axis]);
            let x1 = x1 + start;
            let [by_x1, by_x2] =
                [[1e-6, 0.0], [0.0, 1e-6]].map(|[a, b]| (theta(x1 + a, x2 + b) - theta(x1 - a, x2 - b)) / 2e-6);
            let (r, (sin, cos)) = (x1.exp(), theta(x1, x2).sin_cos());
            let sigma = r * r + a * a * cos * cos;
            let (z, s2) = (2.0 * r / sigma, sin * sin);
            let metric = DMat4::from_cols_array_2d(&[
                [z - 1.0, z, 0.0, -a * z * s2],
                [z, 1.0 + z, 0.0, -a * (1.0 + z) * s2],
                [0.0, 0.0, sigma, 0.0],
                [-a * z * s2, -a * (1.0 + z) * s2, 0.0, s2 * (sigma + a * a * (1.0 + z) * s2)],
            ]);
            // Gas that falls from rest far away has u_t = −1 and no angular momentum.
            let g = metric.inverse();
            let u_r = (g.x_axis.x + 1.0) / (g.x_axis.y + (g.x_axis.y.powi(2) - g.y_axis.y * (g.x_axis.x + 1.0)).sqrt());
            let u = g * DVec4::new(-1.0, u_r, 0.0, 0.0);
            let u1 = (u.y + u.x * z / (1.0 + z)) / r;

            let density = r.powf(-1.1) * (-2.0 * cos * cos / s2).exp() * (1.0 + lopsided * x3.cos());
            let temperature = 3e11 / 5.929_889e9 * r.powf(-0.84);
            let energy = 4.5 * density * temperature / 1_836.152_67;
            let strength = (density / (30.0 * r) * 1_836.152_67 / 1_837.152_67).sqrt();
            let b3 = strength * u.x / metric.w_axis.w.sqrt();
            variables.extend([density, energy, u1, -by_x1 / by_x2 * u1, u.w, 0.0, 0.0, b3].map(|number| number as f32));
        }

        let (name, group) = if is_funnelled { ("MMKS", "header/geom/mmks") } else { ("MKS", "header/geom/mks") };
        let mut sample = Self(BTreeMap::new());
        sample.set("prims", Value::Array(counts.iter().chain(&[8]).map(|count| *count as u64).collect(), variables));
        sample.set("t", Value::Number(100.0));
        sample.set("header/gam", Value::Number(13.0 / 9.0));
        sample.set("header/metric", Value::Words(vec![name]));
        for (axis, first) in [start, 0.0, 0.0].into_iter().enumerate() {
            sample.set(&format!("header/n{}", axis + 1), Value::Whole(counts[axis] as i32));
            sample.set(&format!("header/geom/startx{}", axis + 1), Value::Number(first));
            sample.set(&format!("header/geom/dx{}", axis + 1), Value::Number(widths[axis]));
        }
        for (key, value) in [("a", a), ("hslope", slope), ("mks_smooth", 0.5), ("poly_xt", 0.82), ("poly_alpha", 14.0)]
        {
            sample.set(&format!("{group}/{key}"), Value::Number(value));
        }
        sample
    }

    pub fn set(&mut self, name: &str, value: Value) -> &mut Self {
        self.0.insert(name.into(), value);
        self
    }

    /// The numbers of `prims`.
    pub fn variables(&mut self) -> &mut Vec<f32> {
        let Some(Value::Array(_, numbers)) = self.0.get_mut("prims") else { panic!("prims is no plain array") };
        numbers
    }

    pub fn write(&self, path: &Path) {
        let mut file = FileBuilder::new();
        for (name, is_group) in self.within("") {
            if is_group {
                let mut group = file.create_group(name);
                self.fill_group(&mut group, &format!("{name}/"));
                file.add_group(group.finish());
            } else {
                self.fill(file.create_dataset(name), name);
            }
        }
        file.write(path).unwrap();
    }

    /// The names that follow `prefix`, and whether each is a group's.
    fn within(&self, prefix: &str) -> BTreeMap<&str, bool> {
        let rests = self.0.keys().filter_map(|path| path.strip_prefix(prefix));
        rests.map(|rest| rest.split_once('/').map_or((rest, false), |(name, _)| (name, true))).collect()
    }

    fn fill_group(&self, group: &mut GroupBuilder, prefix: &str) {
        for (name, is_group) in self.within(prefix) {
            if is_group {
                let mut inner = group.create_group(name);
                self.fill_group(&mut inner, &format!("{prefix}{name}/"));
                group.add_group(inner.finish());
            } else {
                self.fill(group.create_dataset(name), &format!("{prefix}{name}"));
            }
        }
    }

    fn fill(&self, dataset: &mut DatasetBuilder, path: &str) {
        match &self.0[path] {
            Value::Number(number) => dataset.with_f64_data(&[*number]),
            Value::Whole(number) => dataset.with_i32_data(&[*number]),
            Value::Words(words) => dataset.with_ascii_strings(words).unwrap(),
            Value::Array(shape, numbers) => dataset.with_f32_data(numbers).with_shape(shape),
            Value::Packed(shape, numbers) => {
                let doubles: Vec<_> = numbers.iter().map(|number| f64::from(*number)).collect();
                dataset
                    .with_f64_data(&doubles)
                    .with_shape(shape)
                    .with_chunks(&[5, 4, 2, 8])
                    .with_deflate(DeflateLevel::Four)
            }
        };
    }
}

/// A coarse, lopsided snapshot, which lies in the temporary folder.
pub fn coarse_file() -> &'static str {
    static PATH: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        // It is written under another name first, since other tests may be reading the last one.
        let fresh = tempfile::NamedTempFile::new().unwrap();
        Sample::new([24, 16, 8], true, 0.5).write(fresh.path());
        let path = std::env::temp_dir().join("gullstrand-test-snapshot.h5");
        fresh.persist(&path).unwrap();
        path.display().to_string()
    });
    &PATH
}
