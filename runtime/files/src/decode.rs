//! From a file's bytes to its text.

use std::fs;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, with `\n` for every line ending and no byte-order mark.
pub fn read_text(path: &str) -> Result<String, String> {
    let text = fs::read(path).map_err(|cause| cause.to_string()).and_then(decode);
    let text = text.map_err(|cause| format!("cannot read {path}: {cause}"))?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a workbook or an archive, not text: save it as CSV".into());
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32: save it as UTF-8".into());
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or("it is damaged UTF-16")?
            .into_owned(),
        _ if bytes.contains(&0) => return Err("it is not text".into()),
        _ => String::from_utf8(bytes)
            .or_else(|error| legacy(error.as_bytes(), error.utf8_error().valid_up_to()))?,
    };
    if text.contains('\0') {
        return Err("it is not text".into());
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS ended a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

/// Digits, separators and line ends leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |offset: usize| zeros(offset) > start.len() / 8 + 4 * zeros(1 - offset);
    [(0, UTF_16BE), (1, UTF_16LE)].into_iter().find(|&(offset, _)| dominates(offset)).map(|(_, found)| found)
}

/// Reads what is not UTF-8 as Windows-1252, unless much of it is UTF-8: that would be garbled.
fn legacy(bytes: &[u8], first_fault: usize) -> Result<String, String> {
    let beyond_ascii = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let valid: usize = bytes.utf8_chunks().map(|chunk| beyond_ascii(chunk.valid())).sum();
    let invalid = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    if valid * 4 >= invalid || bytes.starts_with(b"\xef\xbb\xbf") {
        let line = 1 + bytes[..first_fault].iter().filter(|&&byte| byte == b'\n').count();
        return Err(format!("it is partly UTF-8, but line {line} is not: save it as UTF-8"));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}
