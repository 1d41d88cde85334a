//! One binary range coder, its adaptive models, and plain bytes for headers.
//!
//! A bitstream's syntax is one function, generic over [`Coder`]. It passes in what it would write and goes on
//! with what comes back, so the same lines write ([`Writer`]), read ([`Reader`]) and count ([`Counter`],
//! [`Pricer`]).

pub mod bytes;
mod coder;
pub mod mixing;
mod models;

pub use coder::{Coder, Counter, Pricer, Reader, Writer};
pub use models::{Bit, Signed, Symbol, Unsigned};
