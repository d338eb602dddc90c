//! A CSV file, split into columns whose cells are converted when they are asked for.
//!
//! A table lives in a Vec3 list of ints, so that it is an ordinary immutable value. The list holds
//! sections of bytes, each after its length: the path, the separator, each row's line in the file,
//! and then for each column its name and cells, each ended by a NUL.

use csv::ByteRecord;

use crate::dialect::{self, Dialect, NO_SEPARATOR};
use crate::number::{self, Mark, Reading};
use crate::{read_text, write};

const TOTALS: &[&str] = &["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"];

/// The words of a [`Table`].
pub fn read_csv(path: &str) -> Result<Vec<i64>, String> {
    let text = read_text(path)?;
    let dialect =
        dialect::detect(&text).map_err(|cause| format!("cannot read {path} as a table: {cause}"))?;
    let (lines, columns) =
        split(&text, &dialect).map_err(|(line, cause)| format!("{path}, row {line}: {cause}"))?;
    drop(text);
    let sections = [path.into(), vec![dialect.separator], bytemuck::cast_slice(&lines).to_vec()];
    let sections: Vec<Vec<u8>> = sections.into_iter().chain(columns).collect();
    let mut words = Vec::with_capacity(sections.iter().map(|bytes| 1 + bytes.len().div_ceil(8)).sum());
    for mut bytes in sections {
        words.push(bytes.len() as i64);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        words.extend(bytes.as_chunks().0.iter().copied().map(i64::from_ne_bytes));
    }
    Ok(words)
}

fn is_blank(cell: &[u8]) -> bool {
    cell.first()
        .is_none_or(|first| !first.is_ascii_graphic() && String::from_utf8_lossy(cell).trim().is_empty())
}

type Columns = Vec<Vec<u8>>;

/// Each row's line, and the columns. An error comes with its line.
fn split(text: &str, &Dialect { separator, start }: &Dialect) -> Result<(Vec<u32>, Columns), (u32, String)> {
    let lines_above = text[..start].matches('\n').count() as u32;
    let body = &text[start..];
    let (mut reader, mut record) = (dialect::reader(body, separator), ByteRecord::new());
    let (mut lines, mut columns, mut named) = (Vec::new(), Columns::new(), 0);
    while reader.read_byte_record(&mut record).expect("rows of any length are read from memory") {
        let position = record.position().expect("a record that was read has a position");
        let raw = &body.as_bytes()[position.byte() as usize..reader.position().byte() as usize];
        let blank_lines = raw.iter().take_while(|&&byte| byte == b'\n').count();
        let line = lines_above + (position.line() as usize + blank_lines) as u32;
        // The reader lets a quote that is never closed swallow the rows after it.
        let spans_lines = reader.position().line() - position.line() > blank_lines as u64 + 1;
        if (spans_lines || reader.position().byte() as usize == body.len()) && has_open_quote(raw, separator)
        {
            return Err((line, "a quoted cell is not closed".into()));
        }
        // In a table of one column, `""` is how an empty cell differs from a blank row.
        if record.iter().all(is_blank) && !(columns.len() == 1 && raw.contains(&b'"')) {
            continue;
        }
        if columns.is_empty() {
            columns = vec![Vec::new(); record.len()];
            named = record.len() - record.iter().rev().take_while(|cell| is_blank(cell)).count();
        } else {
            lines.push(line);
        }
        if record.len() < named || (record.len() > named && !record.iter().skip(named).all(is_blank)) {
            let cells = if record.len() == 1 { "1 cell".into() } else { format!("{} cells", record.len()) };
            let hint =
                if record.len() > named { "; a cell that holds the separator needs quotes" } else { "" };
            return Err((line, format!("it has {cells}, but the header has {named}{hint}")));
        }
        for (column, cell) in columns[..named].iter_mut().zip(&record) {
            column.extend_from_slice(cell);
            column.push(0);
        }
    }
    columns.truncate(named);
    Ok((lines, columns))
}

