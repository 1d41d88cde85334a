//! The cells of a table in text: what separates them, and how their numbers are written.

use crate::{Error, Result};

/// What programs write for a missing number, in lower case.
const MISSING: [&str; 8] = ["", "na", "n/a", "#n/a", "#nv", "null", "none", "-nan(ind)"];
/// What may group thousands, beside a point or comma.
const GROUPING: [char; 3] = [' ', '\'', '’'];

/// The widest map, with its columns padded to line up.
const MAX_SEPARATORS: usize = 1 << 20;

/// The separator, as the middle row of numbers shows it. A space stands for any run of white space.
pub fn separator(text: &str) -> u8 {
    let lines = || text.lines().filter(|line| line.contains(|letter: char| letter.is_ascii_digit()));
    let line = lines().nth(lines().count() / 2).unwrap_or_default();
    let unquoted = line.split('"').step_by(2).collect::<Vec<_>>().join("0");
    let line = unquoted.trim_matches(' ');
    let is_spaced = line.contains(' ') && !line.contains(", ") && !line.contains(" ,");
    let comma = (line.contains(',') && !is_spaced).then_some(b',');
    let mark = |marks: &[u8]| marks.iter().copied().find(|mark| line.as_bytes().contains(mark));
    mark(b";|").or(line.contains(",\t").then_some(b',')).or(mark(b"\t")).or(comma).unwrap_or(b' ')
}

/// Gives `take` each row with its line's number. A `#` comment is one cell.
pub fn rows(text: &str, separator: u8, mut take: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(separator).build();
    let mut unquoted = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        if line.bytes().filter(|&byte| byte == separator).count() > MAX_SEPARATORS {
            return Err(Error::Unsupported(format!(
                "line {number} is too long for a row of a map. Scale it down"
            )));
        }
        let cells: Vec<_> = if is_comment(line) {
            vec![line]
        } else if separator == b' ' {
            line.split_whitespace().take(MAX_SEPARATORS).map(|cell| cell.trim_matches('"')).collect()
        } else {
            // A line at a time, so that a stray quote in a title swallows no rows.
            reader.reset();
            unquoted.resize(line.len() + 1, 0);
            let (mut rest, mut ends) = (line.as_bytes(), vec![0]);
            let mut filled = 0;
            loop {
                let (found, read, written) = reader.read_field(rest, &mut unquoted[filled..]);
                (rest, filled) = (&rest[read..], filled + written);
                match found {
                    csv_core::ReadFieldResult::Field { .. } => ends.push(filled),
                    csv_core::ReadFieldResult::InputEmpty => {}
                    _ => break,
                }
            }
            let cell = |ends: &[usize]| str::from_utf8(&unquoted[ends[0]..ends[1]]).unwrap_or("?");
            ends.windows(2).map(|ends| cell(ends).trim().trim_matches('"')).collect()
        };
        take(number, &cells)?;
    }
    Ok(())
}

/// A spreadsheet's errors, such as #N/A and #DIV/0!, are cells.
fn is_comment(line: &str) -> bool {
    line.strip_prefix('#')
        .is_some_and(|rest| !rest.bytes().take(2).all(|byte| byte.is_ascii_uppercase() || byte == b'/'))
}

/// The number in `cell` if its `decimal` mark is that one. It is NaN if the cell says that there is none.
pub fn number(cell: &str, decimal: char) -> Option<f64> {
    if let Some(plain) = cell.parse().ok().filter(|_| decimal == '.' || !cell.contains('.')) {
        return Some(plain);
    }
    if MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Some(f64::NAN);
    }
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    let mut groups = whole.split(|mark| GROUPING.contains(&mark) || mark == '.' || mark == ',');
    let mut plain = groups.next()?.to_owned();
    for group in groups {
        plain += (group.len() == 3).then_some(group)?;
    }
    format!("{plain}.{fraction}").parse().ok()
}

/// Whether most of what is written in the row are numbers.
pub fn is_data(cells: &[&str]) -> bool {
    let written = cells.iter().filter(|cell| !cell.is_empty());
    let numbers = written.clone().filter(|cell| number(cell, '.').or_else(|| number(cell, ',')).is_some());
    2 * numbers.count() > written.count()
}

/// What the cells show of one mark, the point or the comma. Each is a line's number and the first such cell.
#[derive(Default)]
struct Evidence {
    /// It cannot group thousands here.
    decimal: Option<(usize, String)>,
    /// As in 1,234.
    either: Option<(usize, String)>,
}

/// Whether the table has decimal points or commas, and whether it could also be read otherwise.
pub fn decimal_mark(text: &str, separator: u8) -> Result<(char, bool)> {
    if !text.contains(',') && separator != b';' {
        return Ok(('.', false));
    }
    let (mut point, mut comma) = (Evidence::default(), Evidence::default());
    let (mut has_hundreds, mut padded) = (false, [None, None]);
    rows(text, separator, |line, cells| {
        if !is_data(cells) {
            return Ok(());
        }
        for (column, cell) in cells.iter().enumerate() {
            let digits = cell.trim_start_matches(['-', '+']);
            let Some(at) = digits.rfind(['.', ',']) else {
                has_hundreds |= digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit());
                if digits.len() > 1 && digits.starts_with('0') && !digits.contains(['e', 'E']) {
                    padded[column % 2].get_or_insert(line);
                }
                continue;
            };
            let (whole, mark, fraction) = (&digits[..at], &digits[at..=at], &digits[at + 1..]);
            let groups = fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
            let evidence = if mark == "." { &mut point } else { &mut comma };
            if !whole.contains(mark) && digits.starts_with(|digit: char| digit.is_ascii_digit()) {
                let kind = if groups { &mut evidence.either } else { &mut evidence.decimal };
                kind.get_or_insert_with(|| (line, cell.chars().take(40).collect()));
            }
        }
        Ok(())
    })?;
    let unclear = |cause: String| {
        Err(Error::Mismatch(format!("{cause}. Save it with decimal points, and no marks between thousands")))
    };
    if let (b',', [None, Some(line)], None) =
        (separator, padded, point.decimal.as_ref().or(point.either.as_ref()))
    {
        return unclear(format!("commas seem to mark both its cells and its decimals, as on line {line}"));
    }
    match (point.decimal, comma.decimal, point.either, comma.either) {
        (Some((line, a)), Some((other, b)), ..)
        | (None, None, Some((line, a)), Some((other, b)))
        | (Some((line, a)), None, _, Some((other, b)))
        | (None, Some((line, a)), Some((other, b)), _)
            if !(a.contains('.') && a.contains(',')) =>
        {
            unclear(format!(
                "it has “{a}” on line {line} and “{b}” on line {other}, so its decimal mark is unclear"
            ))
        }
        (Some(_), ..) => Ok(('.', false)),
        (_, Some(_), ..) => Ok((',', false)),
        (.., Some(_), None) if separator != b';' => Ok(('.', false)),
        (.., Some((line, cell)), None) | (.., None, Some((line, cell))) if has_hundreds => {
            unclear(format!("“{cell}” on line {line} could have decimals or thousands"))
        }
        (.., Some(_)) => Ok((',', true)),
        _ => Ok(('.', false)),
    }
}
