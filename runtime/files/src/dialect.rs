//! Finds a table's separator and its header from the file's first rows.

use csv::{Reader, ReaderBuilder};

use crate::number::is_number;

/// The separator of a table of one column. No text holds it.
pub const NO_SEPARATOR: u8 = 0;

/// In a tie the first wins: a comma is the likeliest to be part of a cell.
const SEPARATORS: [u8; 4] = *b"\t;|,";
const SAMPLE_ROWS: usize = 200;

pub struct Dialect {
    pub separator: u8,
    /// The offset of the header in the text.
    pub start: usize,
}

pub fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// What matters of a row that is not blank.
struct Row {
    start: usize,
    follows_blank: bool,
    cells: usize,
    /// The cells up to the last that is not empty.
    extent: usize,
    filled: usize,
    numbers: usize,
}

pub fn detect(text: &str) -> Result<Dialect, &'static str> {
    const NO_HEADER: &str = "it has no header: its first row must name the columns";
    // Excel's way to declare the separator.
    let first_line = text.split('\n').next().unwrap_or_default();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] = *first_line.trim_matches('"').as_bytes()
    {
        let rows = sample(text, first_line.len(), separator);
        let header = wide_header(&rows).or_else(|| narrow_header(&rows)).ok_or(NO_HEADER)?;
        return Ok(Dialect { separator, start: rows[header].start });
    }
    let lines = sample(text, 0, NO_SEPARATOR);
    let mut best: Option<(usize, Dialect)> = None;
    for separator in SEPARATORS {
        let rows = sample(text, 0, separator);
        let Some(header) = wide_header(&rows) else { continue };
        let body = &rows[header..];
        let agreeing = body.iter().filter(|row| row.cells >= body[0].extent).count();
        // A separator that splits only a title, or an odd cell, is none.
        let splits_most =
            header == 0 && body.iter().skip(1).any(|row| row.cells > 1) || 2 * agreeing > body.len();
        if splits_most && best.as_ref().is_none_or(|(most, _)| agreeing > *most) {
            best = Some((agreeing, Dialect { separator, start: body[0].start }));
        }
    }
    let has_names = |dialect: &Dialect| {
        sample(text, dialect.start, dialect.separator).first().is_some_and(|row| row.numbers < row.filled)
    };
    match best {
        Some((_, dialect)) if has_names(&dialect) => Ok(dialect),
        // What looked like two columns of numbers may be one with decimal commas.
        Some((_, Dialect { start, .. }))
            if lines.iter().any(|row| row.start == start && row.numbers == 0) =>
        {
            Err(NO_HEADER)
        }
        _ if lines.is_empty() => Err("it is empty"),
        _ => Ok(Dialect {
            separator: NO_SEPARATOR,
            start: lines[narrow_header(&lines).ok_or(NO_HEADER)?].start,
        }),
    }
}

fn sample(text: &str, from: usize, separator: u8) -> Vec<Row> {
    let (mut rows, mut after_blank) = (Vec::new(), false);
    for record in reader(&text[from..], separator).records().map_while(Result::ok) {
        let start = from + record.position().map_or(0, |position| position.byte() as usize);
        let filled = record.iter().filter(|cell| !cell.trim().is_empty()).count();
        if filled > 0 {
            rows.push(Row {
                start,
                follows_blank: after_blank || text[start..].starts_with('\n'),
                cells: record.len(),
                extent: record.len() - record.iter().rev().take_while(|cell| cell.trim().is_empty()).count(),
                filled,
                numbers: record.iter().filter(|cell| is_number(cell)).count(),
            });
        }
        after_blank = filled == 0;
        if rows.len() == SAMPLE_ROWS {
            break;
        }
    }
    rows
}

/// The header of several columns is the first row that is as wide as the data. Titles are narrower.
fn wide_header(rows: &[Row]) -> Option<usize> {
    let frequency = |extent: usize| rows.iter().filter(|row| row.extent == extent).count();
    let extents = rows.iter().map(|row| row.extent).filter(|&extent| extent > 1);
    let usual = extents.max_by_key(|&extent| (frequency(extent), extent))?;
    let first = rows.iter().position(|row| row.extent >= usual && (row.filled > 1 || usual == 2))?;
    let is_names = |row: &Row| row.numbers == 0 && row.extent > 1;
    // Names right above numbers are the header even if they are too few, which is then reported.
    if rows[first].numbers > 0 && first > 0 && is_names(&rows[first - 1]) && !rows[first].follows_blank {
        let is_like_next = rows.get(first + 1).is_none_or(|next| next.numbers <= rows[first].numbers);
        return Some(if is_like_next { first - 1 } else { first });
    }
    // Notes as wide as the table end at a blank row, after which come names and then numbers.
    let after_notes = (first + 1..rows.len()).find(|&index| rows[index].follows_blank).filter(|&index| {
        let numbers_follow = rows.get(index + 1).is_some_and(|next| next.numbers > 0);
        let notes_lack_data = rows[first..index].iter().all(|row| row.numbers == 0);
        is_names(&rows[index]) && rows[index].extent >= usual && numbers_follow && notes_lack_data
    });
    Some(after_notes.unwrap_or(first))
}

/// The header of one column is its first row, unless a blank row sets a title apart.
fn narrow_header(rows: &[Row]) -> Option<usize> {
    match rows.iter().position(|row| row.numbers > 0) {
        Some(0) => None,
        Some(data) => Some(rows[..data].iter().rposition(|row| row.follows_blank).unwrap_or(0)),
        None if rows.len() > 2 && rows[1].follows_blank && !rows[2].follows_blank => Some(1),
        None => (!rows.is_empty()).then_some(0),
    }
}