/// Whether a row has a quoted cell that does not end at a separator or at the row's end.
fn has_open_quote(row: &[u8], separator: u8) -> bool {
    let ends_cell = |byte: u8| byte == separator || byte == b'\n';
    let (mut quoted, mut at_start, mut bytes) = (false, true, row.iter().copied().peekable());
    while let Some(byte) = bytes.next() {
        if byte == b'"' && quoted && bytes.next_if_eq(&b'"').is_none() {
            quoted = false;
            if bytes.peek().is_some_and(|&next| !ends_cell(next) && next != b' ') {
                return true;
            }
        } else if byte == b'"' && at_start {
            quoted = true;
        }
        at_start = !quoted && ends_cell(byte);
    }
    quoted
}

pub struct Table<'a> {
    path: &'a str,
    separator: u8,
    lines: &'a [u32],
    columns: Vec<&'a [u8]>,
}

/// The first row in which a column shows each decimal mark, and whether it groups digits.
#[derive(Default)]
struct Evidence {
    rows: [Option<usize>; 2],
    grouped: bool,
}

impl Evidence {
    fn note(&mut self, row: usize, reading: Reading) {
        if let Reading::Marked(_, mark, grouped) = reading {
            self.rows[mark as usize].get_or_insert(row);
            self.grouped |= grouped;
        }
    }

    fn shows(&self, mark: Mark) -> bool {
        self.rows[mark as usize].is_some()
    }
}

