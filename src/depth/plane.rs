//! A rectangle of values.

use std::ops::{Index, IndexMut};

/// A rectangle of values, top row first, indexed by `(x, y)`.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Plane<T> {
    width: usize,
    height: usize,
    data: Vec<T>,
}

impl<T: Copy> Plane<T> {
    /// Wraps `data`, row by row.
    ///
    /// # Panics
    /// If `data` does not hold `width * height` values.
    pub fn new(width: usize, height: usize, data: Vec<T>) -> Self {
        assert_eq!(data.len(), width * height, "a {width}×{height} plane needs as many values");
        Self { width, height, data }
    }

    /// A plane that is `value` everywhere.
    pub fn filled(width: usize, height: usize, value: T) -> Self {
        Self::new(width, height, vec![value; width * height])
    }

    /// A plane of `value(x, y)`.
    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = Vec::with_capacity(width * height);
        for y in 0..height {
            data.extend((0..width).map(|x| value(x, y)));
        }
        Self { width, height, data }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// All values, row by row.
    pub fn data(&self) -> &[T] {
        &self.data
    }

    /// All values, row by row.
    pub fn data_mut(&mut self) -> &mut [T] {
        &mut self.data
    }

    /// All values, row by row.
    pub fn into_data(self) -> Vec<T> {
        self.data
    }

    /// Row `y`.
    #[inline]
    pub fn row(&self, y: usize) -> &[T] {
        &self.data[y * self.width..][..self.width]
    }

    /// Row `y`.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        &mut self.data[y * self.width..][..self.width]
    }

    /// The plane of `convert(value)`.
    pub fn map<U: Copy>(&self, convert: impl FnMut(T) -> U) -> Plane<U> {
        Plane::new(self.width, self.height, self.data.iter().copied().map(convert).collect())
    }

    /// The value at `(x, y)`, or at the nearest point inside.
    #[inline]
    pub(crate) fn clamped(&self, x: isize, y: isize) -> T {
        self[(x.clamp(0, self.width as isize - 1) as usize, y.clamp(0, self.height as isize - 1) as usize)]
    }

    /// The `width`×`height` part whose top left corner is `(left, top)`. Past the border, the border repeats.
    pub(crate) fn window(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        self.window_at((left as isize, top as isize), (width, height))
    }

    /// A [`window`](Self::window) that may also begin before the border.
    pub(crate) fn window_at(&self, (left, top): (isize, isize), (width, height): (usize, usize)) -> Self {
        let mut data = Vec::with_capacity(width * height);
        (top..).take(height).for_each(|y| self.extend_with_row(&mut data, (left, y), width));
        Self { width, height, data }
    }

    /// Adds to `values` so many of a row. Past the border, the border repeats.
    #[inline]
    pub(crate) fn extend_with_row(&self, values: &mut Vec<T>, (left, y): (isize, isize), count: usize) {
        let (row, start) = (self.row(y.clamp(0, self.height as isize - 1) as usize), values.len());
        let inside = |x: isize| x.clamp(0, self.width as isize) as usize;
        values.resize(start + (-left).clamp(0, count as isize) as usize, row[0]);
        values.extend_from_slice(&row[inside(left)..inside(left + count as isize)]);
        values.resize(start + count, row[self.width - 1]);
    }

    /// Copies in a `part`, whose top left corner goes to `(left, top)`.
    pub(crate) fn paste(&mut self, (left, top): (usize, usize), part: &Self) {
        for y in 0..part.height {
            self.row_mut(top + y)[left..][..part.width].copy_from_slice(part.row(y));
        }
    }
}

impl<T> Index<(usize, usize)> for Plane<T> {
    type Output = T;

    #[inline]
    fn index(&self, (x, y): (usize, usize)) -> &T {
        debug_assert!(x < self.width);
        &self.data[y * self.width + x]
    }
}

impl<T> IndexMut<(usize, usize)> for Plane<T> {
    #[inline]
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut T {
        debug_assert!(x < self.width);
        &mut self.data[y * self.width + x]
    }
}
