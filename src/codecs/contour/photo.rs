//! Photos for links: brightness, and two colour differences at half the size, each coded in blocks.

use super::ABOUT;
use super::blocks::{self, Clip, Start, Work};
use crate::Result;
use crate::codecs::{Settings, Shape, Source, Tune};
use crate::depth::{Photo, Plane};
use crate::entropy::bytes::{Cursor, Put};

/// JFIF's colour transform in 1,024ths: a row for each of Y, Cb and Cr, and one for each of red, green and blue.
const TO_YCC: [[i32; 3]; 3] = [[306, 601, 117], [-173, -339, 512], [512, -429, -83]];
const TO_RGB: [[i32; 3]; 3] = [[1024, 0, 1436], [1024, -352, -731], [1024, 1815, 0]];
/// Samples are in quarters of a level. This one is no colour.
const GREY: i32 = 512;
/// λ for colour over that for brightness. A quarter would be best for the error in red, green and blue.
const COLOUR_PRICE: f32 = 0.4;
/// A usual photo's λ at one bit a pixel, and the power of the size that it goes with.
const USUAL_LAMBDA: (f32, f32) = (240.0, -1.5);
/// The search's effort falls by a level with every so many pixels, so that it takes a few seconds at most.
const PIXELS_PER_LEVEL: usize = 120_000;

fn shape((width, height): (usize, usize)) -> Shape<'static> {
    Shape { width, height, span: (0, 1023), missing: None, previous: None, memory: None, watch: None }
}

fn halved((width, height): (usize, usize)) -> (usize, usize) {
    (width.div_ceil(2), height.div_ceil(2))
}

/// A row of a transform times `values`, rounded to drop so many bits.
fn weighed(weights: [i32; 3], values: [i32; 3], dropped: u32) -> i32 {
    (weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] + (1 << (dropped - 1)))
        >> dropped
}

/// The best stream of at most `bytes`, or else the smallest. Alpha is dropped.
pub fn photo_to_blocks(photo: &Photo, bytes: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
    let (settings, (width, height)) = (Settings::new(&ABOUT, Tune::Depth, &[])?, halved(photo.size()));
    let small = photo.resized(width, height);
    let planes = [(photo, 0, 0), (&small, 1, GREY), (&small, 2, GREY)].map(|(photo, row, offset)| {
        photo.map(|[r, g, b, _]| (weighed(TO_YCC[row], [r, g, b].map(i32::from), 8) + offset) as u16)
    });
    let [luma, blue, red] = planes.each_ref().map(|samples| {
        Clip::new(
            vec![Source { shape: shape(samples.size()), samples, textures: None, settings: &settings }],
            false,
        )
    });
    // A stream's first byte only names its mode.
    let body = |mut pass: blocks::Pass| pass.streams.remove(0).split_off(1);
    let colours = |lambda: f32, work| {
        let mut stream = Vec::new();
        for (clip, plane) in [&blue, &red].into_iter().zip(&planes[1..]) {
            let is_grey = plane.data().iter().all(|&level| level == GREY as u16);
            stream.put_block(&if is_grey {
                Vec::new()
            } else {
                body(clip.at(COLOUR_PRICE * lambda, work, &|_| {}))
            });
        }
        stream
    };
    let (pixels, bytes) = (photo.data().len(), bytes.max(1));
    let mut lambda = USUAL_LAMBDA.0 * libm::powf(8.0 * bytes as f32 / pixels as f32, USUAL_LAMBDA.1);
    for round in 0..2 {
        let length = body(luma.at(lambda, Work::Sketch, &|_| {})).len() + colours(lambda, Work::Sketch).len();
        lambda *= libm::powf(bytes as f32 / length as f32, USUAL_LAMBDA.1).clamp(0.02, 50.0);
        progress(0.1 * (round + 1) as f32);
        if length.max(bytes) < 2 * length.min(bytes) {
            break;
        }
    }
    let effort = 3usize.saturating_sub(pixels / PIXELS_PER_LEVEL);
    let mut stream = colours(lambda, Work::Effort(effort));
    let left = bytes.saturating_sub(stream.len()) + 1;
    stream.extend(body(luma.within(left, effort, &|share| progress(0.3 + 0.7 * share))));
    Ok(stream)
}

/// Decodes a `stream`, which may be any bytes, to a photo of this `size`.
pub fn photo_from_blocks(stream: &[u8], size: (usize, usize)) -> Result<Photo> {
    let (mut cursor, half) = (Cursor(stream), halved(size));
    let mut colour = || match cursor.block()? {
        [] => Ok(Plane::filled(half.0, half.1, GREY as u16)),
        body => blocks::decode(Start::Begins, body, shape(half)),
    };
    let colours = [colour()?, colour()?];
    let luma = blocks::decode(Start::Begins, cursor.0, shape(size))?;
    Ok(Photo::from_fn(size.0, size.1, |x, y| {
        let other = |at: usize, length: usize| ((at + 2 * (at % 2)).saturating_sub(1) / 2).min(length - 1);
        let (across, down) = (other(x, half.0), other(y, half.1));
        let [blue, red] = colours.each_ref().map(|plane| {
            let row = |y: usize| 3 * i32::from(plane[(x / 2, y)]) + i32::from(plane[(across, y)]);
            ((3 * row(y / 2) + row(down) + 8) >> 4) - GREY
        });
        let [r, g, b] =
            TO_RGB.map(|weights| weighed(weights, [luma[(x, y)].into(), blue, red], 12).clamp(0, 255) as u8);
        [r, g, b, 255]
    }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(24))]
        #[test]
        fn a_photo_of_any_size_comes_back_close(width in 1..40usize, height in 1..40usize, is_grey: bool) {
            let photo = Photo::from_fn(width, height, |x, y| {
                (if is_grey { [x + y, x + y, x + y, 255] } else { [200 - 2 * x, 40 + 3 * y, 90, 255] }).map(|level| level as u8)
            });
            let stream = photo_to_blocks(&photo, 400, &|_| {}).unwrap();
            let back = photo_from_blocks(&stream, photo.size()).unwrap();
            prop_assert!(stream.len() <= 400 && back.bytes().iter().zip(photo.bytes()).all(|(a, b)| a.abs_diff(*b) <= 5));
            prop_assert!(!is_grey || back.data().iter().all(|&[r, g, b, _]| r == g && g == b));
        }

        #[test]
        fn any_bytes_give_a_photo_or_an_error(mut stream: Vec<u8>, first in 0..9u8) {
            stream.splice(..0, [0, first]);
            prop_assert!(photo_from_blocks(&stream, (19, 7)).map_or(stream.len() < 11, |photo| photo.size() == (19, 7)));
        }
    }
}
