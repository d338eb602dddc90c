//! Reads a cell as a number, with a decimal point or comma and any grouping of its digits.

/// What separates the fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// The same whatever the decimal mark: `12`, `1e3`, an empty cell.
    Plain(f64),
    /// It shows which the decimal mark is: `0,5`, `1,234.5`. The flag says that the other groups digits.
    Marked(f64, Mark, bool),
    /// `1,234`: a fraction if this is the decimal mark, and else a whole number.
    Either { mark: Mark, fraction: f64, whole: f64 },
}

impl Mark {
    pub fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }

    pub fn name(self) -> &'static str {
        if self == Mark::Point { "point" } else { "comma" }
    }

    fn symbol(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }
}

pub fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && read(cell, &mut String::new()).is_some()
}

/// `scratch` only spares an allocation for each cell.
pub fn read(cell: &str, scratch: &mut String) -> Option<Reading> {
    // Most cells need no more than this. Only three decimals could be a group of digits instead.
    let bytes = cell.as_bytes();
    if bytes.len().checked_sub(4).is_none_or(|index| bytes[index] != b'.')
        && let Some(value) = cell.parse::<f64>().ok().filter(|value| value.is_finite())
    {
        let has_point = cell.contains('.');
        return Some(if has_point {
            Reading::Marked(value, Mark::Point, false)
        } else {
            Reading::Plain(value)
        });
    }
    let cell = cell.trim();
    if cell.is_empty() {
        return Some(Reading::Plain(f64::NAN));
    }
    let (sign, digits) = match cell.strip_prefix(['-', '−']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        let word = digits.parse::<f64>().ok().filter(|_| !digits.starts_with(['-', '+']));
        return word.map(|value| Reading::Plain(sign * value));
    }
    let last_mark = digits.bytes().rfind(|byte| matches!(byte, b'.' | b','));
    let mark = if last_mark == Some(b',') { Mark::Comma } else { Mark::Point };
    let mut with = |mark: Mark| with_mark(digits, mark, scratch).map(|value| sign * value);
    if last_mark.is_none() {
        return with(mark).map(Reading::Plain);
    }
    let may_be_grouped = digits.len() >= 5 && digits.as_bytes()[digits.len() - 4] == mark.symbol() as u8;
    match (with(mark), if may_be_grouped { with(mark.other()) } else { None }) {
        (Some(fraction), Some(whole)) => Some(Reading::Either { mark, fraction, whole }),
        (Some(value), None) => Some(Reading::Marked(value, mark, digits.contains(mark.other().symbol()))),
        (None, whole) => whole.map(|value| Reading::Marked(value, mark.other(), true)),
    }
}

/// The value of unsigned digits, if they are well formed with this decimal mark and fit a float.
fn with_mark(digits: &str, mark: Mark, scratch: &mut String) -> Option<f64> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    if let (Mark::Point, Some(value)) = (mark, finite(digits)) {
        return Some(value);
    }
    let (whole, fraction) = digits.split_once(mark.symbol()).map_or((digits, None), |(a, b)| (a, Some(b)));
    scratch.clear();
    match whole.chars().find(|&c| c == mark.other().symbol() || " \u{a0}\u{202f}\u{2009}'’".contains(c)) {
        None => scratch.push_str(whole),
        Some(separator) => {
            for (index, group) in whole.split(separator).enumerate() {
                let fits = if index == 0 { (1..=3).contains(&group.len()) } else { group.len() == 3 };
                if !fits || whole.starts_with('0') || !group.bytes().all(|byte| byte.is_ascii_digit()) {
                    return None;
                }
                scratch.push_str(group);
            }
        }
    }
    if let Some(fraction) = fraction {
        scratch.push('.');
        scratch.push_str(fraction);
    }
    finite(scratch)
}

#[cfg(test)]
mod tests {
    use super::Mark::*;
    use super::Reading::*;
    use super::*;

    #[test]
    fn forms_of_numbers() {
        let read = |cell| read(cell, &mut String::new());
        assert_eq!(read(" −1 234 "), Some(Plain(-1234.0)));
        assert_eq!(read("0,125"), Some(Marked(0.125, Comma, false)));
        assert_eq!(read("1234.567"), Some(Marked(1234.567, Point, false)));
        assert_eq!(read("1,5E+03"), Some(Marked(1500.0, Comma, false)));
        assert_eq!(read("1.234,567"), Some(Marked(1234.567, Comma, true)));
        assert_eq!(read("1,234,567"), Some(Marked(1234567.0, Point, true)));
        assert_eq!(read("-1,234"), Some(Either { mark: Comma, fraction: -1.234, whole: -1234.0 }));
        for cell in
            ["1,2,3", "1.2.2024", "12 34", "--1", "-", ".", "5%", "$5", "1e999", "0x10", "1,23.4", "n/a"]
        {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}
