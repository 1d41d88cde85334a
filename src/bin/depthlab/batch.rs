//! `depthlab encode --each`: many depth files, each to a file of its own, on all cores.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use depthlab::internals::{Assignment, Role, Sequence};
use depthlab::{Hints, Options};
use rayon::prelude::*;
use serde_json::json;

use crate::disk::{self, Listing};
use crate::output::{Failure, Outcome, Output, notify, with_progress};

pub fn run(inputs: &[PathBuf], folder: &Path, options: &Options, hints: &Hints, output: Output) -> Outcome {
    let listing = Listing::of(inputs)?;
    let files = listing.companions().into_iter().zip(listing.paths);
    let paths: Vec<_> = files.filter(|(is_companion, _)| !is_companion).map(|(_, path)| path).collect();
    let target = |path: &Path| folder.join(path.file_name().unwrap_or_default()).with_extension("dlab");
    let mut taken = HashSet::new();
    if let Some(twin) = paths.iter().find(|path| !taken.insert(target(path))) {
        return Err(Failure::Usage(format!(
            "two files would both become {}. Rename one",
            disk::name(&target(twin))
        )));
    }
    disk::make_folder(folder)?;
    let waiting: Vec<_> = paths.iter().filter(|path| !is_done(path, &target(path))).collect();
    let finished = AtomicUsize::new(0);
    let outcomes: Vec<_> = with_progress(|progress| {
        let job = |path: &&PathBuf| {
            let outcome = encode(path, &target(path), options, hints);
            progress((finished.fetch_add(1, Ordering::Relaxed) + 1) as f32 / waiting.len() as f32);
            outcome
        };
        waiting.par_iter().map(job).collect()
    });
    let mut failed = Vec::new();
    for (path, outcome) in waiting.iter().zip(outcomes) {
        match outcome {
            Ok(notices) => notify(
                &notices.iter().map(|notice| format!("{}: {notice}", disk::name(path))).collect::<Vec<_>>(),
            ),
            // A wrong setting is wrong for every file.
            Err(usage @ Failure::Usage(_)) => return Err(usage),
            Err(failure) => {
                failure.report();
                failed.push(disk::name(path));
            }
        }
    }
    let (written, skipped) = (waiting.len() - failed.len(), paths.len() - waiting.len());
    output.result(
        &format!("{}: {written} written, {skipped} done before, {} failed", disk::name(folder), failed.len()),
        &json!({ "written": written, "skipped": skipped, "failed": failed }),
    );
    failed.is_empty().then_some(()).ok_or_else(|| {
        Failure::Job("some files failed. Mend them and run again: the rest will be skipped".into())
    })
}

/// Outputs are renamed into place, so one that is there is whole.
fn is_done(input: &Path, output: &Path) -> bool {
    let changed = |path: &Path| path.metadata().and_then(|found| found.modified()).ok();
    changed(input).zip(changed(output)).is_some_and(|(input, output)| output >= input)
}

fn encode(input: &Path, output: &Path, options: &Options, hints: &Hints) -> Outcome<Vec<String>> {
    let in_file = |fault: depthlab::Error| fault.in_file(&disk::name(input));
    let (file, places) = (Listing::one(input), [Assignment { role: Role::Depth, ..Assignment::default() }]);
    let frames = Sequence::new(&file, &places, hints)?;
    let encoded = depthlab::encode(&frames, options, &|_| {}).map_err(in_file)?;
    disk::write(output, &encoded.bytes)?;
    Ok([frames.notices(), &encoded.notices].concat())
}
