use proptest::prelude::*;

use super::errors::{Errors, LANES, TILE};
use super::min_plus::{Details, MinPlus};
use super::programme::{Prices, solve};
use super::transform::{Point, Steps, analyse, synthesise};
use super::{ABOUT, stream, syntax};
use crate::codecs::toolkit::fixtures::settings;
use crate::depth::Plane;
use crate::entropy::{Reader, Writer};
use crate::testing::seeded;

/// Whole numbers, so that sums are exact in any order: each pixel's errors in turn.
#[derive(Debug, Clone)]
struct Table {
    size: Point,
    labels: usize,
    errors: Vec<u8>,
}

impl Table {
    fn error(&self, (x, y): Point, label: usize) -> f32 {
        self.errors[(y * self.size.0 + x) * self.labels + label].into()
    }
}

impl Errors for Table {
    fn size(&self) -> Point {
        self.size
    }

    fn labels(&self) -> usize {
        self.labels
    }

    fn fill(&self, corner: Point, tile: &mut [f32], stride: usize) {
        let (width, height) = self.tile_size(corner);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            for label in 0..self.labels {
                tile[(y * TILE + x) * stride + label] = self.error((corner.0 + x, corner.1 + y), label);
            }
        }
    }
}

fn tables(shapes: impl Strategy<Value = (Point, usize)>) -> impl Strategy<Value = Table> {
    shapes.prop_flat_map(|(size, labels)| {
        prop::collection::vec(0..60u8, size.0 * size.1 * labels).prop_map(move |errors| Table {
            size,
            labels,
            errors,
        })
    })
}

/// The Laplace law, or one with a price for flat blocks, concave details and steps.
fn prices() -> impl Strategy<Value = Prices> {
    let concave = (0..5u8, 0..12u8, 0..5u32).prop_map(|(flat, rise, step)| Prices {
        steps: Steps(step),
        flat: flat.into(),
        detail: (0..=255u8).map(|size| f32::from(flat + rise * size.isqrt())).collect(),
    });
    prop_oneof![(0..25u8).prop_map(|mu| Prices::laplace(mu.into())), concave]
}

/// Where the second half of a block of `level` starts, if that is in the map.
fn second_half(size: Point, level: usize, (x, y): Point) -> Option<Point> {
    let half = 1 << ((level - 1) / 2);
    Some(if level % 2 == 1 { (x + half, y) } else { (x, y + half) })
        .filter(|at| at.0 < size.0 && at.1 < size.1)
}

fn price(prices: &Prices, level: usize, detail: i32) -> f32 {
    let step = prices.steps.at(level);
    if detail % step == 0 { prices.detail[(detail / step).unsigned_abs() as usize] } else { f32::INFINITY }
}

/// A level whose one block covers every map of these tests.
const TOP: usize = 10;

/// The errors of `map` plus the prices of its details, from their definitions.
fn cost(table: &Table, prices: &Prices, map: &Plane<u8>) -> f32 {
    /// A block's low-pass, its price, and whether it is flat.
    fn block(prices: &Prices, map: &Plane<u8>, level: usize, corner: Point) -> (i32, f32, bool) {
        if level == 0 {
            return (map[corner].into(), 0.0, true);
        }
        let first = block(prices, map, level - 1, corner);
        let Some(second) = second_half(map.size(), level, corner) else { return first };
        let second = block(prices, map, level - 1, second);
        let flat = first.2 && second.2 && first.0 == second.0;
        let significant = first.1 + second.1 + price(prices, level, first.0 - second.0);
        ((first.0 + second.0) / 2, if flat { prices.flat } else { significant }, flat)
    }
    let errors = Plane::from_fn(table.size.0, table.size.1, |x, y| table.error((x, y), map[(x, y)].into()));
    errors.data().iter().sum::<f32>() + block(prices, map, TOP, (0, 0)).1
}

