//! The no-data mask, coded exactly by mixing four contexts of the pixels before each one.

use crate::depth::Plane;
use crate::entropy::mixing::{Logistic, Mixer, UNTRAINED};
use crate::entropy::{Bit, Coder, Reader, Writer};

/// How fast the mixer learns. The best of 0.005 to 0.05 on Middlebury and Kinect masks, by a little.
const LEARNING_RATE: f32 = 0.015;
/// The weight that each context starts with.
const FIRST_WEIGHT: f32 = 0.35;
/// Where each context's models start, in one table, and where the last one's end. They have 4, 10, 16 and 13 bits.
const TABLES: [usize; 5] = [0, 16, 16 + 1024, 16 + 1024 + 65_536, 16 + 1024 + 65_536 + 8192];

pub fn encode(missing: &Plane<bool>, previous: Option<&Plane<bool>>) -> Vec<u8> {
    let mut writer = Writer::default();
    code(&mut writer, &mut missing.clone(), previous);
    writer.finish()
}

pub fn decode(stream: &[u8], width: usize, height: usize, previous: Option<&Plane<bool>>) -> Plane<bool> {
    let mut missing = Plane::filled(width, height, false);
    code(&mut Reader::new(stream), &mut missing, previous);
    missing
}

fn code(coder: &mut impl Coder, missing: &mut Plane<bool>, previous: Option<&Plane<bool>>) {
    let (width, height) = missing.size();
    // Where all neighbours agree, one model does.
    let mut flat = [Bit::default(); 4];
    let (mut models, mut mixer) = (vec![UNTRAINED; TABLES[4]], Mixer::new(FIRST_WEIGHT));
    let logistic = Logistic::tables();
    let at = |row: &[bool], x: usize| usize::from(row.get(x) == Some(&true));
    // For each pixel, those that enter the two windows above it, and its own in the old mask.
    let mut entering = vec![0u8; width];
    for y in 0..height {
        let (done, rest) = missing.data_mut().split_at_mut(y * width);
        let row = |plane, y: usize| <[bool]>::chunks_exact(plane, width).nth(y).unwrap_or_default();
        let (up, higher) = (row(done, y.wrapping_sub(1)), row(done, y.wrapping_sub(2)));
        let old = previous.map_or(&[][..], Plane::data);
        let (old, old_below) = (row(old, y), row(old, y + 1));
        // Sliding windows, the newest pixel in the lowest bit: x-4..x-1, x-3..x+3 above, x-2..x+2 above that.
        let mut left = 0;
        let mut above = at(up, 0) << 2 | at(up, 1) << 1 | at(up, 2);
        let mut top = at(higher, 0) << 1 | at(higher, 1);
        entering.fill(0);
        for (place, (row, ahead)) in [(up, 3), (higher, 2), (old, 0)].into_iter().enumerate() {
            let pairs = entering.iter_mut().zip(row.get(ahead..).unwrap_or_default());
            pairs.for_each(|(bits, &bit)| *bits |= u8::from(bit) << place);
        }
        for (x, (bit, &new)) in rest[..width].iter_mut().zip(&entering).enumerate() {
            let new = usize::from(new);
            above = (above << 1 | new & 1) & 0x7f;
            top = (top << 1 | new >> 1 & 1) & 0x1f;
            let wide = left | above << 4 | top << 11;
            if wide == 0 || wide == 0xffff {
                *bit = coder.bit(&mut flat[wide & 1 | new >> 1 & 2], *bit);
            } else {
                // Three pixels of the old mask; 2, 5 and 3 of this row and the two above; 1 and 3 of two rows.
                let before = at(old, x) | at(old, x + 1) << 1 | at(old_below, x) << 2;
                let middle = left & 3 | (above >> 1 & 0x1f) << 2 | (top >> 1 & 7) << 7;
                let nearest = left & 1 | (above >> 2 & 7) << 1;
                let places =
                    [nearest, TABLES[1] + middle, TABLES[2] + wide, TABLES[3] + (middle | before << 10)];
                let inputs = logistic.logits(places.map(|place| models[place]));
                *bit = mixer.code(coder, &[inputs.to_array()], LEARNING_RATE, *bit);
                places.iter().for_each(|&place| models[place].learn(*bit));
            }
            left = (left << 1 | usize::from(*bit)) & 0xf;
        }
    }
}
