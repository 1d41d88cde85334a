//! A map as a table of numbers in text: CSV, TSV and their kin, as people and spreadsheets save them.

mod cells;

use std::ops::Range;

use super::array::check_picture;
use super::picture::{Picture, Pixels, Quantity};
use super::{Request, text, unknown_format};
use crate::depth::{Limits, NumberType, Raster};
use crate::{Error, Result};

/// A table with no longer side is a camera's matrix.
const MATRIX: usize = 4;
/// A narrower table whose columns have names is a list, of points or poses for example.
const LIST: usize = 16;
const UNITS: [(&str, f32); 3] = [("m", 1.0), ("cm", 100.0), ("mm", 1000.0)];

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    request.limits.check_memory("the table", 6 * file.len() as u64)?;
    let text = text::decode(file);
    let separator = cells::separator(&text);
    let (decimal, is_doubtful) = cells::decimal_mark(&text, separator)?;
    let mut table = Table::default();
    cells::rows(&text, separator, |line, cells| table.add(line, cells, decimal, request.limits))?;
    let (rows, columns) = table.extent()?;
    let (size @ (width, height), mut notices) = ((columns.len(), rows.len()), Vec::new());
    if width.max(height) <= MATRIX || (table.names >= width && width < LIST && height > 4 * width) {
        return Err(Error::Mismatch(format!(
            "this table of {width} columns and {height} rows is a matrix or a list, not a depth map. Save a map \
             with one cell for each pixel"
        )));
    }
    check_picture(size, 8, request.limits)?;
    let value = |index: usize| table.at(rows[index / width], columns.start + index % width);
    let kind = number_type((0..width * height).map(value));
    let mut picture = Picture::new(Pixels::Grey(Raster::from_values(kind, size, value)));
    notices.push(format!("The table's numbers were read as a map of {width}×{height}"));
    notices.extend(table.left_out.map(|line| format!("Lines of text were left out, from line {line}")));
    notices.extend(table.is_numbered.then(|| "The numbers of its rows or columns were left out".into()));
    notices.extend(is_doubtful.then(|| "Its commas were taken for decimal commas".into()));
    let is_trimmed = !table.is_numbered && (height < table.blank.len() || width < table.width);
    notices.extend(is_trimmed.then(|| "Empty rows or columns were left out".into()));
    picture.stated.quantity = table.unit.map(|unit| Quantity::Distance { units_per_metre: Some(unit) });
    Ok(Picture { notices, ..picture })
}

/// The narrowest type that holds all `values`.
fn number_type(values: impl Iterator<Item = f64> + Clone) -> NumberType {
    let all =
        |narrowed: fn(f64) -> f64| values.clone().all(|value| narrowed(value).total_cmp(&value).is_eq());
    match () {
        () if all(|value| (value as u8).into()) => NumberType::U8,
        () if all(|value| (value as u16).into()) => NumberType::U16,
        () if all(|value| (value as i32).into()) => NumberType::I32,
        () if all(|value| (value as f32).into()) => NumberType::F32,
        () => NumberType::F64,
    }
}

#[derive(Default)]
struct Table {
    /// Row by row. A cell without a number is NaN.
    numbers: Vec<f64>,
    width: usize,
    /// For each row, whether nothing is written in it.
    blank: Vec<bool>,
    /// The cells in each blank row just above the numbers, and how many those rows are.
    above: (usize, usize),
    /// For each column, in how many rows it has a number, or a word for a missing one.
    written: Vec<usize>,
    /// The most cells in a line above the numbers.
    names: usize,
    /// Units to the metre, if such a line gives them.
    unit: Option<f32>,
    /// The first line of text.
    left_out: Option<usize>,
    /// The first line of text below numbers.
    footer: Option<usize>,
    /// The first cell of the first column that holds text, as a complaint.
    label: Option<Error>,
    is_numbered: bool,
}

impl Table {
    fn at(&self, row: usize, column: usize) -> f64 {
        self.numbers[row * self.width + column]
    }

