//! A scene as triangles: as few as keep its shape, and torn where its depth jumps.
//!
//! After Evans, Kirkpatrick and Townsend, "Right-triangulated irregular networks". A triangle that is flat in parallax
//! is flat in space.

use std::collections::HashMap;

use super::Renderer;
use super::pose::LEAST_DIVISOR;
use crate::Result;
use crate::depth::{Meaning, Photo, Plane, Scene, limits};

/// The most cells a side, and the most triangles of all views before the mesh is made coarser.
const MOST_CELLS: usize = 1024;
const MOST_TRIANGLES: usize = 200_000;
const MOST_TEXTURE_PIXELS: usize = 4096 * 2048;
/// In shares of the scene's range of parallax: how far the mesh may stray, and the least jump that tears it.
const TOLERANCE: f32 = 1.0 / 150.0;
const TEAR: f32 = 0.03;
/// A texture is spread evenly over a triangle and a photo is not, so they may differ by this many cells.
const SLIP: f32 = 0.75;
/// The far things are at most this many times as far as the near ones. Depth without a scale takes the second.
const DEEPEST: (f32, f32) = (40.0, 3.0);

/// One view's surfaces. X is right, y up and z towards the first camera, which stands at the origin.
pub struct Mesh {
    pub points: Vec<[f32; 3]>,
    /// Where each point lies in the texture, from 0 to 1.
    pub places: Vec<[f32; 2]>,
    /// Anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
    pub texture: Photo,
}

type Node = (usize, usize);

impl Mesh {
    /// That of each view of a rig, or else of the first view.
    pub fn of(scene: &Scene) -> Result<Vec<Self>> {
        let mut renderer = Renderer::new(scene, Some(MOST_CELLS * MOST_CELLS))?;
        let count = if scene.cameras().is_some() { renderer.sources.len() } else { 1 };
        let (far, near, scale) = (renderer.baseline.far, renderer.baseline.near, renderer.baseline.scale);
        let (range, origin) = ((near - far).max(1.0), renderer.sources[0].camera.pose);
        let is_relative =
            scene.depth_views().any(|(_, map)| matches!(map.info().meaning, Meaning::Relative { .. }));
        let offset = if is_relative { range / (DEEPEST.1 - 1.0) - far } else { 0.0 };
        let least = ((near + offset) / DEEPEST.0).max(LEAST_DIVISOR);
        let mesh = |index: usize| {
            let (camera, position) = (renderer.sources[index].camera, renderer.sources[index].position);
            let (shown, (width, height)) = (renderer.shoot(&camera).clone(), camera.lens.size);
            let (seen, cells) =
                (&renderer.canvas.frame.parallax, width.max(height).next_power_of_two().clamp(2, MOST_CELLS));
            let grid = Plane::from_fn(cells + 1, cells + 1, |x, y| {
                (seen[((x * width / cells).min(width - 1), (y * height / cells).min(height - 1))] + offset)
                    .max(least)
            });
            let mut tries = (0..8).map(|round| triangles(&grid, TOLERANCE * range * (1 << round) as f32));
            let corners = tries
                .find(|found| found.len() * count <= MOST_TRIANGLES)
                .unwrap_or_else(|| triangles(&grid, f32::MAX));
            let own = scene
                .views
                .iter()
                .find(|view| view.camera.position == position)
                .and_then(|view| view.photo.as_ref());
            let texture = own.map_or(shown, |photo| {
                let (width, height) = limits::fit_within(photo.size(), Some(MOST_TEXTURE_PIXELS));
                photo.resized(width, height)
            });
            let (mut mesh, mut known) =
                (Self { points: vec![], places: vec![], triangles: vec![], texture }, HashMap::new());
            for corners @ [a, _, c] in corners {
                let (nearest, is_small) =
                    (corners.iter().fold(0.0, |most, &at| grid[at].max(most)), leg(a, c) <= 2);
                let corners = corners.map(|at @ (x, y)| {
                    // A triangle across a jump joins the near side, so that the camera sees no gap.
                    let parallax =
                        if is_small && nearest - grid[at] > TEAR * range { nearest } else { grid[at] };
                    *known.entry((at, parallax.to_bits())).or_insert_with(|| {
                        let place = [x, y].map(|at| at as f32 / cells as f32);
                        let point = camera
                            .unproject([place[0] * width as f32, place[1] * height as f32], scale / parallax);
                        let point = origin.to_camera(point.into());
                        mesh.points.push([point.x, -point.y, -point.z]);
                        mesh.places.push(place);
                        mesh.points.len() as u32 - 1
                    })
                });
                mesh.triangles.push(corners);
            }
            mesh
        };
        Ok((0..count).map(mesh).collect())
    }
}

fn leg(a: Node, b: Node) -> usize {
    a.0.abs_diff(b.0) + a.1.abs_diff(b.1)
}

/// Triangles that cover `grid` and stray by about `tolerance` at most. Each ends in its right angle.
fn triangles(grid: &Plane<f32>, tolerance: f32) -> Vec<[Node; 3]> {
    let cells = grid.width() - 1;
    // Whether the edge whose middle a node is must be split. So must those above it, or there would be cracks.
    let mut splits = Plane::filled(cells + 1, cells + 1, false);
    for half in (0..cells.ilog2()).map(|level| 1isize << level) {
        for is_diagonal in [false, true] {
            let steps = || (0..=cells as isize / half).map(move |at| (at, at * half));
            for ((column, x), (row, y)) in steps().flat_map(|down| steps().map(move |across| (across, down)))
            {
                let (reach, finer, (dx, dy)) = match (column % 2, row % 2, is_diagonal) {
                    (1, 1, true) => (half, (1, 0), (1, if (column / 2 + row / 2) % 2 == 0 { 1 } else { -1 })),
                    (1, 0, false) => (half / 2, (1, 1), (1, 0)),
                    (0, 1, false) => (half / 2, (1, 1), (0, 1)),
                    _ => continue,
                };
                let [a, own, b] = [-half, 0, half].map(|by| grid.clamped(x + by * dx, y + by * dy));
                let below = [finer, (-finer.1, finer.0), (-finer.0, -finer.1), (finer.1, -finer.0)];
                splits[(x as usize, y as usize)] = (own - a.midpoint(b)).abs() > tolerance
                    || half > 2 && half as f32 * (a - b).abs() > SLIP * (a + b)
                    || below.iter().any(|(dx, dy)| {
                        let (x, y) = ((x + reach * dx) as usize, (y + reach * dy) as usize);
                        x <= cells && y <= cells && splits[(x, y)]
                    });
            }
        }
    }
    let (mut open, mut done) =
        (vec![[(0, 0), (cells, cells), (cells, 0)], [(cells, cells), (0, 0), (0, cells)]], Vec::new());
    while let Some([a, b, c]) = open.pop() {
        let middle = (a.0.midpoint(b.0), a.1.midpoint(b.1));
        if leg(a, c) > 1 && splits[middle] {
            open.extend([[c, a, middle], [b, c, middle]]);
        } else {
            done.push([a, b, c]);
        }
    }
    done
}
