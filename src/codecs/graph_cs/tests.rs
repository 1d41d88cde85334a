use proptest::prelude::*;

use super::basis::{Basis, DCT, HADAMARD, PRECISION, analyse, eigenvectors, synthesise};
use super::graph::{EdgeCost, Edges, INNER, each, ends};
use super::model::Transform;
use super::*;
use crate::codecs::toolkit::fixtures;
use crate::depth::Random;
use crate::testing::seeded;

/// A cut between the second and third column.
const HALVES: Edges = Edges(0x2020_2020);

/// Edge maps of every density.
fn edge_maps(count: usize) -> impl Iterator<Item = Edges> {
    let mut random = Random(1);
    (0..count)
        .map(move |at| Edges(each(INNER).filter(|_| random.below(12) < at % 12).map(|link| 1 << link).sum()))
}

fn product(a: &[i16; 16], b: &[i16; 16]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>() / f64::from(1 << (2 * PRECISION))
}

#[test]
fn bases_are_orthonormal() {
    let mut bases = Bases::default();
    for basis in edge_maps(2000).map(|edges| *bases.of(edges)).chain([DCT, HADAMARD]) {
        for (a, b) in (0..256).map(|at| (at / 16, at % 16)) {
            assert!((product(&basis[a], &basis[b]) - f64::from(u8::from(a == b))).abs() < 3e-4);
        }
    }
}

#[test]
fn graph_bases_are_eigenvectors_in_rising_order_and_round_safely() {
    for edges in edge_maps(5000) {
        let mut last = 0.0;
        for vector in eigenvectors(edges) {
            let mut image = [0.0; 16];
            for (a, b) in edges.links() {
                image[a] += vector[a] - vector[b];
                image[b] += vector[b] - vector[a];
            }
            let value: f64 = image.iter().zip(vector).map(|(image, entry)| image * entry).sum();
            assert!(value > last - 1e-6, "{edges:?}");
            last = value;
            for (image, entry) in image.iter().zip(vector) {
                assert!((image - value * entry).abs() < 1e-10, "{edges:?}: {:e}", image - value * entry);
                let margin = ((entry.abs() * f64::from(1 << PRECISION)).fract() - 0.5).abs();
                assert!(margin > 1e-7, "{edges:?}: {margin:e}");
            }
        }
    }
}

#[test]
fn graph_bases_never_change() {
    let (mut bases, mut checksum) = (Bases::default(), crc32fast::Hasher::new());
    for edges in edge_maps(2000) {
        bases.of(edges).as_flattened().iter().for_each(|entry| checksum.update(&entry.to_le_bytes()));
    }
    assert_eq!(checksum.finalize(), 3_408_505_303);
}

fn true_coherence(basis: &Basis) -> f32 {
    let products = HADAMARD.iter().flat_map(|row| basis.iter().map(|picture| product(row, picture).abs()));
    products.max_by(f64::total_cmp).unwrap() as f32
}

#[test]
fn the_coherence_lies_between_its_bounds() {
    let mut bases = Bases::default();
    let mut failures = [0; 2];
    for edges in edge_maps(2000) {
        let ((lower, upper), truth) =
            (edges.coherence_bounds(&edges.groups()), true_coherence(bases.of(edges)));
        failures[0] += usize::from(truth < lower - 1e-3);
        failures[1] += usize::from((truth - upper).abs() > 1e-3);
    }
    // The upper bound is always reached, by the flat row against the largest group.
    assert_eq!(failures, [0, 0]);
}

#[test]
fn the_search_keeps_a_step_and_drops_the_noise() {
    let block = std::array::from_fn(|pixel| if pixel % 4 < 2 { 0 } else { 500 } + (pixel * 7 % 5) as i32);
    for coherence in [false, true] {
        let cost = EdgeCost { step: 50.0, growth: 1.12, coherence };
        assert_eq!(cost.search(&block), HALVES);
        assert_eq!(cost.search(&[9; 16]), Edges(0));
    }
}

