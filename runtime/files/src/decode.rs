//! From a file's bytes to its text.

use std::fs::File;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// These keep an endless file, such as a device, from filling the memory.
const MAX_DATA_MIB: u64 = 4096;
const MAX_SOURCE_MIB: u64 = 256;

const SAMPLE_SIZE: usize = 4096;
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The text, with `\n` for every line ending and no byte-order mark.
pub fn read_text(path: &str) -> Result<String, String> {
    let text = File::open(path).and_then(|file| read(file, MAX_DATA_MIB, "a workbook or an archive", "CSV"));
    text.map_err(|cause| format!("cannot read {path}: {cause}"))
}

/// As [`read_text`], for a program.
pub fn read_source(reader: impl Read) -> io::Result<String> {
    read(reader, MAX_SOURCE_MIB, "a document or an archive", "plain text")
}

/// A line of a stream, whose encoding must be told without the rest.
pub fn decode_line(line: &[u8]) -> String {
    let line = line.strip_prefix(UTF_8_MARK).unwrap_or(line);
    let text = str::from_utf8(line).map(str::to_owned).or_else(|error| legacy(line, error.valid_up_to()));
    text.unwrap_or_else(|_| String::from_utf8_lossy(line).into_owned())
}

/// An office program's own file is `taken_for` one thing, and should be saved in the `wanted` form.
fn read(mut reader: impl Read, max_mib: u64, taken_for: &str, wanted: &str) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.by_ref().take(SAMPLE_SIZE as u64).read_to_end(&mut bytes)?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(io::Error::other(format!("it is {taken_for}, not text: save it as {wanted}")));
    }
    // A terminal would wait for a second end, and a binary file is known by its start.
    if bytes.len() == SAMPLE_SIZE && (utf16_of(&bytes).is_some() || !is_binary(&bytes)) {
        reader.take((max_mib << 20) + 1 - SAMPLE_SIZE as u64).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > max_mib << 20 {
        return Err(io::Error::other(format!("it is larger than {max_mib} MiB")));
    }
    let text = decode(bytes).map_err(io::Error::other)?;
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn decode(bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32: save it as UTF-8".into());
    }
    let mut text = match utf16_of(&bytes) {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or("it is damaged UTF-16")?
            .into_owned(),
        None if is_binary(&bytes) => return Err("it is not text".into()),
        None => String::from_utf8(bytes)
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

/// Any bytes are valid Windows-1252, but a text in it has few control codes.
fn is_binary(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    let codes = start.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    let is_utf8 = || str::from_utf8(start).err().is_none_or(|fault| fault.error_len().is_none());
    bytes.contains(&0) || codes > start.len() / 32 && !is_utf8()
}

fn utf16_of(bytes: &[u8]) -> Option<&'static Encoding> {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    marked.or_else(|| unmarked_utf16(bytes)).filter(|&encoding| encoding != UTF_8)
}

/// Digits, separators and line ends leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |offset: usize| zeros(offset) > start.len() / 8 + 4 * zeros(1 - offset);
    [(0, UTF_16BE), (1, UTF_16LE)].into_iter().find(|&(offset, _)| dominates(offset)).map(|(_, found)| found)
}

/// Reads what is not UTF-8 as Windows-1252, unless much of it is UTF-8: that would be garbled.
fn legacy(bytes: &[u8], first_fault: usize) -> Result<String, String> {
    let beyond_ascii = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let valid: usize = bytes.utf8_chunks().map(|chunk| beyond_ascii(chunk.valid())).sum();
    let invalid = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    if valid * 4 >= invalid || bytes.starts_with(UTF_8_MARK) {
        let line = 1 + bytes[..first_fault].iter().filter(|&&byte| byte == b'\n').count();
        return Err(format!("it is partly UTF-8, but line {line} is not: save it as UTF-8"));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}
