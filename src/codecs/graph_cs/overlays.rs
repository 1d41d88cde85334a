//! Pictures and figures of a stream's leaves.

use super::basis::{Bases, DCT};
use super::graph::each;
use super::model::{BLOCK, Leaf, Prediction, Transform, Unit};
use crate::codecs::toolkit::drawing::{Drawing, shade};
use crate::depth::{Photo, Plane};

/// The name and colour of each mode.
const MODES: [(&str, [u8; 4]); 6] = [
    ("intra only", [150, 160, 175, 110]),
    ("inter only", [170, 120, 255, 150]),
    ("edge map only", [255, 214, 64, 230]),
    ("dct", [64, 160, 255, 255]),
    ("graph transform", [64, 220, 120, 255]),
    ("measured", [255, 64, 200, 255]),
];
const EDGE_COLOUR: [u8; 4] = [255, 96, 48, 255];
const LINK_COLOUR: [u8; 4] = [64, 220, 120, 255];
const BACKGROUND: [u8; 4] = [24, 26, 32, 255];

/// In the detail, the side of a basis picture's pixel, the gap between pictures, and a picture with its gap.
const DOT: usize = 14;
const GAP: usize = 8;
const PITCH: usize = BLOCK * DOT + GAP;

fn mode(leaf: &Leaf) -> usize {
    match (leaf.transform, leaf.prediction) {
        (Transform::None, Prediction::Intra(_)) => 0,
        (Transform::None, Prediction::Inter(_)) => 1,
        (Transform::None, Prediction::Linked) => 2,
        (Transform::Dct, _) => 3,
        (Transform::Graph, _) => 4,
        (Transform::Sensed(_), _) => 5,
    }
}

/// Each mode's share of the 4×4 blocks.
#[derive(Default)]
pub struct Shares([f64; MODES.len()]);

impl Shares {
    pub fn count(&mut self, unit: Unit, leaf: &Leaf) {
        self.0[mode(leaf)] += (unit.width * unit.height) as f64;
    }

    pub fn finish(self) -> Vec<(&'static str, f64)> {
        let all: f64 = self.0.iter().sum();
        MODES.iter().zip(self.0).map(|((name, _), area)| (*name, area / all)).collect()
    }
}

pub fn draw_mode(drawing: &mut Drawing, unit: Unit, leaf: &Leaf) {
    let colour = MODES[mode(leaf)].1;
    drawing.rectangle((unit.x, unit.y), (unit.width, unit.height), colour);
    if leaf.transform != Transform::None || leaf.has_edge_map() {
        // Later neighbours draw over the outline, but not over this.
        drawing.rectangle((unit.x + 1, unit.y + 1), (2, 2), colour);
    }
}

pub fn draw_edges(drawing: &mut Drawing, unit: Unit, leaf: &Leaf) {
    for link in each(leaf.edges.0) {
        let (x, y) = (unit.x + link / 2 % BLOCK, unit.y + link / 8);
        drawing.line((x, y), (x + 1 - link % 2, y + link % 2), EDGE_COLOUR);
    }
}

fn fill(picture: &mut Photo, (left, top): (usize, usize), (width, height): (usize, usize), colour: [u8; 4]) {
    (top..top + height).for_each(|y| picture.row_mut(y)[left..left + width].fill(colour));
}

/// A decoded block under its graph, beside its 16 basis pictures. Those that the block sends are framed.
pub fn detail(block: &Plane<u16>, leaf: &Leaf) -> Photo {
    let mut picture = Photo::filled(8 * PITCH + 2 * GAP, 4 * PITCH + GAP, BACKGROUND);
    draw_graph(&mut picture, block, leaf);
    let basis = if leaf.transform == Transform::Dct { DCT } else { *Bases::default().of(leaf.edges) };
    for (at, entries) in basis.iter().enumerate() {
        let (left, top) = ((4 + at % 4) * PITCH + 2 * GAP, at / 4 * PITCH + GAP);
        if leaf.levels[at] != 0 && !matches!(leaf.transform, Transform::Sensed(_)) {
            fill(&mut picture, (left - 3, top - 3), (BLOCK * DOT + 6, BLOCK * DOT + 6), MODES[mode(leaf)].1);
        }
        let peak = entries.iter().fold(1, |peak, entry| entry.abs().max(peak));
        for (pixel, &entry) in entries.iter().enumerate() {
            let colour = shade(colorous::RED_BLUE, 0.5 - 0.4 * f64::from(entry) / f64::from(peak));
            let corner = (left + pixel % BLOCK * DOT, top + pixel / BLOCK * DOT);
            fill(&mut picture, corner, (DOT, DOT), colour);
        }
    }
    picture
}

fn draw_graph(picture: &mut Photo, block: &Plane<u16>, leaf: &Leaf) {
    const SIDE: usize = PITCH - GAP / BLOCK;
    let corner =
        |pixel: usize, inset: usize| (GAP + pixel % BLOCK * SIDE + inset, GAP + pixel / BLOCK * SIDE + inset);
    let (low, high) = block.data().iter().fold((u16::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
    for (pixel, &sample) in block.data().iter().enumerate() {
        let grey = (60 + 130 * u32::from(sample - low) / u32::from(high - low).max(1)) as u8;
        fill(picture, corner(pixel, 0), (SIDE, SIDE), [grey, grey, grey, 255]);
    }
    for link in each(leaf.edges.0) {
        let (left, top) = corner(link / 2, 0);
        fill(picture, (left - 2, top - 2), [(SIDE + 4, 4), (4, SIDE + 4)][link % 2], EDGE_COLOUR);
    }
    for (to, from) in leaf.edges.links() {
        fill(
            picture,
            corner(from, SIDE / 2 - 2),
            if to == from + 1 { (SIDE, 4) } else { (4, SIDE) },
            LINK_COLOUR,
        );
    }
    (0..16).for_each(|pixel| fill(picture, corner(pixel, SIDE / 2 - 6), (12, 12), [255; 4]));
}
