//! From text to tokens, by the words and symbols that a dialect lists.

use std::ops::Range;

use super::Parsed;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast::Literal;
use crate::syntax::{Highlight, characters};

pub const TAB_WIDTH: u32 = 4;

/// What a dialect that lacks a symbol may have for it.
const SYNONYMS: [(&str, &str); 4] = [("&&", "and"), ("||", "or"), ("->", "=>"), ("==", "=")];

pub struct Lexicon {
    /// What starts a comment that runs to the end of its line.
    pub comment: &'static str,
    pub keywords: &'static [&'static str],
    /// The words for false and for true.
    pub truths: [&'static str; 2],
    pub symbols: &'static [&'static str],
    /// The characters that can enclose a string.
    pub quotes: &'static str,
    /// Tokens that start nothing, and so go on with the line above even without more indentation.
    pub continuations: &'static [&'static str],
    /// Words and characters of other languages, each with a hint for a syntax error in its line.
    pub habits: &'static [(&'static str, &'static str)],
}

impl Lexicon {
    pub fn with_hint(&self, error: Diagnostic, is_there: impl Fn(&str) -> bool) -> Diagnostic {
        match self.habits.iter().find(|(habit, _)| is_there(habit)) {
            Some((_, hint)) => error.help(*hint),
            None => error,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name,
    Keyword,
    Symbol,
    /// Every whole number is a [`Literal::Big`].
    Literal(Literal),
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
    pub line: u32,
    pub column: u32,
    pub starts_line: bool,
}

struct Scanner<'t> {
    lexicon: &'static Lexicon,
    file: FileId,
    text: &'t str,
    offset: usize,
    line: u32,
    column: u32,
    tab_width: u32,
    tokens: Vec<Token<'t>>,
}

/// The tokens up to the first fault, always with [`Kind::End`] after them.
pub fn scan<'t>(
    lexicon: &'static Lexicon,
    file: FileId,
    text: &'t str,
    tab_width: u32,
) -> (Vec<Token<'t>>, Parsed<()>) {
    let offset = text.len() - text.trim_start_matches('\u{feff}').len();
    let mut scanner =
        Scanner { lexicon, file, text, offset, line: 1, column: 1, tab_width, tokens: Vec::new() };
    let outcome = scanner.run();
    scanner.offset = scanner.tokens.last().map_or(offset, |last| last.span.end as usize);
    scanner.push(Kind::End, 0);
    (scanner.tokens, outcome)
}

