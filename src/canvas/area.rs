//! Rectangles, and the ways to divide them that lay a figure out.

/// A rectangle of a figure, in px from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn centre_x(self) -> f64 {
        self.left + self.width / 2.0
    }

    pub fn centre_y(self) -> f64 {
        self.top + self.height / 2.0
    }

    /// Equal cells, row by row from the top left.
    pub fn grid(self, columns: usize, rows: usize) -> Vec<Self> {
        let width = self.width / columns as f64;
        let height = self.height / rows as f64;
        let cell = |index: usize| Self {
            left: self.left + (index % columns) as f64 * width,
            top: self.top + (index / columns) as f64 * height,
            width,
            height,
        };
        (0..columns * rows).map(cell).collect()
    }

    /// What is left inside these margins.
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let width = self.width - left - right;
        let height = self.height - top - bottom;
        Self { left: self.left + left, top: self.top + top, width, height }
    }

    /// The area with its corner and its sides rounded to whole px, so that its frame is sharp. It is at least 1 px a side.
    pub fn snapped(self) -> Self {
        Self {
            left: self.left.round(),
            top: self.top.round(),
            width: self.width.round().max(1.0),
            height: self.height.round().max(1.0),
        }
    }

    /// The leftmost `width`, and the rest.
    pub fn split_left(self, width: f64) -> (Self, Self) {
        (Self { width, ..self }, self.inset(width, 0.0, 0.0, 0.0))
    }

    /// The topmost `height`, and the rest.
    pub fn split_top(self, height: f64) -> (Self, Self) {
        (Self { height, ..self }, self.inset(0.0, height, 0.0, 0.0))
    }

    /// The corners, clockwise from the top left.
    pub fn corners(self) -> [[f64; 2]; 4] {
        [[self.left, self.top], [self.right(), self.top], [self.right(), self.bottom()], [self.left, self.bottom()]]
    }
}