#[test]
fn a_sparse_block_is_recovered_from_half_its_measurements() {
    let inside = |pixel: usize| pixel % 4 + pixel / 4 < 3;
    let diagonal = each(INNER).filter(|&link| inside(ends(link).0) != inside(ends(link).1));
    let basis = *Bases::default().of(Edges(diagonal.map(|link| 1 << link).sum()));
    let mut sparse = [0; 16];
    sparse[..3].copy_from_slice(&[900, -500, 200]);
    let block = synthesise(&basis, &sparse, 16);
    let measured = analyse(&HADAMARD, &block, 16).map(|steps| steps.round() as i32);
    assert!(measured[8..].iter().any(|level| level.abs() > 50), "the unsent measurements matter");
    let recovered = sensing::recover(&basis, &measured, 8, 16);
    assert!(recovered.iter().zip(block).all(|(found, truth)| (found - truth).abs() <= 16), "{recovered:?}");
}

/// A rough disc that moves over a slope.
fn moving_disc(time: usize) -> Plane<u16> {
    Plane::from_fn(70, 45, |x, y| {
        let (across, down) = (x as i32 - 14 - time as i32, y as i32 - 20);
        let inside = across * across + down * down < 150;
        if inside {
            (3000 + (across * 37 + down * down * 11).rem_euclid(90)) as u16
        } else {
            (1000 + 9 * x + 4 * y) as u16
        }
    })
}

fn shape_of(previous: Option<&Plane<u16>>) -> Shape<'_> {
    Shape { previous, ..fixtures::shape((70, 45), (1000, 3089)) }
}

fn code(samples: &Plane<u16>, previous: Option<&Plane<u16>>, system: System) -> (Vec<u8>, Plane<u16>) {
    code_as("tuned", samples, previous, system)
}

fn code_as(
    variant: &str,
    samples: &Plane<u16>,
    previous: Option<&Plane<u16>>,
    system: System,
) -> (Vec<u8>, Plane<u16>) {
    let settings = fixtures::settings(&ABOUT, &[("variant", variant)]);
    let source = Source { shape: shape_of(previous), samples, textures: None, settings: &settings };
    search::encode(source, system, 150.0, &mut Bases::default())
}

#[test]
fn thirty_predicted_frames_decode_to_the_encoders_own_pictures() {
    let (key, mut previous) = code(&moving_disc(0), None, System::Coherence);
    let (mut bytes, mut transforms) = (0, Vec::new());
    for time in 1..=30 {
        let (stream, rebuilt) =
            code_as(["tuned", "paper"][time / 4 % 2], &moving_disc(time), Some(&previous), SYSTEMS[time % 4]);
        previous =
            read(&stream, shape_of(Some(&previous)), &mut |_, leaf| transforms.push(leaf.transform)).unwrap();
        assert_eq!(previous, rebuilt, "frame {time}");
        bytes += stream.len();
    }
    assert!(bytes / 30 < key.len() / 2, "{} a frame against {}", bytes / 30, key.len());
    assert!(transforms.contains(&Transform::Dct) && transforms.contains(&Transform::Graph));
}

#[test]
fn each_system_keeps_to_its_tools() {
    let shares = |system| GraphCs.statistics(&code(&moving_disc(0), None, system).0, shape_of(None)).unwrap();
    let used = |system, name| shares(system).iter().any(|&(mode, share)| mode == name && share > 0.0);
    assert!(used(System::Dct, "dct") && !used(System::Dct, "graph transform"));
    assert!(used(System::Graph, "graph transform") && !used(System::Graph, "measured"));
}

#[test]
fn the_published_variant_measures_and_has_none_of_our_tools() {
    let (stream, mut leaves) = (code_as("paper", &moving_disc(0), None, System::Coherence).0, Vec::new());
    read(&stream, shape_of(None), &mut |unit, leaf| leaves.push((unit.side(), *leaf))).unwrap();
    assert!(leaves.iter().any(|(_, leaf)| matches!(leaf.transform, Transform::Sensed(_))));
    for (side, leaf) in leaves {
        assert!(side <= 16 && leaf.ramp.shape == 0 && leaf.edges.0 & !INNER == 0);
        assert!(leaf.prediction != Prediction::Linked && leaf.transform != Transform::Graph);
    }
}

