//! The no-data mask, coded exactly by mixing four contexts of the pixels before each one.

use crate::depth::Plane;
use crate::entropy::mixing::{BLANK, Mixer, opinion};
use crate::entropy::{Bit, Coder, Reader, Writer};

/// How fast the mixer learns. The best of 0.005 to 0.05 on Middlebury and Kinect masks, by a little.
const LEARNING_RATE: f32 = 0.015;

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
    let mut calm = [Bit::default(); 4];
    let mut tables = [4, 10, 16, 13].map(|bits| vec![BLANK; 1 << bits]);
    let mut mixer = Mixer::<1>::new(0.35);
    let at = |plane: &Plane<bool>, x: usize, y: usize| usize::from(x < width && y < height && plane[(x, y)]);
    for y in 0..height {
        // Sliding windows, the newest pixel in the lowest bit: x-4..x-1, x-3..x+3 above, x-2..x+2 above that.
        let (up, higher) = (y.wrapping_sub(1), y.wrapping_sub(2));
        let mut left = 0;
        let mut above = at(missing, 0, up) << 2 | at(missing, 1, up) << 1 | at(missing, 2, up);
        let mut top = at(missing, 0, higher) << 1 | at(missing, 1, higher);
        for x in 0..width {
            above = (above << 1 | at(missing, x + 3, up)) & 0x7f;
            top = (top << 1 | at(missing, x + 2, higher)) & 0x1f;
            let before =
                previous.map_or(0, |old| at(old, x, y) | at(old, x + 1, y) << 1 | at(old, x, y + 1) << 2);
            let wide = left | above << 4 | top << 11;
            let bit = missing[(x, y)];
            let bit = if wide == 0 || wide == 0xffff {
                coder.bit(&mut calm[wide & 1 | (before & 1) << 1], bit)
            } else {
                let middle = left & 3 | (above >> 1 & 0x1f) << 2 | (top >> 1 & 7) << 7;
                let contexts = [left & 1 | (above >> 2 & 7) << 1, middle, wide, middle | before << 10];
                let opinions = [std::array::from_fn(|i| opinion(tables[i][contexts[i]]))];
                let bit = mixer.code(coder, &opinions, LEARNING_RATE, bit);
                tables.iter_mut().zip(contexts).for_each(|(table, context)| table[context].learn(bit));
                bit
            };
            missing[(x, y)] = bit;
            left = (left << 1 | usize::from(bit)) & 0xf;
        }
    }
}