impl<'t> Scanner<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.offset..]
    }

    fn span(&self, length: usize) -> Span {
        Span { file: self.file, start: self.offset as u32, end: (self.offset + length) as u32 }
    }

    fn fail<T>(&self, length: usize, message: impl Into<String>) -> Parsed<T> {
        Err(Box::new(Diagnostic::error(self.span(length), message)))
    }

    fn starts_line(&self) -> bool {
        self.tokens.last().is_none_or(|last| last.line != self.line)
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let (text, span, starts_line) = (&self.rest()[..length], self.span(length), self.starts_line());
        self.tokens.push(Token { kind, text, span, line: self.line, column: self.column, starts_line });
        self.offset += length;
        self.column += text.chars().count() as u32;
    }

    fn run(&mut self) -> Parsed<()> {
        while let Some(first) = self.rest().chars().next() {
            let rest = self.rest();
            match first {
                '\n' => (self.offset, self.line, self.column) = (self.offset + 1, self.line + 1, 1),
                '\r' if !rest.trim_start_matches('\r').starts_with('\n') => {
                    return self
                        .fail(1, "this line ends in a bare carriage return; save the file with LF or CRLF");
                }
                '\r' => self.offset += rest.len() - rest.trim_start_matches('\r').len(),
                _ if characters::is_blank(first) => self.blank(first),
                _ if rest.starts_with(self.lexicon.comment) || self.offset == 0 && rest.starts_with("#!") => {
                    self.offset += rest.find(['\n', '\r']).unwrap_or(rest.len());
                }
                '0'..='9' => self.number()?,
                _ if self.lexicon.quotes.contains(first) => self.string(first)?,
                _ if characters::starts_name(first) => self.word(),
                _ => {
                    let symbols = self.lexicon.symbols.iter().filter(|symbol| rest.starts_with(**symbol));
                    match symbols.map(|symbol| symbol.len()).max().filter(|_| !self.at_foreign_comment()) {
                        Some(length) => self.push(Kind::Symbol, length),
                        None => {
                            let error = self.unexpected(first);
                            return Err(Box::new(
                                self.lexicon.with_hint(error, |habit| rest.starts_with(habit)),
                            ));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn blank(&mut self, blank: char) {
        self.offset += blank.len_utf8();
        self.column = match blank {
            '\t' => self.column.next_multiple_of(self.tab_width) + 1,
            _ => self.column + u32::from(!characters::is_invisible(blank)),
        };
    }

    /// Two slashes are never two divisions.
    fn at_foreign_comment(&self) -> bool {
        ["//", "/*", "#"].iter().any(|mark| self.rest().starts_with(mark))
    }

    fn unexpected(&self, c: char) -> Diagnostic {
        let Lexicon { comment, symbols, keywords, quotes, .. } = self.lexicon;
        let error = Diagnostic::error(
            self.span(c.len_utf8()),
            match c {
                _ if characters::is_typographic_quote(c) => format!("unexpected typographic quote `{c}`"),
                _ if c.is_ascii_graphic() => format!("unexpected character `{c}`"),
                _ => format!("unexpected character `{}` (U+{:04X})", c.escape_debug(), c as u32),
            },
        );
        let plain = characters::plain_form(c).unwrap_or_default();
        let spellings = SYNONYMS.iter().filter(|(symbol, _)| *symbol == plain).map(|&(_, other)| other);
        let own = [&*plain]
            .into_iter()
            .chain(spellings)
            .find(|each| symbols.contains(each) || keywords.contains(each));
        let help = match (own, characters::exponent(self.rest())) {
            _ if self.at_foreign_comment() => {
                format!("a comment starts with `{comment}`, and runs to the end of its line")
            }
            (Some(own), _) => format!("in place of `{c}`, type `{own}`"),
            // Where `**` is no power, neither is `^`.
            (_, Some(exponent)) if symbols.contains(&"**") => {
                format!("write a power with `^`: `^ {exponent}`")
            }
            (_, Some(_)) => "there are no powers: write a product with `*`".to_owned(),
            _ if !characters::is_typographic_quote(c) && c != '"' => return error,
            _ if quotes.is_empty() => "there are no strings in this language".to_owned(),
            _ => "put a string between straight quotes: `\"text\"`".to_owned(),
        };
        error.help(help)
    }

    fn word(&mut self) {
        let word = &self.rest()[..word_length(self.rest())];
        let kind = match self.lexicon.truths.iter().position(|truth| *truth == word) {
            Some(index) => Kind::Literal(Literal::Bool(index == 1)),
            None if self.lexicon.keywords.contains(&word) => Kind::Keyword,
            None => Kind::Name,
        };
        self.push(kind, word.len());
    }

    fn number(&mut self) -> Parsed<()> {
        let rest = self.rest();
        let digits_end =
            |start: usize| rest.len() - rest[start..].trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let whole = digits_end(0);
        let mut end = whole;
        for marks in [&["."][..], &["e", "e-", "e+", "E", "E-", "E+"]] {
            let starts =
                marks.iter().filter(|mark| rest[end..].starts_with(**mark)).map(|mark| end + mark.len());
            end = starts.filter(|&start| digits_end(start) > start).map(digits_end).next().unwrap_or(end);
        }
        let word = &rest[..end + word_length(&rest[end..])];
        let literal = match end == whole {
            true => word.parse().ok().filter(|_| word.len() == end).map(Literal::Big),
            false => word.parse().ok().filter(|real: &f64| real.is_finite()).map(Literal::Float),
        };
        match literal {
            Some(literal) => self.push(Kind::Literal(literal), end),
            None if word.len() == end => return self.fail(end, "this number is too large"),
            None => {
                let error = Diagnostic::error(self.span(word.len()), "this is neither a number nor a name");
                let (number, name) = word.split_at(end);
                return Err(Box::new(
                    error.help(format!("a product needs `*`: `{number:.30} * {name:.30}`")),
                ));
            }
        }
        Ok(())
    }

    fn string(&mut self, quote: char) -> Parsed<()> {
        let mut value = String::new();
        let mut characters = self.rest().char_indices().skip(1).take_while(|&(_, c)| c != '\n');
        while let Some((at, c)) = characters.next() {
            if c == quote {
                self.push(Kind::Literal(Literal::Text(value)), at + 1);
                return Ok(());
            }
            value.push(match if c == '\\' { characters.next() } else { None } {
                None => c,
                Some((_, 'n')) => '\n',
                Some((_, 't')) => '\t',
                Some((_, 'r')) => '\r',
                Some((_, plain @ ('\\' | '"' | '\''))) => plain,
                Some((_, other)) => {
                    self.offset += at;
                    let message = format!("unknown escape `\\{other}`; a backslash is written `\\\\`");
                    return self.fail(1 + other.len_utf8(), message);
                }
            });
        }
        self.fail(1, "this string is not closed on its line")
    }
}

fn word_length(text: &str) -> usize {
    text.find(|c| !characters::continues_name(c) && c != '\'').unwrap_or(text.len())
}

pub fn dump(lexicon: &'static Lexicon, text: &str) -> String {
    let (tokens, outcome) = scan(lexicon, FileId::default(), text, 1);
    let line = |token: &Token| {
        let (kind, text) = match (&token.kind, &outcome) {
            (Kind::Name, _) => ("name", token.text),
            (Kind::Keyword, _) => ("keyword", token.text),
            (Kind::Symbol, _) => ("symbol", token.text),
            (Kind::Literal(_), _) => ("literal", token.text),
            (Kind::End, Ok(())) => ("end", ""),
            (Kind::End, Err(error)) => ("error", &*error.message),
        };
        format!("{:<8}{kind:<10}{text}", format!("{}:{} ", token.line, token.column)).trim_end().to_owned()
            + "\n"
    };
    tokens.iter().map(line).collect()
}

pub fn highlight(lexicon: &'static Lexicon, text: &str) -> Vec<(Range<usize>, Highlight)> {
    let marked =
        scan(lexicon, FileId::default(), text, 1).0.into_iter().filter_map(|token| match token.kind {
            Kind::Keyword => Some((token.span.range(), Highlight::Keyword)),
            Kind::Literal(Literal::Text(_)) => Some((token.span.range(), Highlight::Text)),
            Kind::Literal(_) => Some((token.span.range(), Highlight::Constant)),
            _ => None,
        });
    marked.collect()
}
