//! The `depthlab` command.

mod arguments;
mod batch;
mod compare;
mod disk;
mod encode;
mod estimate;
mod inspect;
mod output;
mod pictures;
mod pipe;
mod scenes;
mod values;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};
use output::{Failure, Output};

fn main() -> ExitCode {
    // Once it has seen a large block freed, glibc reuses smaller ones, and does not take fresh pages for each.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
    let arguments = Arguments::parse();
    let output = Output { json: arguments.json };
    let outcome = match arguments.command {
        Command::Encode(job) => encode::run(&job, output),
        Command::Estimate(job) => estimate::run(&job, output),
        Command::Decode(job) => pictures::decode(&job, output),
        Command::Convert(job) => pictures::convert(&job, output),
        Command::Render(job) => pictures::render(&job, output),
        Command::Compare(job) => compare::run(&job, output),
        Command::Export(job) => pictures::export(&job, output),
        Command::Info(job) => inspect::info(&job, output),
        Command::Codecs => inspect::codecs(output),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
