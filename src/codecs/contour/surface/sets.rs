//! Disjoint sets, for finding what hangs together.

/// Each item's parent, which never comes after it. So a set's root is its first item.
#[derive(Default)]
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// Starts again with `count` items, each alone.
    #[inline]
    pub fn reset(&mut self, count: usize) {
        self.0.clear();
        self.0.extend(0..count as u32);
    }

    #[inline]
    pub fn is_root(&self, item: u32) -> bool {
        self.0[item as usize] == item
    }

    #[inline]
    pub fn root(&mut self, first: u32) -> u32 {
        // Two steps nearly always get there, and taking them blindly leaves the loop easy to predict.
        let mut item = self.0[self.0[first as usize] as usize];
        while !self.is_root(item) {
            let grandparent = self.0[self.0[item as usize] as usize];
            (self.0[item as usize], item) = (grandparent, grandparent);
        }
        self.0[first as usize] = item;
        item
    }

    #[inline]
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// Adds an item that is alone.
    #[inline]
    pub fn push(&mut self) {
        self.0.push(self.0.len() as u32);
    }

    /// Each item's set, where sets are numbered in the order of their first items, and how many sets there are.
    pub fn numbered(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        for item in 0..self.0.len() {
            let parent = self.0[item] as usize;
            self.0[item] = if parent == item { count } else { self.0[parent] };
            count += u32::from(parent == item);
        }
        (self.0, count as usize)
    }
}
