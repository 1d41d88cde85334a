//! The no-data mask, coded exactly by mixing four contexts of the pixels before each one.
//!
//! A mask that is *tracked* takes over the models of the frame before, and sees its last masks after their `motion`.

mod motion;

use crate::depth::Plane;
use crate::entropy::mixing::{Logistic, Mixer, UNTRAINED};
use crate::entropy::{Bit, Coder, Reader, Signed, Writer};

/// How fast the mixers learn, of a mask on its own and of a tracked one. The best on Middlebury and sensors, by a little.
const LEARNING_RATE: [f32; 2] = [0.015, 0.004];
/// The weight that each context starts with.
const FIRST_WEIGHT: f32 = 0.35;
/// Where each context's models start, in one table, and where the last one's end. They have 13, 13, 16 and 13 bits.
const TABLES: [usize; 5] = [0, 8192, 2 * 8192, 2 * 8192 + 65_536, 3 * 8192 + 65_536];

/// All that is known of a mask before it is coded.
#[derive(Debug, Clone)]
pub struct MaskModel {
    is_tracked: bool,
    /// For each pixel, whether it was missing in each of the last seven frames, the newest in the lowest bit. Unless
    /// it is tracked there is only that bit.
    history: Plane<u8>,
    /// Where all neighbours agree, one model does.
    flat: [Bit; 16],
    models: Vec<Bit>,
    mixers: [Mixer<1>; 16],
    vectors: [Signed; 2],
}

impl MaskModel {
    /// One that has learnt nothing, for a mask of this size after the one `before`.
    pub fn new((width, height): (usize, usize), before: Option<&Plane<bool>>, is_tracked: bool) -> Self {
        let always = if is_tracked { 0x7f } else { 1 };
        let history = before.map(|before| before.map(|gap| always * u8::from(gap)));
        Self {
            is_tracked,
            history: history.unwrap_or_else(|| Plane::filled(width, height, 0)),
            flat: [Bit::default(); _],
            models: vec![UNTRAINED; TABLES[4]],
            mixers: [Mixer::new(FIRST_WEIGHT); _],
            vectors: Default::default(),
        }
    }

    pub fn encode(&mut self, missing: &Plane<bool>) -> Vec<u8> {
        let write = |model: &mut Self, vectors: &[motion::Vector]| {
            let mut writer = Writer::default();
            model.code(&mut writer, &mut missing.clone(), vectors);
            writer.finish()
        };
        // A sensor's holes flicker more than they move, and there vectors cost more than they save.
        let moved =
            self.is_tracked.then(|| motion::search(missing, &self.history)).flatten().map(|vectors| {
                let mut model = self.clone();
                (write(&mut model, &vectors), model)
            });
        let mut stream = write(self, &[]);
        if let Some(moved) = moved.filter(|moved| moved.0.len() < stream.len()) {
            (stream, *self) = moved;
        }
        stream
    }

    pub fn decode(&mut self, stream: &[u8]) -> Plane<bool> {
        let mut missing = self.history.map(|_| false);
        self.code(&mut Reader::new(stream), &mut missing, &[]);
        missing
    }

    fn code(&mut self, coder: &mut impl Coder, missing: &mut Plane<bool>, vectors: &[motion::Vector]) {
        if self.is_tracked && coder.raw(1, u32::from(!vectors.is_empty())) == 1 {
            self.history = motion::code(coder, &mut self.vectors, &self.history, vectors);
        }
        self.code_pixels(coder, missing);
        if self.is_tracked {
            let pixels = self.history.data_mut().iter_mut().zip(missing.data());
            pixels.for_each(|(history, &gap)| *history = *history << 1 & 0x7f | u8::from(gap));
        }
    }

