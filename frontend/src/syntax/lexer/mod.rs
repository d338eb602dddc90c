//! Cuts text into tokens and pairs the brackets.
//!
//! A bracket without a partner is left for the parser, which knows where the partner was wanted.

pub(crate) mod characters;
mod literal;

pub(super) use characters::lookalike_help;

use super::token::{Bracket, Keyword, Token, TokenKind, Tokens};
use super::{MAX_ERRORS, WHOLE_QUOTIENT};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use characters::{continues_name, is_blank, is_symbol, starts_name};

pub fn lex(file: FileId, text: &str) -> (Tokens, Vec<Diagnostic>) {
    let mut lexer = Lexer {
        file,
        text,
        at: 0,
        tokens: Tokens { list: Vec::with_capacity(text.len() / 4), ..Tokens::default() },
        diagnostics: Vec::new(),
        open: Vec::new(),
        open_counts: [0; Bracket::COUNT],
        fresh_line: Some(0),
        indent: 0,
    };
    lexer.run();
    (lexer.tokens, lexer.diagnostics)
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    at: usize,
    tokens: Tokens,
    diagnostics: Vec<Diagnostic>,
    /// The brackets that wait for a partner, with their indexes, outermost first.
    open: Vec<(Bracket, usize)>,
    /// How many of each kind `open` holds, so that a stray closer costs no search.
    open_counts: [usize; Bracket::COUNT],
    /// Where the line starts, until it has a token.
    fresh_line: Option<usize>,
    indent: u32,
}

impl<'a> Lexer<'a> {
    fn run(&mut self) {
        if u32::try_from(self.text.len()).is_err() {
            self.report(self.error(0, "this file is larger than 4 GiB"));
            self.text = "";
        }
        if self.rest().starts_with('\u{feff}') {
            self.at += '\u{feff}'.len_utf8();
            self.fresh_line = Some(self.at);
        }
        if self.rest().starts_with("#!") {
            self.skip_line();
        }
        while let Some(first) = self.peek() {
            self.token(first);
        }
        self.push(TokenKind::End, self.at);
    }

    fn token(&mut self, first: char) {
        let start = self.at;
        self.at += first.len_utf8();
        match first {
            ' ' => {}
            '\n' => self.fresh_line = Some(self.at),
            '\r' if self.byte(0) != b'\n' => self.fresh_line = Some(self.at),
            '(' => self.open(Bracket::Round, start),
            '[' => self.open(Bracket::Square, start),
            '{' => self.open(Bracket::Curly, start),
            ')' => self.close(Bracket::Round, start),
            ']' => self.close(Bracket::Square, start),
            '}' => self.close_curly(start),
            ',' => self.push(TokenKind::Comma, start),
            ';' => self.push(TokenKind::Semicolon, start),
            '"' if self.rest().starts_with("\"\"") => self.triple_quotes(start),
            '"' => self.string(start),
            '\'' => self.character(start),
            '0'..='9' => self.number(start),
            '.' if self.byte(0).is_ascii_digit() => self.number(start),
            '/' if self.byte(0) == b'/' => self.line_comment(start),
            '/' if self.byte(0) == b'*' => self.block_comment(start),
            '#' => self.hash_comment(start),
            _ if first == '`' || characters::is_typographic_quote(first) => self.foreign_quotes(start, first),
            _ if starts_name(first) => self.word(start),
            _ if is_symbol(first) => self.symbols(start, first),
            _ if is_blank(first) => {}
            _ => self.stray_character(start, first),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// A byte ahead of the cursor, or zero past the end.
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        let rest = self.rest();
        self.at += rest.find(|c| !wanted(c)).unwrap_or(rest.len());
    }

    fn skip_line(&mut self) {
        self.skip_while(|c| c != '\n' && c != '\r');
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    /// An error about the text from `start` to the cursor.
    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span(start, self.at), message)
    }

    /// Once it has none, no fault is worth a search ahead.
    fn has_room(&self) -> bool {
        self.diagnostics.len() < MAX_ERRORS
    }

    /// Warnings never crowd an error out.
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.has_room() || diagnostic.is_error() && !self.diagnostics.iter().any(Diagnostic::is_error) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports an error, and leaves a token that stops the parser from reporting another.
    fn reject(&mut self, start: usize, diagnostic: Diagnostic) {
        self.report(diagnostic);
        self.push(TokenKind::Error, start);
    }

    fn push(&mut self, kind: TokenKind, start: usize) {
        let line_start = self.fresh_line.take();
        if let Some(line_start) = line_start {
            self.indent = (start - line_start) as u32;
        }
        self.tokens.list.push(Token {
            kind,
            start: start as u32,
            end: self.at as u32,
            starts_line: line_start.is_some(),
            indent: self.indent,
            partner: None,
        });
    }

    fn open(&mut self, bracket: Bracket, start: usize) {
        self.open.push((bracket, self.tokens.list.len()));
        self.open_counts[bracket as usize] += 1;
        self.push(TokenKind::Open(bracket), start);
    }

    fn pop_open(&mut self) -> Option<(Bracket, usize)> {
        let (bracket, index) = self.open.pop()?;
        self.open_counts[bracket as usize] -= 1;
        Some((bracket, index))
    }

    fn in_splice(&self) -> bool {
        self.open_counts[Bracket::Splice as usize] > 0
    }

    /// Pairs a closer with the nearest opener of its kind; any opened since stay unclosed.
    fn close(&mut self, bracket: Bracket, start: usize) {
        let closer = self.tokens.list.len();
        self.push(TokenKind::Close(bracket), start);
        while self.open_counts[bracket as usize] > 0 {
            // A closer in a string never pairs with an opener outside it.
            if bracket != Bracket::Splice && matches!(self.open.last(), Some((Bracket::Splice, _))) {
                return;
            }
            if let Some((opened, opener)) = self.pop_open()
                && opened == bracket
            {
                self.tokens.list[opener].partner = Some(closer as u32);
                self.tokens.list[closer].partner = Some(opener as u32);
                return;
            }
        }
    }

