//! What unit and integration tests share.

use std::io::Write;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

/// Property tests that draw the same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A path in the public data sets, which are not part of the project. Says so where they are absent.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path);
    if !found.exists() {
        // Written past the harness, which hides what a passing test prints.
        _ = writeln!(std::io::stderr(), "skipped: ../shared/data/{path} is absent");
    }
    found.exists().then_some(found)
}
