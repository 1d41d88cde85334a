//! Training the block mode's weights.

mod descent;

use std::cell::RefCell;

use descent::Example;
use rayon::prelude::*;

use super::canvas::{Canvas, transposed};
use super::encoder::Target;
use super::{Clip, filter, model, resample};
use crate::codecs::contour::edges;
use crate::codecs::{Settings, Shape, Source, Tune};
use crate::depth::{Plane, Random, Scene};

/// For each round: the pieces that are coded, and the steps and learning rate of the filter.
const ROUNDS: [(u64, usize, f32); 3] = [(24, 0, 0.0), (72, 3000, 0.02), (360, 24_000, 0.012)];
/// About the side of a piece, and the frames of one that moves.
const SIDE: f32 = 300.0;
const FRAMES: usize = 9;
const TOP: f32 = 60_000.0;

/// The weights and the outcome of one decision.
type Decision = (Vec<u16>, bool);

/// A number from 0 to 1.
fn share(random: &mut Random) -> f32 {
    random.below(1 << 20) as f32 / (1 << 20) as f32
}

/// A piece of `frames`: shrunk, turned, and with its depths bent.
fn piece(frames: &[&Plane<u16>], is_sharp: bool, random: &mut Random) -> Vec<Plane<u16>> {
    let (width, height) = frames[0].size();
    let shrink =
        1.0 + share(random) * if is_sharp { 0.3 } else { (width.max(height) as f32 / 400.0).min(2.0) };
    let [columns, rows] =
        [width, height].map(|side| side.min((SIDE * shrink * (0.85 + 0.3 * share(random))) as usize));
    let (left, top) = (random.below(width - columns + 1), random.below(height - rows + 1));
    let size = ((columns as f32 / shrink).ceil() as usize, (rows as f32 / shrink).ceil() as usize);
    let (way, bend) = (random.below(16), share(random) - 0.5);
    let ends = |(low, high): (f32, f32), &sample: &u16| (low.min(sample.into()), high.max(sample.into()));
    let (low, high) = frames[0].data().iter().fold((f32::MAX, 0.0), ends);
    let varied = |frame: &&Plane<u16>| {
        let window = frame.window(left, top, columns, rows).map(f32::from);
        let small = match is_sharp {
            true => Plane::from_fn(size.0, size.1, |x, y| window[(x * columns / size.0, y * rows / size.1)]),
            false => resample::reduced(window, size),
        };
        let flip = |at: usize, length: usize, bit: usize| if way & bit == 0 { at } else { length - 1 - at };
        let small = Plane::from_fn(size.0, size.1, |x, y| small[(flip(x, size.0, 1), flip(y, size.1, 2))]);
        if way & 4 == 0 { small } else { transposed(&small) }.map(|sample| {
            let depth = ((sample - low) / (high - low).max(1.0)).clamp(0.0, 1.0);
            (TOP * (depth + bend * depth * (1.0 - depth) - (way / 8) as f32).abs()) as u16
        })
    };
    frames.iter().map(varied).collect()
}

/// What the model and the filter see in coding a piece of `clip`.
fn collect(clip: &[Plane<u16>], weights: &[u8], mut random: Random) -> (Vec<Decision>, Vec<Example>) {
    let stride = 1 + random.below(3);
    let count = if random.below(3) > 0 { FRAMES.min(clip.len().div_ceil(stride)) } else { 1 };
    let frames: Vec<_> =
        clip[random.below(clip.len() - (count - 1) * stride)..].iter().step_by(stride).take(count).collect();
    let is_sharp = edges::are_sharp(frames[0]) && random.below(3) > 0;
    let frames = piece(&frames, is_sharp, &mut random);
    let settings = Settings::new(crate::codecs::default(), Tune::Depth, &[]).expect("the defaults are sound");
    let (width, height) = frames[0].size();
    let shape = Shape {
        width,
        height,
        span: (0, TOP as u16),
        missing: None,
        previous: None,
        memory: None,
        watch: None,
    };
    let examples = RefCell::new(Vec::new());
    let observe = |canvas: &Canvas, target: &Target, chosen: &Plane<bool>| {
        let (width, height) = (2 * chosen.width(), 2 * chosen.height());
        let told =
            |x, y| if chosen[(x / 2, y / 2)] { filter::features(canvas, x, y) } else { Default::default() };
        let answer = |at| {
            (target.samples[at] - canvas.samples[at]) * target.weights[at] / (canvas.step * filter::UNIT)
        };
        let answers = |x, y| std::array::from_fn(|pixel| answer((2 * x + pixel % 2, 2 * y + pixel / 2)));
        if chosen.data().contains(&true) {
            examples
                .borrow_mut()
                .push((Plane::from_fn(width, height, told), Plane::from_fn(width, height, answers)));
        }
    };
    let sources = frames.iter().map(|samples| Source { shape, samples, textures: None, settings: &settings });
    let mut clip = Clip::new(sources.collect(), is_sharp);
    clip.weights = weights;
    clip.observer = Some(&observe);
    let step = TOP * 0.008 * libm::powf(50.0, share(&mut random));
    let decisions = clip.pass((step, 0), super::Work::Effort(1), None, &|_| {}).sequence.model.examples;
    (decisions.unwrap_or_default(), examples.take())
}

/// Logistic regression by stochastic descent, at a rate that falls with what each weight has seen.
fn regress(mut decisions: Vec<Decision>) -> Vec<u8> {
    let (mut weights, mut random) = (vec![[0.0f32, 4.0]; model::WEIGHTS], Random(1));
    for epoch in 1..=4 {
        (1..decisions.len()).for_each(|at| decisions.swap(at, random.below(at + 1)));
        for (places, bit) in &decisions {
            let chance =
                1.0 / (1.0 + libm::expf(-places.iter().map(|&at| weights[usize::from(at)][0]).sum::<f32>()));
            for &at in places {
                let [weight, seen] = &mut weights[usize::from(at)];
                *seen += chance * (1.0 - chance);
                *weight += (f32::from(u8::from(*bit)) - chance) / (seen.sqrt() * 3.0 * epoch as f32);
            }
        }
    }
    weights.into_iter().map(|[weight, _]| (weight / model::WEIGHT_STEP).round() as i8 as u8).collect()
}

/// The weights that suit these stills and `clips`. The encoder's choices follow the weights, so each round trains on
/// what the last one's would make. `report` hears what share of the error the filter takes out.
pub fn train(clips: &[Vec<Scene>], report: &dyn Fn(f32)) -> Vec<u8> {
    let samples = |scene: &Scene| scene.depth_views().next().map(|(_, map)| map.filled_from_background());
    let clips: Vec<Vec<_>> = clips.iter().map(|clip| clip.iter().filter_map(samples).collect()).collect();
    let mut weights = vec![0; model::WEIGHTS];
    for (pieces, steps, rate) in ROUNDS {
        let one = |piece: u64| {
            collect(&clips[piece as usize % clips.len()], &weights, Random(1000 * pieces + piece))
        };
        let (decisions, examples): (Vec<_>, Vec<_>) = (0..pieces).into_par_iter().map(one).unzip();
        let examples: Vec<_> = examples.into_iter().flatten().collect();
        let filter = if steps > 0 {
            descent::train(&examples, &weights[model::WEIGHTS..], steps, rate, report)
        } else {
            Vec::new()
        };
        weights = [regress(decisions.into_iter().flatten().collect()), filter].concat();
    }
    weights
}
