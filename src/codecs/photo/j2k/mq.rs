//! The MQ arithmetic coder (Annex C).

/// Table C.2: the less probable symbol's share Qe, and the next state after the more and the less probable.
#[rustfmt::skip]
const STATES: [(u16, u8, u8); 47] = [
    (0x5601, 1, 1), (0x3401, 2, 6), (0x1801, 3, 9), (0x0ac1, 4, 12), (0x0521, 5, 29), (0x0221, 38, 33),
    (0x5601, 7, 6), (0x5401, 8, 14), (0x4801, 9, 14), (0x3801, 10, 14), (0x3001, 11, 17), (0x2401, 12, 18),
    (0x1c01, 13, 20), (0x1601, 29, 21), (0x5601, 15, 14), (0x5401, 16, 14), (0x5101, 17, 15), (0x4801, 18, 16),
    (0x3801, 19, 17), (0x3401, 20, 18), (0x3001, 21, 19), (0x2801, 22, 19), (0x2401, 23, 20), (0x2201, 24, 21),
    (0x1c01, 25, 22), (0x1801, 26, 23), (0x1601, 27, 24), (0x1401, 28, 25), (0x1201, 29, 26), (0x1101, 30, 27),
    (0x0ac1, 31, 28), (0x09c1, 32, 29), (0x08a1, 33, 30), (0x0521, 34, 31), (0x0441, 35, 32), (0x02a1, 36, 33),
    (0x0221, 37, 34), (0x0141, 38, 35), (0x0111, 39, 36), (0x0085, 40, 37), (0x0049, 41, 38), (0x0025, 42, 39),
    (0x0015, 43, 40), (0x0009, 44, 41), (0x0005, 45, 42), (0x0001, 45, 43), (0x5601, 46, 46),
];
/// The interval is doubled until it is at least this wide.
const HALF: u32 = 0x8000;
/// The bit of the encoder's register that carries into the last byte, when the next is due.
const CARRY_BIT: u32 = 27;

/// An adaptive estimate of one decision.
#[derive(Clone, Copy)]
pub struct Context {
    state: u8,
    likely: bool,
}

impl Context {
    pub const fn at_state(state: u8) -> Self {
        Self { state, likely: false }
    }

    fn share(self) -> u32 {
        STATES[usize::from(self.state)].0.into()
    }

    fn learn(&mut self, bit: bool) {
        let (_, after_likely, after_unlikely) = STATES[usize::from(self.state)];
        if bit == self.likely {
            self.state = after_likely;
        } else {
            self.likely ^= matches!(self.state, 0 | 6 | 14);
            self.state = after_unlikely;
        }
    }
}

/// Either direction: an encoder writes `bit` and returns it, a decoder ignores it and returns what it reads.
pub trait Decisions {
    fn code(&mut self, context: &mut Context, bit: bool) -> bool;
}

pub struct Encoder {
    /// Starts with a spare byte, which is not part of the stream.
    bytes: Vec<u8>,
    low: u32,
    width: u32,
    /// Doublings until the next byte is due.
    countdown: u32,
}

/// The encoder's interval at a point where the stream may be cut.
pub struct Mark {
    /// The last byte written, which a carry could still change.
    last: usize,
    /// The interval, and the weight of that byte, in units of the register.
    low: u64,
    width: u64,
    weight: u64,
}

impl Encoder {
    pub fn new() -> Self {
        Self { bytes: vec![0], low: 0, width: HALF, countdown: 12 }
    }

    pub fn mark(&self) -> Mark {
        let (last, weight) = (self.bytes.len() - 1, 1 << (CARRY_BIT - self.countdown));
        let low = u64::from(self.bytes[last]) * weight + u64::from(self.low);
        Mark { last, low, width: self.width.into(), weight }
    }

