//! Writes CSV that a spreadsheet opens as the values that it was given.

const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Whether text would start a formula once any guards and spaces before it are gone.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(FORMULA_STARTS)
}

/// A cell without the apostrophe that [`csv_text`] guards a formula with.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

pub fn csv_text(rows: impl Iterator<Item = Vec<String>>) -> Result<String, String> {
    let (mut text, mut width) = (String::new(), None);
    for (index, row) in rows.enumerate() {
        let width = *width.get_or_insert(row.len());
        if row.len() != width {
            return Err(format!("row {} has length {}, but row 1 has length {width}", index + 1, row.len()));
        }
        // A missing number is an empty cell, unless that would leave a blank row, which readers skip.
        let keeps_nan = index == 0 || row.iter().all(|cell| cell == "nan" || cell.trim().is_empty());
        for (column, cell) in row.iter().enumerate() {
            if column > 0 {
                text.push(',');
            }
            if keeps_nan || cell != "nan" {
                push_cell(&mut text, cell, row.len() == 1);
            }
        }
        text.push('\n');
    }
    // Without the mark Excel reads UTF-8 as a legacy code page.
    Ok(if text.is_ascii() { text } else { format!("\u{feff}{text}") })
}

fn push_cell(text: &mut String, cell: &str, is_alone: bool) {
    let is_negative_number = cell.starts_with('-') && cell.parse::<f64>().is_ok_and(f64::is_finite);
    let guard = if looks_like_formula(cell) && !is_negative_number { "'" } else { "" };
    // Every separator that a reader might try is quoted, and not only the comma.
    if cell.contains([',', ';', '\t', '|', '"', '\n', '\r']) || (is_alone && cell.trim().is_empty()) {
        text.extend(["\"", guard, &cell.replace('"', "\"\""), "\""]);
    } else {
        text.extend([guard, cell]);
    }
}
