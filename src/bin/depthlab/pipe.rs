//! A Y4M video from standard input. It waits in a temporary file, so that its length takes no memory.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use depthlab::internals;

use crate::output::{Failure, Outcome};

/// The longest line that is looked at.
const LINE: u64 = 1024;

pub struct Pipe {
    header: Vec<u8>,
    /// The frames' samples, of which each has this `length`.
    spool: File,
    length: u64,
    pub frames: usize,
}

impl Pipe {
    pub fn read() -> Outcome<Self> {
        let failed = |cause: &dyn std::fmt::Display| Failure::Job(format!("standard input: {cause}"));
        let full = |cause: io::Error| {
            failed(&format!("{cause}. Check the pipe, and the free space for temporary files"))
        };
        let (mut input, mut header) = (io::stdin().lock(), Vec::new());
        input.by_ref().take(LINE).read_until(b'\n', &mut header).map_err(full)?;
        let length = internals::y4m_frame_bytes(&header).map_err(|cause| failed(&cause))? as u64;
        let mut pipe = Self { header, spool: tempfile::tempfile().map_err(full)?, length, frames: 0 };
        loop {
            let mut mark = Vec::new();
            if input.by_ref().take(LINE).read_until(b'\n', &mut mark).map_err(full)? == 0 && pipe.frames > 0 {
                return Ok(pipe);
            }
            if !mark.starts_with(b"FRAME")
                || io::copy(&mut input.by_ref().take(length), &mut pipe.spool).map_err(full)? < length
            {
                return Err(failed(&format!(
                    "frame {} of the Y4M is cut off. Check the program that writes it",
                    pipe.frames
                )));
            }
            pipe.frames += 1;
        }
    }

    /// One frame, as a Y4M of its own.
    pub fn frame(&self, index: usize) -> io::Result<Vec<u8>> {
        let (mut file, mut spool) = ([&self.header[..], b"FRAME\n"].concat(), &self.spool);
        spool.seek(SeekFrom::Start(index as u64 * self.length))?;
        spool.take(self.length).read_to_end(&mut file).map(|_| file)
    }
}
