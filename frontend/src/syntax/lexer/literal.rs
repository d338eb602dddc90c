//! Numbers, characters and strings.

use dashu_int::IBig;

use super::Lexer;
use super::characters::continues_name;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Literal;
use crate::syntax::token::{Bracket, TokenKind};

/// What stopped a stretch of plain text in a string.
enum Stop {
    Quote,
    Splice,
    LineEnd,
}

impl Lexer<'_> {
    fn push_literal(&mut self, literal: Literal, start: usize) {
        self.push(TokenKind::Literal(self.tokens.literals.len() as u32), start);
        self.tokens.literals.push(literal);
    }

    fn skip_digits(&mut self, radix: u32) {
        self.skip_while(|c| c.is_digit(radix) || c == '_');
    }

    pub(super) fn number(&mut self, start: usize) {
        self.at = start;
        if matches!([self.byte(0), self.byte(1)], [b'0', b'x' | b'X']) && self.byte(2).is_ascii_hexdigit() {
            self.at += 2;
            self.skip_digits(16);
            return self.push_literal(whole(&self.text[start + 2..self.at], 16), start);
        }
        self.skip_digits(10);
        let whole_end = self.at;
        if self.byte(0) == b'.' && self.byte(1).is_ascii_digit() {
            self.at += 1;
            self.skip_digits(10);
        }
        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        if matches!(self.byte(0), b'e' | b'E') && self.byte(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            self.skip_digits(10);
        }
        let digits = &self.text[start..self.at];
        if self.byte(0) == b'i' && !self.rest()[1..].starts_with(continues_name) {
            self.at += 1;
            self.float(digits, Literal::Imaginary, start);
        } else if self.at == whole_end {
            self.push_literal(whole(digits, 10), start);
        } else {
            self.float(digits, Literal::Float, start);
        }
    }

    fn float(&mut self, digits: &str, literal: fn(f64) -> Literal, start: usize) {
        let value: f64 = digits.replace('_', "").parse().expect("the digits have the form of a float");
        if value.is_infinite() {
            let error = self.error(start, "this number is too large for a float");
            self.report(error.help("the largest float is about 1.8e308; infinity is `INF`"));
        }
        self.push_literal(literal(value), start);
    }

    pub(super) fn character(&mut self, start: usize) {
        if self.follows_operand(start) {
            self.skip_while(|c| c == '\'');
            let error = self
                .error(start, "`'` is not an operator, nor part of a name")
                .help("write `transpose(a)` for a transpose and `differentiate(f)` for a derivative");
            return self.reject(start, error);
        }
        let value = match self.peek() {
            Some('\\') => Some(self.escape()),
            Some('\'' | '\n' | '\r') | None => None,
            Some(c) => {
                self.at += c.len_utf8();
                Some(c)
            }
        };
        if let Some(value) = value
            && self.byte(0) == b'\''
        {
            self.at += 1;
            return self.push_literal(Literal::Char(value), start);
        }
        let message = if self.skip_quoted(&['\'']) {
            "single quotes hold exactly one character"
        } else {
            "this character is never closed with `'`"
        };
        self.reject(start, self.error(start, message).help("a string takes double quotes: `\"text\"`"));
    }

    pub(super) fn follows_operand(&self, start: usize) -> bool {
        self.tokens.list.last().is_some_and(|last| {
            last.end as usize == start && matches!(last.kind, TokenKind::Name | TokenKind::Close(_))
        })
    }

    /// Reads from just after an opening quote, to the closing one or the first `${`.
    pub(super) fn string(&mut self, quote: usize) {
        match self.plain_text() {
            (text, Stop::Quote) => {
                self.at += 1;
                self.push_literal(Literal::Text(text), quote);
            }
            (text, Stop::Splice) => {
                let end = std::mem::replace(&mut self.at, quote + 1);
                self.open(Bracket::Quote, quote);
                self.at = end;
                self.push_part(text, quote + 1);
                self.open_splice();
            }
            (_, Stop::LineEnd) => self.unclosed_string(quote, quote),
        }
    }

    /// Reads on after the `}` of a splice.
    pub(super) fn resume_string(&mut self, quote: usize) {
        let start = self.at;
        let (text, stop) = self.plain_text();
        self.push_part(text, start);
        match stop {
            Stop::Quote => {
                self.at += 1;
                self.close(Bracket::Quote, self.at - 1);
            }
            Stop::Splice => self.open_splice(),
            Stop::LineEnd => {
                self.pop_open();
                self.unclosed_string(quote, self.at);
            }
        }
    }

    fn push_part(&mut self, text: String, start: usize) {
        if !text.is_empty() {
            self.push_literal(Literal::Text(text), start);
        }
    }

    fn open_splice(&mut self) {
        self.at += 2;
        self.open(Bracket::Splice, self.at - 2);
    }

    fn unclosed_string(&mut self, quote: usize, token_start: usize) {
        let mut error = self
            .error(quote, "this string is never closed")
            .help("end it with `\"` on the same line; `\\n` puts a line break in a string");
        // In `"${x"` the second quote was meant to close a string, not to open one.
        while self.in_splice() || matches!(self.open.last(), Some((Bracket::Quote, _))) {
            if let Some((Bracket::Splice, index)) = self.pop_open() {
                let start = self.tokens.list[index].start as usize;
                error = Diagnostic::error(self.span(start, start + 2), "this `${` is never closed")
                    .help("end it with `}`, or write `\\${` for the characters themselves");
            }
        }
        self.reject(token_start, error);
    }

    fn plain_text(&mut self) -> (String, Stop) {
        let mut text = String::new();
        loop {
            let start = self.at;
            self.skip_while(|c| !matches!(c, '"' | '\\' | '$' | '\n' | '\r'));
            text.push_str(&self.text[start..self.at]);
            match self.byte(0) {
                b'"' => return (text, Stop::Quote),
                b'\\' => text.push(self.escape()),
                b'$' if self.byte(1) == b'{' => return (text, Stop::Splice),
                b'$' => {
                    self.at += 1;
                    text.push('$');
                }
                _ => return (text, Stop::LineEnd),
            }
        }
    }

    /// Reads from a backslash. A bad escape is reported, and the string goes on.
    fn escape(&mut self) -> char {
        let start = self.at;
        self.at += 1;
        let Some(letter) = self.peek().filter(|&c| c != '\n' && c != '\r') else { return '\\' };
        self.at += letter.len_utf8();
        match letter {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            '0' => '\0',
            '\\' | '"' | '\'' | '$' => letter,
            'u' => self.code_point().unwrap_or_else(|| {
                let error = self.error(start, "this is not the code of a Unicode character");
                self.report(error.help("put its hexadecimal number in braces: `\\u{3c0}` is π"));
                char::REPLACEMENT_CHARACTER
            }),
            _ => {
                let error = self
                    .error(start, format!("unknown escape `\\{letter}`"))
                    .help("write `\\\\` for a backslash; the other escapes are `\\n \\t \\\" \\$ \\u{3c0}`");
                self.report(error);
                letter
            }
        }
    }

    fn code_point(&mut self) -> Option<char> {
        if self.byte(0) != b'{' {
            return None;
        }
        self.at += 1;
        let start = self.at;
        self.skip_while(|c| c.is_ascii_alphanumeric());
        let digits = &self.text[start..self.at];
        if self.byte(0) != b'}' {
            return None;
        }
        self.at += 1;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)
    }
}

fn whole(digits: &str, radix: u32) -> Literal {
    i64::from_str_radix(digits, radix).map(Literal::Int).unwrap_or_else(|_| {
        let value = IBig::from_str_radix(&digits.replace('_', ""), radix).expect("these are digits");
        i64::try_from(&value).map_or(Literal::Big(value), Literal::Int)
    })
}
