//! The planes of a polarised image, and the maps that are made from them.
//!
//! Q + iU = p I exp(2iχ), where the electric vector lies at χ east of north. This is the IAU's convention and the EHT's.

use super::{Image, ValueUnit};
use crate::{Error, Result};

named_enum! {
    /// One of the four numbers that describe polarised light.
    pub enum Stokes {
        /// The total intensity.
        #[default]
        I = "I",
        /// The light whose electric vector runs from north to south, less that at right angles to it.
        Q = "Q",
        /// The light whose electric vector runs from north-east to south-west, less that at right angles to it.
        U = "U",
        /// The light whose electric vector turns anticlockwise on the sky, less that which turns clockwise.
        V = "V",
    }
}

impl Image {
    /// Whether the image has Q, U and V beside its intensity.
    pub fn is_polarised(&self) -> bool {
        self.polarised.is_some()
    }

    /// The values of one Stokes parameter, laid out as [`data`](Self::data) is, if the image has it.
    pub fn plane(&self, parameter: Stokes) -> Option<&[f32]> {
        match parameter {
            _ if parameter == self.parameter => Some(self.data()),
            Stokes::I => None,
            _ => self.polarised.as_ref().map(|planes| &planes[parameter as usize - 1][..]),
        }
    }

    /// One Stokes parameter as an image of its own, if the image has it.
    pub fn stokes(&self, parameter: Stokes) -> Option<Self> {
        let mut image = self.with_data(self.width(), self.height(), self.plane(parameter)?.to_vec()).ok()?;
        image.parameter = parameter;
        Some(image)
    }

    /// The image with these planes of Q, U and V, each laid out as [`data`](Self::data) is.
    pub fn with_polarisation(mut self, planes: [Vec<f32>; 3]) -> Result<Self> {
        if let Some(plane) = planes.iter().find(|plane| plane.len() != self.data().len()) {
            let [width, height] = [self.width(), self.height()];
            return Err(Error::input(format!("{} values do not fill a plane of {width} × {height}", plane.len())));
        }
        self.polarised = Some(planes);
        Ok(self)
    }

    /// The image without any Q, U and V.
    #[must_use]
    pub fn unpolarised(mut self) -> Self {
        self.polarised = None;
        self
    }

    /// The intensity and then any Q, U and V.
    pub(crate) fn planes(&self) -> impl Iterator<Item = &[f32]> {
        std::iter::once(self.data()).chain(self.polarised.iter().flatten().map(Vec::as_slice))
    }

    /// What `change` makes of the intensity, with what it makes of each other plane in the same way.
    pub(super) fn each_plane<E>(&self, change: impl Fn(&Self) -> Result<Self, E>) -> Result<Self, E> {
        let mut changed = change(self)?;
        if let [Some(q), Some(u), Some(v)] = [Stokes::Q, Stokes::U, Stokes::V].map(|parameter| self.stokes(parameter)) {
            changed.polarised = Some([change(&q)?.into_data(), change(&u)?.into_data(), change(&v)?.into_data()]);
        }
        Ok(changed)
    }

    /// Turns every electric vector by `degrees`, from north through east.
    pub(super) fn turn_electric_vectors(&mut self, degrees: f64) {
        let Some([q, u, _]) = self.polarised.as_mut().filter(|_| degrees != 0.0) else { return };
        let (sin, cos) = (2.0 * (degrees % 180.0)).to_radians().sin_cos();
        for (q, u) in q.iter_mut().zip(u) {
            let before = [f64::from(*q), f64::from(*u)];
            *q = (before[0] * cos - before[1] * sin) as f32;
            *u = (before[0] * sin + before[1] * cos) as f32;
        }
    }

    /// The map of √(Q² + U²)/I. It is NaN where there is no light, and `None` if the image is not polarised.
    pub fn fraction_map(&self) -> Option<Self> {
        self.map_of(ValueUnit::None, |i, q, u| (i > 0.0).then(|| q.hypot(u) / i))
    }

    /// The map of the electric vector's angle, in degrees east of north. It is NaN where there is no such vector, and
    /// `None` if the image is not polarised.
    pub fn angle_map(&self) -> Option<Self> {
        self.map_of(ValueUnit::Degree, |_, q, u| (q != 0.0 || u != 0.0).then(|| 0.5 * u.atan2(q).to_degrees()))
    }

    /// The map of what `value` makes of each pixel's I, Q and U.
    fn map_of(&self, unit: ValueUnit, value: fn(f32, f32, f32) -> Option<f32>) -> Option<Self> {
        let [q, u, _] = self.polarised.as_ref()?;
        let pixels = self.data().iter().zip(q).zip(u);
        let values = pixels.map(|((&i, &q), &u)| value(i, q, u).unwrap_or(f32::NAN)).collect();
        let mut map = self.with_data(self.width(), self.height(), values).ok()?;
        map.unit = unit;
        Some(map)
    }
}