    fn code_pixels(&mut self, coder: &mut impl Coder, missing: &mut Plane<bool>) {
        let ((width, height), logistic) = (missing.size(), Logistic::tables());
        let Self { is_tracked, ref history, ref mut flat, ref mut models, ref mut mixers, .. } = *self;
        let rate = LEARNING_RATE[usize::from(is_tracked)];
        let at = |row: &[u8], x: usize| usize::from(row.get(x).copied().unwrap_or(0));
        // For each pixel, those that enter the two windows above it, and how often it was missing.
        let mut entering = vec![0u8; width];
        for y in 0..height {
            let (done, rest) = missing.data_mut().split_at_mut(y * width);
            let row = |plane, y: usize| <[u8]>::chunks_exact(plane, width).nth(y).unwrap_or_default();
            let [up, higher] = [1, 2].map(|back| row(bytemuck::cast_slice(done), y.wrapping_sub(back)));
            let [old_up, old, old_below] = [y.wrapping_sub(1), y, y + 1].map(|y| row(history.data(), y));
            // Sliding windows, the newest pixel in the lowest bit: x-4..x-1, x-3..x+3 above, x-2..x+2 above that.
            let mut left = 0;
            let mut above = at(up, 0) << 2 | at(up, 1) << 1 | at(up, 2);
            let mut top = at(higher, 0) << 1 | at(higher, 1);
            entering.iter_mut().zip(old).for_each(|(bits, old)| *bits = (old.count_ones() as u8) << 2);
            for (place, (row, ahead)) in [(up, 3), (higher, 2)].into_iter().enumerate() {
                let pairs = entering.iter_mut().zip(row.get(ahead..).unwrap_or_default());
                pairs.for_each(|(bits, &bit)| *bits |= bit << place);
            }
            for (x, (bit, &new)) in rest[..width].iter_mut().zip(&entering).enumerate() {
                let new = usize::from(new);
                above = (above << 1 | new & 1) & 0x7f;
                top = (top << 1 | new >> 1 & 1) & 0x1f;
                let wide = left | above << 4 | top << 11;
                if wide == 0 || wide == 0xffff {
                    *bit = coder.bit(&mut flat[wide & 1 | new >> 1 & 14], *bit);
                } else {
                    // Three pixels of the old mask; 2, 5 and 3 of this row and the two above; 1 and 3 of two rows.
                    let before = at(old, x) & 1 | (at(old, x + 1) & 1) << 1 | (at(old_below, x) & 1) << 2;
                    let middle = left & 3 | (above >> 1 & 0x1f) << 2 | (top >> 1 & 7) << 7;
                    let nearest = left & 1 | (above >> 2 & 7) << 1;
                    let (mut first, mut second, mut mixer) = (nearest, middle, 0);
                    if is_tracked {
                        let (back, often) = (x.wrapping_sub(1), |row, x| at(row, x).count_ones() as usize);
                        let three =
                            |row| at(row, back) & 1 | (at(row, x) & 1) << 1 | (at(row, x + 1) & 1) << 2;
                        first |= (new >> 2 | often(old, back) << 3 | often(old_up, x) << 6) << 4;
                        second = nearest | (three(old_up) | three(old) << 3 | three(old_below) << 6) << 4;
                        mixer = nearest;
                    }
                    let places =
                        [first, TABLES[1] + second, TABLES[2] + wide, TABLES[3] + (middle | before << 10)];
                    let inputs = logistic.logits(places.map(|place| models[place]));
                    *bit = mixers[mixer].code(coder, &[inputs.to_array()], rate, *bit);
                    places.iter().for_each(|&place| models[place].learn(*bit));
                }
                left = (left << 1 | usize::from(*bit)) & 0xf;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    /// Ragged blobs, `by` so many pixels further on.
    fn blobs((width, height): (usize, usize), by: [i8; 2]) -> Plane<bool> {
        Plane::from_fn(width, height, |x, y| {
            let (x, y) = (x as f32 - f32::from(by[0]), y as f32 - f32::from(by[1]));
            (x / 13.0).sin() + (y / 9.0 + (x / 17.0).cos()).sin() + 0.3 * (0.37 * x * y).sin() > 0.5
        })
    }

    #[test]
    fn a_mask_that_moves_costs_a_fraction_when_it_is_tracked() {
        let masks = [0, 1, 2, 3].map(|frame| blobs((300, 200), [5 * frame, -3 * frame]));
        let mut model = MaskModel::new((300, 200), Some(&masks[0]), true);
        for pair in masks.windows(2) {
            let in_place = MaskModel::new((300, 200), Some(&pair[0]), false).encode(&pair[1]);
            assert!(4 * model.encode(&pair[1]).len() < in_place.len());
        }
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn tracked_masks_come_back(size in (1..300usize, 1..150usize), moves: [[i8; 2]; 4], bytes: Vec<u8>) {
            let [mut encoder, mut decoder] = [0; 2].map(|_| MaskModel::new(size, None, true));
            for by in moves {
                let mask = blobs(size, by.map(|part| part / 16));
                prop_assert_eq!(decoder.decode(&encoder.encode(&mask)), mask);
            }
            prop_assert_eq!(decoder.decode(&bytes).size(), size);
        }
    }
}
