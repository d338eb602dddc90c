//! Operations on texts, which are lists of characters.

pub fn text_compare(a: &[char], b: &[char]) -> i64 {
    a.cmp(b) as i64
}

/// The first index from `from` on at which `needle` stands, or -1.
pub fn text_find(text: &[char], needle: &[char], from: i64) -> i64 {
    let Some(last) = text.len().checked_sub(needle.len()) else { return -1 };
    (from.max(0) as usize..=last).find(|&at| text[at..].starts_with(needle)).map_or(-1, |at| at as i64)
}

pub fn text_lower(text: &[char]) -> String {
    String::from_iter(text).to_lowercase()
}

pub fn text_upper(text: &[char]) -> String {
    String::from_iter(text).to_uppercase()
}

pub fn text_trim(text: &[char]) -> String {
    String::from_iter(text).trim().to_owned()
}
