//! Cuts standard input into messages.
//!
//! `lsp_server`'s own reader stops at the first malformed message, and allocates whatever length a header
//! claims. This one reports the fault, and goes on at the next header.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use vec3::Error;

const MAX_BODY: u64 = 256 << 20;
const MAX_HEADER: u64 = 1 << 20;

pub enum Incoming {
    Message(Message),
    Malformed(ErrorCode, String),
    End,
}

/// Reads on a thread of its own, so that the server can tell whether a message is waiting.
pub fn listen() -> Result<Receiver<Incoming>, Error> {
    let (sender, inbox) = mpsc::channel();
    let forward = move || {
        let mut input = io::stdin().lock();
        while read(&mut input).is_some_and(|incoming| sender.send(incoming).is_ok()) {}
    };
    thread::Builder::new().spawn(forward).map_err(|_| Error::environment("cannot start a thread"))?;
    Ok(inbox)
}

/// Answers a message whose `id` is not known, which `lsp_server` has no type for.
pub fn refuse(code: ErrorCode, reason: &str) -> io::Result<()> {
    let body =
        json!({"jsonrpc": "2.0", "id": null, "error": {"code": code as i32, "message": reason}}).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// Nothing, once the input has ended.
fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let Some(length) = read_headers(input)?.filter(|&length| length <= MAX_BODY) else {
        let reason = format!("a message needs a `Content-Length` of at most {MAX_BODY}");
        return Some(Incoming::Malformed(ErrorCode::ParseError, reason));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    mend_surrogates(&mut body);
    let value: Value = match serde_json::from_slice(&body) {
        Ok(value) => value,
        Err(cause) => {
            return Some(Incoming::Malformed(ErrorCode::ParseError, format!("this is not JSON: {cause}")));
        }
    };
    let has_id = !value["id"].is_null();
    Some(match serde_json::from_value(value) {
        // A request with an unusable `id` would pass for a notification.
        Ok(message) if !(has_id && matches!(message, Message::Notification(_))) => Incoming::Message(message),
        _ => Incoming::Malformed(ErrorCode::InvalidRequest, "this is no request or notification".to_owned()),
    })
}

/// Reads through the empty line, and gives the body's length if a header states it.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() {
            return Some(length);
        }
        // The body of a malformed message may come before it on the line.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        }
    }
}

/// An editor's text may hold half of a UTF-16 pair, which no Rust string can. U+FFFD takes its one column.
fn mend_surrogates(json: &mut [u8]) {
    const ESCAPE: usize = r"\u0000".len();
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + ESCAPE)?.strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(skipped) = json.get(at..).and_then(|rest| rest.iter().position(|&byte| byte == b'\\')) {
        at += skipped;
        at += match (unit_at(json, at), unit_at(json, at + ESCAPE)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 2 * ESCAPE,
            (Some(0xd800..0xe000), _) => {
                json[at..at + ESCAPE].copy_from_slice(br"\ufffd");
                ESCAPE
            }
            _ => 2,
        };
    }
}