    /// The stream, and for each mark the length that decodes all before it.
    pub fn finish(mut self, marks: &[Mark]) -> (Vec<u8>, Vec<usize>) {
        let ones = self.low | 0xffff;
        self.low = if ones < self.low + self.width { ones } else { ones - HALF };
        for _ in 0..2 {
            self.low <<= self.countdown;
            self.put_byte();
        }
        self.bytes.pop_if(|byte| *byte == 0xff);
        let lengths = marks.iter().map(|mark| self.shortest_cut(mark)).collect();
        self.bytes.remove(0);
        (self.bytes, lengths)
    }

    /// A decoder reads ones past the end, so a cut is sound once that value lies in the mark's interval.
    fn shortest_cut(&self, mark: &Mark) -> usize {
        /// Room for the weights of the bytes that lie below the register's unit.
        const FRACTION: u32 = 28;
        let (low, high) = (mark.low << FRACTION, (mark.low + mark.width) << FRACTION);
        let (mut value, mut weight) = (0, mark.weight << FRACTION);
        for (at, &byte) in self.bytes.iter().enumerate().skip(mark.last) {
            value += u64::from(byte) * weight;
            // A last byte of 0xff could form a marker with what follows it.
            if at > 0 && byte != 0xff && weight > 0 && low < value + weight && value + weight <= high {
                return at;
            }
            weight >>= if byte == 0xff { 7 } else { 8 };
        }
        self.bytes.len() - 1
    }

    fn put_byte(&mut self) {
        let last = self.bytes.len() - 1;
        if self.bytes[last] != 0xff && self.low >> CARRY_BIT != 0 {
            self.bytes[last] += 1;
            self.low &= (1 << CARRY_BIT) - 1;
        }
        // After 0xff, a byte's top bit is kept for the carry.
        self.countdown = if self.bytes[last] == 0xff { 7 } else { 8 };
        let kept = CARRY_BIT - self.countdown;
        self.bytes.push((self.low >> kept) as u8);
        self.low &= (1 << kept) - 1;
    }
}

impl Decisions for Encoder {
    #[inline]
    fn code(&mut self, context: &mut Context, bit: bool) -> bool {
        let share = context.share();
        self.width -= share;
        // The more probable symbol takes the upper part, unless that is the smaller.
        if (bit == context.likely) == (self.width >= share) {
            self.low += share;
        } else {
            self.width = share;
        }
        if self.width < HALF {
            context.learn(bit);
        }
        while self.width < HALF {
            self.width <<= 1;
            self.low <<= 1;
            self.countdown -= 1;
            if self.countdown == 0 {
                self.put_byte();
            }
        }
        bit
    }
}

pub struct Decoder<'a> {
    /// From the last byte read.
    bytes: &'a [u8],
    /// How far the stream's value lies into the interval, in the upper 16 bits.
    offset: u32,
    width: u32,
    countdown: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let first = bytes.first().copied().unwrap_or(0xff);
        let mut decoder = Self { bytes, offset: u32::from(first) << 16, width: HALF, countdown: 0 };
        decoder.take_byte();
        decoder.offset <<= 7;
        decoder.countdown -= 7;
        decoder
    }

    fn take_byte(&mut self) {
        let (byte, bits) = match *self.bytes {
            [] | [_] | [0xff, 0x90..=0xff, ..] => (0xff, 8),
            [last, next, ..] => {
                self.bytes = &self.bytes[1..];
                (next, if last == 0xff { 7 } else { 8 })
            }
        };
        self.offset = self.offset.wrapping_add(u32::from(byte) << (16 - bits));
        self.countdown = bits;
    }
}

impl Decisions for Decoder<'_> {
    #[inline]
    fn code(&mut self, context: &mut Context, _: bool) -> bool {
        let share = context.share();
        self.width -= share;
        let upper = self.offset >> 16 >= share;
        let bit = context.likely ^ (upper != (self.width >= share));
        if upper {
            self.offset -= share << 16;
        } else {
            self.width = share;
        }
        if self.width < HALF {
            context.learn(bit);
        }
        while self.width < HALF {
            if self.countdown == 0 {
                self.take_byte();
            }
            self.width <<= 1;
            self.offset <<= 1;
            self.countdown -= 1;
        }
        bit
    }
}