/// Against the tables of ITU-T H.264, section 8.3.1.2, with the border's pixels named as there.
#[test]
fn the_published_variant_predicts_as_h264_does() {
    let header = Header { is_paper: true, ..Header::default() };
    let recon = Reconstruction::new(fixtures::shape((4, 4), (0, 999)), header);
    let mut around = recon.neighbourhood(Unit::roots((4, 4), 2).next().unwrap());
    let mut random = Random(4);
    around.border.fill_with(|| random.below(9999) as i32);
    let pixel = |name: char| around.border[4 + "LKJIMABCDEFGH".find(name).unwrap()];
    let tables = [
        (3, "ABC BCD CDE DEF BCD CDE DEF EFG CDE DEF EFG FGH DEF EFG FGH GHH"),
        (4, "IMA MAB ABC BCD MIJ IMA MAB ABC IJK MIJ IMA MAB JKL IJK MIJ IMA"),
        (5, "MA AB BC CD IMA MAB ABC BCD MIJ MA AB BC IJK IMA MAB ABC"),
        (6, "MI IMA MAB ABC IJ MIJ MI IMA JK IJK IJ MIJ KL JKL JK IJK"),
        (7, "AB BC CD DE ABC BCD CDE DEF BC CD DE EF BCD CDE DEF EFG"),
        (8, "IJ IJK JK JKL JK JKL KL KLL KL KLL LL LL LL LL LL LL"),
    ];
    for (mode, table) in tables {
        let mix = |names: &str| match names.chars().map(pixel).collect::<Vec<_>>()[..] {
            [a, b, c] => (a + 2 * b + c + 2) >> 2,
            ref two => (two[0] + two[1] + 1) >> 1,
        };
        let mut block = [0; 16];
        h264::intra(&around, mode, &mut block);
        assert_eq!(block.to_vec(), Vec::from_iter(table.split(' ').map(mix)), "mode {mode}");
    }
}

/// Old files must keep their meaning. Arbitrary bytes reach far more predictions and ramps than a map's stream.
#[test]
fn fixed_streams_keep_their_samples() {
    let (mut random, mut checksum) = (Random(2), crc32fast::Hasher::new());
    for span in [(7, 300), (0, u16::MAX)].repeat(40) {
        let mut stream: Vec<_> = (0..400).map(|_| random.next() as u8).collect();
        // Measurements come only with edge maps.
        stream[0] &= if stream[0] < 0x80 { 0x3f } else { 0xff };
        let shape = fixtures::shape((1 + random.below(150), 1 + random.below(150)), span);
        let map = GraphCs.decode(&stream, shape).unwrap();
        map.data().iter().for_each(|sample| checksum.update(&sample.to_le_bytes()));
    }
    assert_eq!(checksum.finalize(), 2_712_091_379);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_bytes_decode_within_the_span(stream in prop::collection::vec(prop_oneof![any::<u8>(), Just(255)], 0..400), predicted: bool) {
        let previous = moving_disc(0);
        match GraphCs.decode(&stream, shape_of(predicted.then_some(&previous))) {
            Ok(map) => prop_assert!(map.data().iter().all(|sample| (1000..=3089).contains(sample))),
            Err(_) => prop_assert_eq!(stream[0] >> 4, 0b0101),
        }
    }

    #[test]
    fn the_largest_measurements_do_not_overflow(edges: u32, signs: u16) {
        let levels = std::array::from_fn(|at| model::MOST_LEVEL * (1 - 2 * i32::from(signs >> at & 1)));
        let block = sensing::recover(Bases::default().of(Edges(edges)), &levels, 12, 1 << 21);
        prop_assert!(block.iter().any(|&sample| sample != 0));
    }
}

#[test]
fn free_systems_ask_for_an_update() {
    assert_eq!(
        [0, 0x40, 0x58, 0xc0].map(|byte| fixtures::newer(&GraphCs, &[byte])),
        [None, None, Some(5), None]
    );
}
