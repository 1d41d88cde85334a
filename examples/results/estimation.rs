//! The wavelet paper's experiment (its Figs. 5 and 6): photos go in, and are rendered again from the file.

use depthlab::{Hints, Meaning, View};

use crate::coders::options;
use crate::plain_view::{luma, psnr};
use crate::{Result, folder};

/// For each rate, in bits of the whole file for each pixel of one photo: the PSNR of all views, and the percentage of
/// the bits that are disparity. A folder with two true maps gives their two photos, as the paper has for Teddy.
pub fn estimated(path: &str, setup: &str, rates: &[f64]) -> Result<Vec<(f64, f64)>> {
    let mut scene = depthlab::open(&folder::files_in(path)?, &Hints::default())?.scene;
    if scene.depth_views().count() > 1 {
        scene.views.retain(|view| view.depth.is_some());
    }
    let figures = |&bpp: &f64| {
        let estimated = depthlab::estimate(&scene, &options(setup, bpp), &|_| {})?;
        let sent = depthlab::decode(&estimated.bytes)?.views.remove(0);
        let (mut rendered, mut real) = (Vec::new(), Vec::<f32>::new());
        for view in &scene.views {
            if let Some(photo) = &view.photo {
                rendered.extend(
                    compensated(&sent, view.camera.position).ok_or("the file lacks a photo or disparity")?,
                );
                real.extend(luma(photo).data());
            }
        }
        Ok((psnr(&rendered, &real), 100.0 * estimated.depth_bytes as f64 / estimated.bytes.len() as f64))
    };
    rates.iter().map(figures).collect()
}

/// The paper's decoder: each pixel moves by its disparity, the nearer wins, and holes are interpolated. The project's
/// renderer takes every jump for an object's edge and widens it, which punishes a noisy map.
fn compensated(view: &View, position: f32) -> Option<Vec<f32>> {
    let (photo, map) = (luma(view.photo.as_ref()?), view.depth.as_ref()?);
    let Meaning::Disparity { pixels_per_unit } = map.info().meaning else { return None };
    let (shift, values) = (f64::from((view.camera.position - position) * pixels_per_unit), map.values());
    let mut picture = Vec::new();
    for y in 0..photo.height() {
        let mut row = vec![None; photo.width()];
        for (x, (&value, &brightness)) in values.row(y).iter().zip(photo.row(y)).enumerate() {
            let to = (x as f64 + shift * value).round();
            if let Some(held) = row.get_mut(to as usize).filter(|_| to >= 0.0)
                && held.is_none_or(|(nearest, _, _)| value > nearest)
            {
                *held = Some((value, to as f32, brightness));
            }
        }
        picture.extend((0..row.len()).map(|x| {
            match [row[..=x].iter().flatten().next_back(), row[x..].iter().flatten().next()] {
                [Some(&(_, from, a)), Some(&(_, to, b))] if from < to => {
                    a + (b - a) * (x as f32 - from) / (to - from)
                }
                [a, b] => a.or(b).map_or(0.0, |end| end.2),
            }
        }));
    }
    Some(picture)
}
