//! Small parts that several codecs are built from.

pub mod drawing;
#[cfg(test)]
pub mod fixtures;
pub mod sort;
pub mod square;
