//! Hints for what a reader brings from Python, MATLAB, Julia, C and the blackboard.
//!
//! These run only once parsing has failed, so a wrong guess never rejects a program.

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Literal;
use crate::syntax::lexer::lookalike_help;
use crate::syntax::token::{Bracket, Keyword, Token, TokenKind};

pub const IMMUTABLE: &str = "names never change: shadow one with a new `let`, or carry it in a `with` loop";
pub const SLICE_STEP: &str =
    "a slice has no step; use `reverse(xs)`, or `[xs[i] for i in range(a, b, step)]`";
const LAMBDA: &str = "a function is written `(x) -> x + 1`";
const RANGE: &str = "a range has square brackets of its own: `[1..n]`";

/// Source text short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(30) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// What to write for another language's operator.
pub fn foreign_operator(run: &str) -> Option<String> {
    let help = match run {
        "+=" | "-=" | "*=" | "/=" | "^=" | "%=" | "++=" => IMMUTABLE,
        ":=" | "<-" => "name a value with `let x = …`",
        "=>" => "the arrow of a function or a match arm is `->`",
        "~=" | "<>" | "!==" | "=/=" => "`!=` tests for inequality",
        "===" => "`==` tests for equality",
        "=<" => "write `<=`",
        "&" => "write `&&` or `and`",
        "~" => "negate a condition with `!`",
        ".^" | "./" | ".+" | ".-" => "`+ - * / ^` already work element by element, without the dot",
        "\\" => "solve a linear system with `solve(a, b)`; a function is written `(x) -> …`",
        "?" => "choose a value with `if condition then a else b`",
        "%%" => "the remainder is `%`, and a comment starts with `//`",
        _ => return lookalike_help(run),
    };
    Some(help.to_owned())
}