    fn close_curly(&mut self, start: usize) {
        if self.in_splice() {
            while let Some((Bracket::Round | Bracket::Square, _)) = self.open.last() {
                self.pop_open();
            }
        }
        match self.open[..] {
            [.., (Bracket::Quote, quote), (Bracket::Splice, _)] => {
                self.close(Bracket::Splice, start);
                self.resume_string(self.tokens.list[quote].start as usize);
            }
            _ => self.close(Bracket::Curly, start),
        }
    }

    fn word(&mut self, start: usize) {
        self.skip_while(continues_name);
        let keyword = Keyword::from_word(&self.text[start..self.at]);
        self.push(keyword.map_or(TokenKind::Name, TokenKind::Keyword), start);
    }

    fn symbols(&mut self, start: usize, first: char) {
        let mut last = first;
        while let Some(next) = self.peek().filter(|&c| is_symbol(c)) {
            let ends_run = match next {
                '/' => matches!(self.byte(1), b'/' | b'*'),
                // The point belongs to the number in `2*.5`, but not in `1..5`.
                '.' => last != '.' && self.byte(1).is_ascii_digit(),
                '$' => self.byte(1) == b'{',
                _ => false,
            };
            if ends_run {
                break;
            }
            self.at += next.len_utf8();
            last = next;
        }
        self.push(TokenKind::Symbols, start);
    }

    fn line_comment(&mut self, start: usize) {
        self.skip_line();
        let comment = &self.text[start..self.at];
        // With a space before it, `n // 2` may well note a result.
        let is_operand = |last: &Token| {
            last.end as usize == start && matches!(last.kind, TokenKind::Name | TokenKind::Literal(_))
        };
        if comment[2..].starts_with(|c: char| c.is_ascii_digit())
            && self.tokens.list.last().is_some_and(is_operand)
        {
            let warning = Diagnostic::warning(self.span(start, self.at), "this is a comment, not a division");
            self.report(warning.help(WHOLE_QUOTIENT));
        }
        if self.fresh_line.is_some() && comment.starts_with("///") && !comment.starts_with("////") {
            self.tokens.docs.push((self.tokens.list.len(), start + "///".len()..self.at));
        }
    }

    fn block_comment(&mut self, start: usize) {
        self.at += 1;
        let Some(length) = self.rest().find("*/") else {
            let mut error = self.error(start, "this comment is never closed").help("end it with `*/`");
            error.wants_more = true;
            self.at = self.text.len();
            return self.reject(start, error);
        };
        if let Some(newline) = self.rest()[..length].rfind('\n') {
            self.fresh_line = Some(self.at + newline + 1);
        }
        self.at += length + "*/".len();
    }

    fn hash_comment(&mut self, start: usize) {
        let error = self.error(start, "`#` does not start a comment");
        if let Some(length) =
            self.rest().strip_prefix('=').filter(|_| self.has_room()).and_then(|rest| rest.find("=#"))
        {
            self.at += length + "==#".len();
            return self.report(error.help("a comment of several lines goes between `/*` and `*/`"));
        }
        let error = error.help("a comment starts with `//`");
        self.skip_line();
        // On a line with brackets open, the comment may have swallowed their partners.
        let line_start = self.text[..start].rfind(['\n', '\r']).map_or(0, |newline| newline + 1);
        let opened_here =
            |&(_, index): &(Bracket, usize)| self.tokens.list[index].start as usize >= line_start;
        let swallowed = self.text[start..self.at].contains([')', ']', '}']);
        if swallowed && self.open.last().is_some_and(opened_here) {
            self.reject(start, error);
        } else {
            self.report(error);
        }
    }

    fn triple_quotes(&mut self, start: usize) {
        self.at += 2;
        let error = self.error(start, "Vec3 has no triple quotes");
        self.at = self.rest().find("\"\"\"").map_or(self.text.len(), |length| self.at + length + 3);
        self.reject(
            start,
            error.help("document a definition with `///` above it; `\\n` breaks a line in a string"),
        );
    }

    fn foreign_quotes(&mut self, start: usize, first: char) {
        if first == '’' && self.follows_operand(start) {
            return self.character(start);
        }
        let error = self
            .error(start, format!("`{first}` is not a quotation mark that Vec3 reads"))
            .help("put a string between straight double quotes: `\"text\"`");
        let closers: &[char] = match first {
            '`' => &['`'],
            '‘' | '’' | '‚' => &['‘', '’', '\''],
            _ => &['“', '”', '«', '»', '＂', '"'],
        };
        self.skip_quoted(closers);
        self.reject(start, error);
    }

    /// Skips past the first of `closers` on this line, or else to the end of the line.
    fn skip_quoted(&mut self, closers: &[char]) -> bool {
        self.skip_while(|c| c != '\n' && c != '\r' && !closers.contains(&c));
        let closer = self.peek().filter(|c| closers.contains(c));
        self.at += closer.map_or(0, char::len_utf8);
        closer.is_some()
    }

    fn stray_character(&mut self, start: usize, first: char) {
        self.skip_while(|c| c == first || characters::is_raised_or_lowered(c));
        let code = format!("U+{:04X}", first as u32);
        let shown = if first.escape_debug().len() > 1 { code } else { format!("`{first}` ({code})") };
        let mut error = self.error(start, format!("unexpected character {shown}"));
        error.help.extend(lookalike_help(&self.text[start..self.at]));
        self.reject(start, error);
    }
}