impl<'a> Table<'a> {
    /// `None` unless the words came from [`read_csv`].
    pub fn of(mut words: &'a [i64]) -> Option<Table<'a>> {
        let mut sections: Vec<&[u8]> = Vec::new();
        while let Some((&length, rest)) = words.split_first() {
            let length = usize::try_from(length).ok()?;
            let (section, rest) = rest.split_at_checked(length.div_ceil(8))?;
            sections.push(&bytemuck::cast_slice(section)[..length]);
            words = rest;
        }
        let [path, &[separator], lines, ref columns @ ..] = sections[..] else { return None };
        let (path, lines) = (str::from_utf8(path).ok()?, bytemuck::try_cast_slice(lines).ok()?);
        Some(Table { path, separator, lines, columns: columns.to_vec() })
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn names(&self) -> Vec<String> {
        let name = |column: &&[u8]| {
            let name = String::from_utf8_lossy(column.split(|&byte| byte == 0).next().unwrap_or_default());
            write::unguarded(&name).split_whitespace().collect::<Vec<_>>().join(" ")
        };
        self.columns.iter().map(name).collect()
    }

    /// The cells, without spaces at their ends.
    pub fn texts(&self, name: &str) -> Result<impl Iterator<Item = &'a str>, String> {
        Ok(self.cells(self.find(name)?).map(str::trim))
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>, String> {
        let column = self.find(name)?;
        let blame = |row: usize, fault: &str| {
            let cell: String =
                self.cells(column).nth(row).unwrap_or_default().trim().chars().take(60).collect();
            let (line, name) = (self.lines.get(row).unwrap_or(&0), &self.names()[column]);
            format!("{}, row {line}, column {} ({name:?}): {cell:?} {fault}", self.path, column + 1)
        };
        let (mut evidence, mut scratch) = (Evidence::default(), String::new());
        let mut values = Vec::with_capacity(self.rows());
        // The row and the whole value of each cell that may group its digits with either mark.
        let mut doubts: [Vec<(usize, f64)>; 2] = Default::default();
        for (row, cell) in self.cells(column).enumerate() {
            let reading = number::read(cell, &mut scratch).ok_or_else(|| blame(row, "is not a number"))?;
            evidence.note(row, reading);
            values.push(match reading {
                Reading::Plain(value) | Reading::Marked(value, ..) => value,
                Reading::Either { mark, fraction, whole } => {
                    doubts[mark as usize].push((row, whole));
                    fraction
                }
            });
        }
        if let [Some(point), Some(comma)] = evidence.rows {
            let mark = if point > comma { Mark::Point } else { Mark::Comma };
            let (this, other) = (mark.name(), mark.other().name());
            let line = self.lines.get(point.min(comma)).unwrap_or(&0);
            return Err(blame(
                point.max(comma),
                &format!("needs a decimal {this}, but row {line} a decimal {other}"),
            ));
        }
        for mark in [Mark::Point, Mark::Comma] {
            let doubts = &doubts[mark as usize];
            let Some(&(row, whole)) = doubts.first().filter(|_| !evidence.shows(mark)) else { continue };
            if evidence.grouped {
                doubts.iter().for_each(|&(row, whole)| values[row] = whole);
            } else if evidence.shows(mark.other()) || !self.has_decimal(mark) {
                let fault = format!(
                    "could be {} or {whole}: save it without thousands separators, or with another number of decimals",
                    values[row]
                );
                return Err(blame(row, &fault));
            }
        }
        if self.ends_in_total(&values) {
            return Err(blame(values.len() - 1, "is the total of the rows above, not data: delete that row"));
        }
        Ok(values)
    }

    /// Whether the last value is the sum of the others, in a row that calls itself so.
    fn ends_in_total(&self, values: &[f64]) -> bool {
        let [above @ .., last] = values else { return false };
        let is_label = |column: &&[u8]| {
            let cell = String::from_utf8_lossy(column.rsplit(|&byte| byte == 0).nth(1).unwrap_or_default());
            TOTALS.contains(&cell.trim().trim_end_matches(':').to_lowercase().as_str())
        };
        // The cells may have been rounded after they were added.
        let is_sum =
            || (above.iter().filter(|value| !value.is_nan()).sum::<f64>() - last).abs() <= 1e-3 * last.abs();
        above.len() > 1 && self.columns.iter().any(is_label) && is_sum()
    }

    /// Whether the file as a whole has this decimal mark: by its other cells, or else by its separator.
    fn has_decimal(&self, mark: Mark) -> bool {
        if self.separator == b',' {
            return mark == Mark::Point;
        }
        let (mut evidence, mut scratch) = (Evidence::default(), String::new());
        for column in 0..self.columns.len() {
            let readings = self.cells(column).map_while(|cell| number::read(cell, &mut scratch));
            readings.for_each(|reading| evidence.note(0, reading));
        }
        let is_customary = (mark == Mark::Comma) == (self.separator == b';');
        !evidence.shows(mark.other()) && (evidence.shows(mark) || is_customary)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let text = str::from_utf8(self.columns[column]).unwrap_or_default();
        text.split_terminator('\0').skip(1).map(write::unguarded)
    }

    /// A name matches in any case and with any spacing, unless it matches one column exactly.
    fn find(&self, name: &str) -> Result<usize, String> {
        let names = self.names();
        let loose = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let mut found: Vec<usize> = (0..names.len()).filter(|&i| loose(&names[i]) == loose(name)).collect();
        if found.iter().any(|&index| names[index] == name) {
            found.retain(|&index| names[index] == name);
        }
        match found[..] {
            [index] => Ok(index),
            [a, b, ..] => {
                Err(format!("{}: columns {} and {} are both named {name:?}", self.path, a + 1, b + 1))
            }
            [] => {
                let mut listed: Vec<_> = names.iter().take(20).map(|name| format!("{name:?}")).collect();
                listed.extend((names.len() > 20).then(|| "…".to_owned()));
                let is_unsplit = self.separator == NO_SEPARATOR;
                let hint =
                    if is_unsplit { "; columns are separated by commas, semicolons or tabs" } else { "" };
                Err(format!("{} has no column {name:?}, only {}{hint}", self.path, listed.join(", ")))
            }
        }
    }
}