/// Eqs. 11 and 12 as printed, without tiles, vectors or pruning.
fn plain_programme(table: &Table, mu: f32, level: usize, corner: Point) -> Vec<f32> {
    if level == 0 {
        return (0..table.labels).map(|label| table.error(corner, label)).collect();
    }
    let first = plain_programme(table, mu, level - 1, corner);
    let Some(second) = second_half(table.size, level, corner) else { return first };
    let mut best = vec![f32::INFINITY; table.labels];
    for (b, second) in plain_programme(table, mu, level - 1, second).into_iter().enumerate() {
        for (a, first) in first.iter().enumerate() {
            best[(a + b) / 2] = best[(a + b) / 2].min(first + second + mu * a.abs_diff(b) as f32);
        }
    }
    best
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_programme_equals_brute_force(
        table in tables(prop::sample::select(vec![
            ((1, 1), 5), ((2, 1), 40), ((3, 1), 17), ((2, 2), 9), ((3, 2), 5), ((2, 4), 3), ((3, 3), 3),
            ((9, 1), 3), ((1, 11), 2), ((4, 3), 2), ((3, 2), 1),
        ])),
        prices in prices(),
    ) {
        let ((width, height), labels) = (table.size, table.labels);
        let map = |number: usize| {
            Plane::from_fn(width, height, |x, y| (number / labels.pow((y * width + x) as u32) % labels) as u8)
        };
        let costs = (0..labels.pow((width * height) as u32)).map(|number| cost(&table, &prices, &map(number)));
        prop_assert_eq!(cost(&table, &prices, &solve(&table, &prices, &|_| {})), costs.fold(f32::INFINITY, f32::min));
    }

    #[test]
    fn tiles_and_pruning_lose_nothing(table in tables(((1..28usize, 1..28usize), 1..30usize)), mu in 0..25u8) {
        let prices = Prices::laplace(mu.into());
        let least = plain_programme(&table, mu.into(), TOP, (0, 0)).into_iter().fold(f32::INFINITY, f32::min);
        prop_assert_eq!(cost(&table, &prices, &solve(&table, &prices, &|_| {})), least);
    }

    #[test]
    fn passing_over_groups_of_sizes_loses_nothing(
        table in tables((Just((2, 1)), prop_oneof![17..=256usize, Just(256)])), widest in 16..300usize, rise in 0..9u8
    ) {
        let labels = table.labels;
        let prices: Vec<_> = (0..labels.min(widest)).map(|size| f32::from(rise) * size.isqrt() as f32).collect();
        let [first, second]: [Vec<_>; 2] = [0, 1].map(|x| {
            (0..labels).map(|label| table.error((x, 0), label)).chain([f32::INFINITY; LANES]).collect()
        });
        let mut expected = vec![f32::INFINITY; labels + LANES];
        let mut best = expected.clone();
        for (a, b) in (0..labels * labels).map(|at| (at / labels, at % labels)) {
            let price = prices.get(a.abs_diff(b)).unwrap_or(&f32::INFINITY);
            expected[(a + b) / 2] = expected[(a + b) / 2].min(first[a] + second[b] + price);
        }
        MinPlus::new(labels).lower(&first, &second, Details { step: 1, prices: &prices }, &mut best);
        prop_assert_eq!(best, expected);
    }

    #[test]
    fn the_map_that_was_found_is_the_one_that_is_read(
        table in tables(((1..20usize, 1..20usize), prop_oneof![1..20usize, Just(256)])),
        prices in prices(),
    ) {
        let (map, shape, mut writer) = (solve(&table, &prices, &|_| {}), (table.size, table.labels), Writer::default());
        syntax::code(&mut writer, shape, prices.steps, Some(&map), |_, _, _| {});
        prop_assert_eq!(syntax::code(&mut Reader::new(&writer.finish()), shape, prices.steps, None, |_, _, _| {}), map);
    }

    #[test]
    fn when_bits_are_free_every_coder_gives_each_pixel_its_best(table in tables(((1..80usize, 1..12usize), 1..9usize))) {
        for (model, variant) in [("wavelet", "tuned"), ("wavelet", "paper"), ("quadtree", "tuned"), ("quadtree", "paper")] {
            let settings = settings(&ABOUT, &[("model", model), ("variant", variant)]);
            let bytes = stream::write(&table, &settings, 0.001, stream::Tuning { steps: Steps::FINEST, bits_per_doubling: 1.5 }, &|_| {});
            let map = stream::read(&bytes, (table.size, table.labels), &mut |_, _, _| {});
            for (errors, &label) in table.errors.chunks(table.labels).zip(map.data()) {
                prop_assert_eq!(errors.get(usize::from(label)), errors.iter().min(), "{} {}", model, variant);
            }
        }
    }

    #[test]
    fn any_bytes_give_labels_in_range(bytes in prop::collection::vec(any::<u8>(), 0..200), labels in 1..=256usize) {
        let map = stream::read(&bytes, ((70, 37), labels), &mut |_, _, _| {});
        prop_assert!(map.data().iter().all(|&label| usize::from(label) < labels));
    }

    #[test]
    fn the_s_transform_is_reversible(first in 0..256, second in 0..256) {
        let (low, detail) = analyse(first, second);
        prop_assert_eq!(synthesise(low, detail), (first, second));
    }
}

/// For a low-pass of 2, the least of the figure's matrix J is 1, at labels 2 and 3.
#[test]
fn the_minimum_of_the_papers_figure_2() {
    let (first, second) = ([5u8, 8, 0, 12, 20], [10u8, 15, 8, 0, 14]);
    let row = |errors: [u8; 5]| [&errors.map(f32::from)[..], &[f32::INFINITY; LANES]].concat();
    let mut best = [f32::INFINITY; 5 + LANES];
    let details = Details { step: 1, prices: &[0.0, 1.0, 2.0, 3.0, 4.0] };
    MinPlus::new(5).lower(&row(first), &row(second), details, &mut best);
    assert_eq!(best[..5], [15.0, 8.0, 1.0, 12.0, 34.0]);
    let table = Table { size: (2, 1), labels: 5, errors: [first, second].concat() };
    assert_eq!(solve(&table, &Prices::laplace(1.0), &|_| {}).data(), [2, 3]);
}