    fn add(&mut self, line: usize, cells: &[&str], decimal: char, limits: Limits) -> Result<()> {
        let written = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if written == 0 && (self.width == 0 || cells.len() != self.width) {
            if self.width == 0 && cells.len() > 1 {
                self.above = (cells.len(), if self.above.0 == cells.len() { self.above.1 + 1 } else { 1 });
            }
            return Ok(());
        }
        if written > 0 && (!cells::is_data(cells) || (cells.len() == 1 && self.width == 0)) {
            self.add_text(line, &cells[..written]);
            return Ok(());
        }
        if self.width == 0 {
            (self.width, self.written) = (cells.len(), vec![0; cells.len()]);
            if self.above.0 == self.width {
                check_picture(self.above, 8, limits)?;
                (self.blank, self.numbers) =
                    (vec![true; self.above.1], vec![f64::NAN; self.above.1 * self.width]);
            }
        }
        if let Some(footer) = self.footer.filter(|_| written > 0) {
            return Err(Error::Mismatch(format!("line {footer} has text amid the numbers. Take it out")));
        }
        // Only empty cells at the end of a row may come and go.
        if written > self.width
            || self.written.get(cells.len()..).is_some_and(|rest| rest.iter().any(|&n| n > 0))
        {
            return Err(Error::Mismatch(format!(
                "line {line} has {} cells, but the first row of numbers has {}. Give every row as many",
                cells.len(),
                self.width
            )));
        }
        // A row and a column may yet turn out to be headers.
        check_picture((self.width.max(2) - 1, self.blank.len().max(1)), 8, limits)?;
        self.blank.push(written == 0);
        for column in 0..self.width {
            let cell = cells.get(column).copied().unwrap_or_default();
            let number = cells::number(cell, decimal);
            if number.is_none() && (column > 0 || self.label.is_none()) {
                let (cell, place) = (cell.chars().take(40).collect::<String>(), column + 1);
                let fault = Error::Mismatch(format!(
                    "“{cell}” in cell {place} of line {line} is not a number. Mend it, or leave the cell empty"
                ));
                if column > 0 {
                    return Err(fault);
                }
                self.label = Some(fault);
            }
            self.written[column] += usize::from(number.is_some() && !cell.is_empty());
            self.numbers.push(number.unwrap_or(f64::NAN));
        }
        Ok(())
    }

    fn add_text(&mut self, line: usize, cells: &[&str]) {
        self.left_out.get_or_insert(line);
        if self.width > 0 {
            self.footer.get_or_insert(line);
            return;
        }
        (self.names, self.above) = (self.names.max(cells.len()), (0, 0));
        let mut bracketed = cells.iter().flat_map(|cell| cell.split(['(', '[', ')', ']']).skip(1));
        let unit = bracketed.find_map(|word| UNITS.iter().find(|(name, _)| *name == word));
        self.unit = self.unit.or(unit.map(|&(_, per_metre)| per_metre));
    }

    /// The rows and columns of the map: without margins, empty rows, or the numbers and names of rows and columns.
    fn extent(&mut self) -> Result<(Vec<usize>, Range<usize>)> {
        let mut rows: Vec<_> = (0..self.blank.len()).filter(|&row| !self.blank[row]).collect();
        let Some(&top) = rows.first() else { return Err(unknown_format()) };
        let is_used = |&count: &usize| count > 0;
        let end = self.written.iter().rposition(is_used).map_or(0, |last| last + 1);
        let mut columns = self.written.iter().position(is_used).unwrap_or(0)..end;
        if columns.len() < 2 || rows.len() < 2 {
            return Err(unknown_format());
        }
        let first = columns.start;
        let has_corner = self.at(top, first).is_nan();
        let along = |row| columns.clone().skip(has_corner.into()).map(move |column| (row, column));
        let has_header = self.counts(along(top), along(rows[1]), has_corner);
        let down = |column| rows.iter().skip(has_header.into()).map(move |&row| (row, column));
        let has_index = self.counts(down(first), down(first + 1), has_header && has_corner);
        if let Some(fault) = self.label.take().filter(|_| first == 0 && !(has_header && has_index)) {
            return Err(fault);
        }
        self.is_numbered = has_header || has_index;
        columns.start += usize::from(has_index);
        rows.drain(..usize::from(has_header));
        // Where empty cells are holes, so are rows and columns of them. One at the end is a last separator.
        if self.written[columns.clone()].iter().any(|&count| count < rows.len()) {
            rows = (if has_header { top + 1 } else { 0 }..self.blank.len()).collect();
            columns.start *= usize::from(has_index);
            columns.end = if self.width > end + 1 { self.width } else { end };
        }
        Ok((rows, columns))
    }

    /// Whether `cells` count up from 0 or 1. Unless that `is_expected`, those `beside` them must not rise in step,
    /// as they would on a slope.
    fn counts<Cells>(&self, cells: Cells, beside: Cells, is_expected: bool) -> bool
    where
        Cells: Iterator<Item = (usize, usize)> + Clone,
    {
        let start = |cells: Cells| {
            let mut offsets =
                cells.zip(0..).map(|((row, column), step)| self.at(row, column) - f64::from(step));
            offsets.next().filter(|&first| offsets.all(|offset| offset == first))
        };
        cells.clone().count() > 2
            && start(cells).is_some_and(|first| first == 0.0 || first == 1.0)
            && (is_expected || start(beside).is_none())
    }
}