/// What to write for another language's keyword.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "fn" | "func" | "fun" => "define a function with `let f = (x) -> …`",
        "lambda" => LAMBDA,
        "var" | "const" | "val" | "local" | "global" | "auto" => "name a value with `let x = …`",
        "return" => "the value of a function is its last expression; leave out `return`",
        "elif" | "elseif" | "elsif" => "write `else if`",
        "from" | "using" | "use" | "include" | "open" => "bring in a module with `import list`",
        "switch" | "case" => "choose between cases with `match x { 0 -> a, _ -> b }`",
        "class" | "struct" | "enum" | "data" => "declare a type with `type Point = {x: float, y: float}`",
        "do" | "begin" | "end" => "a block goes in braces: `{ … }`",
        "try" => "an error ends the program; a function that may have no result gives an `Option`",
        "raise" | "throw" => "stop with `error(\"message\")`",
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    fn word_of(&self, token: &Token) -> Option<&'a str> {
        (token.kind == TokenKind::Name).then(|| self.text_of(token))
    }

    fn is_number(&self, token: &Token) -> bool {
        self.literal_of(token).is_some_and(|literal| !matches!(literal, Literal::Text(_) | Literal::Char(_)))
    }

    fn at_operand(&self) -> bool {
        matches!(self.kind(), TokenKind::Name | TokenKind::Literal(_) | TokenKind::Open(_))
    }

    /// The error for a statement of another language, which began at token `start` and stopped here.
    pub(super) fn foreign_statement(&self, start: usize) -> Option<Diagnostic> {
        let first = self.token_at(start);
        let word = self.word_of(first)?;
        let after_word = self.cursor.index == start + 1;
        if self.symbols().starts_with('=') && self.at_piece("=") && !self.at_foreign_operator() {
            let span = self.span_from(self.span_of(first));
            let (word, target) = (excerpt(word), excerpt(&self.text[span.range()]));
            let second = self.token_at(start + 1);
            return Some(match second.kind {
                TokenKind::Open(Bracket::Round) => Diagnostic::error(span, "a definition starts with `let`")
                    .help(format!(
                        "write `let {word} = {} -> …`",
                        target.strip_prefix(&word).unwrap_or("(x)").trim()
                    )),
                TokenKind::Open(Bracket::Square) => Diagnostic::error(span, "a list cannot be changed")
                    .help(format!("make a new one: `let {word} = set({word}, index, value)`")),
                _ if self.symbols_of(second) == "." => Diagnostic::error(span, "a record cannot be changed")
                    .help(format!("make a new one: `let {word} = {{{word} with field = value}}`")),
                _ if after_word || self.symbols_of(second) == ":" => {
                    Diagnostic::error(span, "a definition starts with `let`")
                        .help(format!("write `let {target} = …`"))
                }
                _ => Diagnostic::error(self.span(), "`=` does not compare")
                    .help("write `==` to test for equality"),
            });
        }
        if after_word && self.at(TokenKind::Comma) && self.symbols_of(self.ahead(2)) == "=" {
            let error = Diagnostic::error(self.span_of(first), "a definition starts with `let`");
            return Some(error.help("several names go in brackets: `let (a, b) = (1, 2)`"));
        }
        let help = foreign_word(word).filter(|_| after_word)?;
        Some(Diagnostic::error(self.span_of(first), format!("Vec3 has no `{word}`")).help(help))
    }

    fn at_foreign_operator(&self) -> bool {
        foreign_operator(self.symbols_of(self.token())).is_some()
    }

    /// A hint for the token that follows a complete operand and cannot.
    pub(super) fn habit(&self) -> Option<String> {
        let previous = self.previous().filter(|_| !self.after_break())?;
        let help = match self.kind() {
            TokenKind::Keyword(Keyword::For) => "a comprehension has square brackets: `[x^2 for x in xs]`",
            TokenKind::Keyword(Keyword::With) => "a record update has braces: `{r with a = 1}`",
            _ => return self.telling_habit().or_else(|| self.juxtaposition(previous)),
        };
        Some(help.to_owned())
    }

    /// The hints that are likely to be right whatever was expected.
    pub(super) fn telling_habit(&self) -> Option<String> {
        let previous = self.previous().filter(|_| !self.after_break())?;
        let (before, here) = (excerpt(self.text_of(previous)), excerpt(self.text_of(self.token())));
        let foreign =
            [self.token(), previous].into_iter().find_map(|token| foreign_word(self.word_of(token)?));
        let help = match (self.kind(), self.symbols()) {
            (TokenKind::Name, _) if self.is_number(previous) && self.touches_previous() => {
                return Some(match here.as_str() {
                    "j" | "im" => format!("an imaginary number ends in `i`: `{before}i`"),
                    _ => format!("a product needs `*`: `{before} * {here}`"),
                });
            }
            (TokenKind::Open(Bracket::Round), _) if self.is_number(previous) => {
                return Some(format!("a product needs `*`: `{before} * (…)`"));
            }
            (TokenKind::Literal(_), _)
                if self.is_number(previous) && here.len() == 3 && here.parse::<u16>().is_ok() =>
            {
                "digits are grouped with `_`: `1_000`"
            }
            (TokenKind::Symbols, _) if self.at_piece("->") => match self.word_of(previous) {
                Some(_) => {
                    return Some(format!("the parameters of a function need brackets: `({before}) -> …`"));
                }
                None => LAMBDA,
            },
            (TokenKind::Literal(_), _) if here.starts_with('.') && self.touches_previous() => {
                "take an item of a tuple or a list with square brackets: `t[0]`"
            }
            (_, "..") => RANGE,
            (_, "=") => "name a value with `let`, and test for equality with `==`",
            (_, "!") => "a factorial is `factorial(n)`, after `import math`",
            (_, "|") => "write `||` or `or`",
            (TokenKind::Keyword(Keyword::In), _) => {
                "a `let` needs no `in`; to search a list, write `anyAre(xs, (x) -> x == a)`"
            }
            (TokenKind::Name, _) if here == "mod" => "write `mod(a, b)` or `a % b`",
            (TokenKind::Name, _) if here == "is" => "compare with `==`",
            (TokenKind::Name, _) if here == "as" => "a cast is written `x : float`",
            _ if before == "not" => "`not` is a function: write `not(condition)` or `!condition`",
            _ => foreign?,
        };
        Some(help.to_owned())
    }

    /// Two operands with nothing between them.
    fn juxtaposition(&self, previous: &Token) -> Option<String> {
        if !self.at_operand() || self.at(TokenKind::Open(Bracket::Curly)) {
            return None;
        }
        Some(match self.word_of(previous).map(excerpt).as_deref() {
            Some("f") if self.touches_previous() => "any string can hold values: `\"x = ${x}\"`".to_owned(),
            Some(name) => format!("a call needs brackets, `{name}(…)`, and a product needs `*`"),
            None if self.is_number(previous) || previous.kind == TokenKind::Close(Bracket::Round) => {
                "an operator may be missing; a product needs `*`".to_owned()
            }
            None => return None,
        })
    }

    pub(super) fn habit_between_items(&self, bracket: Bracket) -> Option<String> {
        let help = match (bracket, self.kind()) {
            (Bracket::Square, TokenKind::Semicolon) => "a matrix is a list of rows: `[[1, 2], [3, 4]]`",
            (Bracket::Round, TokenKind::Semicolon) => "several statements go in braces: `{ a; b }`",
            (Bracket::Round, _) if self.symbols() == "=" => {
                "arguments have no names; test for equality with `==`"
            }
            (Bracket::Square, _) if self.symbols() == ".." => {
                "a range has two ends, `[1..n]`; for a step, write `range(start, end, step)`"
            }
            _ if self.at_operand()
                && (self.starts_line() || bracket == Bracket::Square && !self.touches_previous()) =>
            {
                "put a comma between the items"
            }
            _ => return self.habit(),
        };
        Some(help.to_owned())
    }

    /// A hint for a token that cannot start an operand.
    pub(super) fn habit_before_operand(&self) -> Option<String> {
        let before = self.previous().map_or("", |previous| self.text_of(previous));
        let help = match (self.kind(), self.symbols()) {
            _ if matches!(before, "++" | "--") => IMMUTABLE,
            _ if before == ".." && self.at_closer() => "a range needs both ends: `[1..n]`",
            (_, "|") => "an absolute value is `abs(x)`",
            (_, "@") if self.ahead(1).kind == TokenKind::Open(Bracket::Round) => LAMBDA,
            (_, "%") => "a comment starts with `//`",
            (_, "::") if before == "[" => SLICE_STEP,
            (_, ":") if before == "else" => "`else` takes no `:`",
            (TokenKind::Symbols, symbols) if self.operators.get(symbols).is_some() => {
                return Some(format!(
                    "`{symbols}` goes between two values; as a function it is `({symbols})`"
                ));
            }
            (TokenKind::Keyword(Keyword::Else | Keyword::Then), _)
                if self.cursor.index == self.item_start =>
            {
                "no `if` is open here; a branch of several statements goes in braces"
            }
            (TokenKind::Keyword(keyword), _) if keyword.is_declaration() && !self.at_dedent() => {
                "a statement inside an expression goes in braces: `{ let a = 1; a + 1 }`"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    fn at_dedent(&self) -> bool {
        self.after_break() && self.previous().is_some_and(|previous| self.token().indent <= previous.indent)
    }
}
