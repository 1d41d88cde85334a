//! Text as people save it: in any encoding, with any line ends.

/// The text of a file whose keys and numbers are ASCII, with `\n` after each line. What is neither UTF-8 nor UTF-16
/// or 32 is read as Latin-1, which keeps the ASCII of any code page.
pub fn decode(file: &[u8]) -> String {
    let zeros =
        |phase: usize| file.iter().take(4096).skip(phase).step_by(2).filter(|&&byte| byte == 0).count();
    let most = file.len().min(4096) / 4;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = file.as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = file.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let text: String = match file {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ if zeros(1) > most => utf16(u16::from_le_bytes),
        _ if zeros(0) > most => utf16(u16::from_be_bytes),
        _ => str::from_utf8(file).map_or_else(|_| file.iter().copied().map(char::from).collect(), Into::into),
    };
    let mut before = ' ';
    let plain = |letter| match (std::mem::replace(&mut before, letter), letter) {
        ('\r', '\n') | (_, '\u{feff}' | '\u{200b}' | '\x1a') => None,
        (_, '\r') => Some('\n'),
        (_, '\u{a0}' | '\u{202f}') => Some(' '),
        (_, '\u{2212}') => Some('-'),
        _ => Some(letter),
    };
    text.chars().filter_map(plain).collect()
}

/// Whether `file` begins as text that has digits.
pub fn has_numbers(file: &[u8]) -> bool {
    let start = decode(&file[..file.len().min(1 << 16)]);
    start.contains(|letter: char| letter.is_ascii_digit())
        && !start.contains(|letter: char| letter.is_ascii_control() && !letter.is_ascii_whitespace())
}

/// The value on the line that begins with `key`, in any case, and then one of `separators`.
pub fn value<'a>(text: &'a str, key: &str, separators: &[char]) -> Option<&'a str> {
    let is_padding = |letter: char| letter.is_whitespace() || letter == '"' || separators.contains(&letter);
    let mut pairs = text.lines().filter_map(|line| line.trim_matches(is_padding).split_once(separators));
    let (_, value) = pairs.find(|(name, _)| name.trim_matches(is_padding).eq_ignore_ascii_case(key))?;
    Some(value.trim_matches(is_padding))
}

/// A finite number, with a decimal point or comma.
pub fn number(word: &str) -> Option<f32> {
    word.replace(',', ".").parse().ok().filter(|number: &f32| number.is_finite())
}
