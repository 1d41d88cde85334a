//! Training the networks' starting weights.

use super::history::History;
use super::network::{Example, Network};
use super::{Models, SurfaceEncoder, heights, outline};
use crate::Result;
use crate::codecs::Shape;
use crate::depth::{Plane, Random};
use crate::entropy::Counter;

/// Passes over the examples.
const EPOCHS: usize = 4;

/// The square roots of the λ that each map is coded at.
const STEPS: [f32; 6] = [2.5, 4.0, 7.0, 12.0, 22.0, 45.0];

/// The stored weights that best predict these 8-bit `maps`, in which 0 may stand for no data.
pub fn train(maps: &[Plane<u16>]) -> Result<Vec<u8>> {
    let mut weights = vec![0; Network::stored_bytes(outline::ROWS) + Network::stored_bytes(heights::ROWS)];
    // Contours are straightened to suit the networks, so each round trains on what the last one's would make.
    for _ in 0..3 {
        let (mut turns, mut heights) = (Vec::new(), Vec::new());
        for (turn, (map, step)) in maps.iter().flat_map(|map| STEPS.map(|step| (map, step))).enumerate() {
            let mut models = collect(&turned(map, turn % 7), turn % 5 == 0, step * step, &weights)?;
            turns.extend(models.turns.examples.take().unwrap_or_default());
            heights.extend(models.heights.examples.take().unwrap_or_default());
        }
        // The search along contours gives the recent steps alone, so the network learns that too.
        let brief: Vec<_> = turns
            .iter()
            .step_by(4)
            .filter_map(|example| {
                Some(Example { features: History::only_recent(&example.features)?, ..*example })
            })
            .collect();
        turns.extend(brief);
        weights = [descend(turns, outline::ROWS), descend(heights, heights::ROWS)].concat();
    }
    Ok(weights)
}

/// `map` mirrored and transposed by the three bits of `way`.
fn turned(map: &Plane<u16>, way: usize) -> Plane<u16> {
    let (width, height) = map.size();
    let at = |x: usize, y: usize| {
        map[(if way & 1 == 0 { x } else { width - 1 - x }, if way & 2 == 0 { y } else { height - 1 - y })]
    };
    if way & 4 == 0 {
        Plane::from_fn(width, height, at)
    } else {
        Plane::from_fn(height, width, |x, y| at(y, x))
    }
}

/// The networks after coding `map`, with all that they saw.
fn collect(map: &Plane<u16>, masked: bool, lambda: f32, weights: &[u8]) -> Result<Models> {
    let missing = map.map(|sample| sample == 0);
    let span = (0, map.data().iter().copied().max().unwrap_or(0));
    let shape = Shape {
        width: map.width(),
        height: map.height(),
        span,
        missing: masked.then_some(&missing),
        previous: None,
        memory: None,
        watch: None,
    };
    let mut encoder = SurfaceEncoder::candidates(map, shape, None, 1).swap_remove(0);
    encoder.models = Models::load(weights);
    (encoder.models.turns.examples, encoder.models.heights.examples) = (Some(Vec::new()), Some(Vec::new()));
    let contours = encoder.contours(lambda)?;
    let mut models = contours.models.clone();
    encoder.finish_with(&mut models.heights, &contours, lambda);
    Ok(models)
}

/// Stochastic gradient descent from small random weights, at a rate that falls to zero.
fn descend(mut examples: Vec<Example>, rows: usize) -> Vec<u8> {
    let mut random = Random(1);
    let mut start: Vec<u8> =
        (0..Network::stored_bytes(rows)).map(|_| (random.below(9) as i8 - 4) as u8).collect();
    // Rows that never occur stay zero, and so compress well.
    let mut occurs = vec![false; rows];
    examples
        .iter()
        .flat_map(|example| example.features.rows())
        .for_each(|&row| occurs[usize::from(row)] = true);
    for row in (0..rows).filter(|&row| !occurs[row]) {
        start[Network::stored_bytes(row)..Network::stored_bytes(row + 1)].fill(0);
    }
    let mut network = Network::load(&start);
    for epoch in 0..EPOCHS {
        (1..examples.len()).for_each(|at| examples.swap(at, random.below(at + 1)));
        for (at, example) in examples.iter().enumerate() {
            let left = 1.0 - (epoch as f32 + at as f32 / examples.len() as f32) / EPOCHS as f32;
            network.rates = (0.02 * left, 0.003 * left);
            let mut event = network.begin(&example.features);
            for (output, bit) in
                example.decisions.iter().enumerate().filter_map(|(output, bit)| Some((output, (*bit)?)))
            {
                network.code(&mut Counter::default(), &mut event, output, bit);
            }
            network.end(&event);
            network.forget_biases();
        }
    }
    network.store()
}
