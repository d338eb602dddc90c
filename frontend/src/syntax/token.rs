//! What the lexer hands to the parser.

use std::ops::Range;

use super::ast::Literal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name,
    Keyword(Keyword),
    /// A number, a character, or a string with no `${ }`. The value is in [`Tokens::literals`].
    Literal(u32),
    /// A whole run of symbols, such as `*-` in `2*-3`.
    Symbols,
    Open(Bracket),
    Close(Bracket),
    Comma,
    Semicolon,
    /// Text that the lexer has reported, so that the parser must not.
    Error,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// The quotes of a string with `${ }` in it. Between them are text literals and splices.
    Quote,
    /// `${ }` in a string.
    Splice,
}

impl Bracket {
    pub const COUNT: usize = 5;

    pub fn opener(self) -> &'static str {
        match self {
            Bracket::Round => "(",
            Bracket::Square => "[",
            Bracket::Curly => "{",
            Bracket::Quote => "\"",
            Bracket::Splice => "${",
        }
    }

    pub fn closer(self) -> &'static str {
        match self {
            Bracket::Round => ")",
            Bracket::Square => "]",
            Bracket::Curly | Bracket::Splice => "}",
            Bracket::Quote => "\"",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    And,
    Assert,
    Async,
    Else,
    Export,
    False,
    For,
    If,
    Import,
    In,
    Infix,
    Infixl,
    Infixr,
    Let,
    Match,
    Or,
    Rec,
    Then,
    True,
    Type,
    While,
    With,
}

/// Gives each keyword's spelling once, for both the lexer and the list of them all.
macro_rules! spellings {
    ($($word:literal => $keyword:ident,)*) => {
        pub const SPELLINGS: &[&str] = &[$($word),*];

        pub fn from_word(word: &str) -> Option<Keyword> {
            match word {
                $($word => Some(Keyword::$keyword),)*
                _ => None,
            }
        }
    };
}

impl Keyword {
    spellings! {
        "and" => And,
        "assert" => Assert,
        "async" => Async,
        "else" => Else,
        "export" => Export,
        "false" => False,
        "for" => For,
        "if" => If,
        "import" => Import,
        "in" => In,
        "infix" => Infix,
        "infixl" => Infixl,
        "infixr" => Infixr,
        "let" => Let,
        "match" => Match,
        "or" => Or,
        "rec" => Rec,
        "then" => Then,
        "true" => True,
        "type" => Type,
        "while" => While,
        "with" => With,
    }

    /// Whether the word starts a statement and never an expression.
    pub fn is_declaration(self) -> bool {
        use Keyword::*;
        matches!(self, Let | Type | Assert | Import | Infix | Infixl | Infixr)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
    /// No token comes before this one on its line.
    pub starts_line: bool,
    /// Where the first token of this line starts, in bytes from the margin.
    pub indent: u32,
    /// The index of the bracket that pairs with this one.
    pub partner: Option<u32>,
}

impl Token {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Default)]
pub struct Tokens {
    /// The last is always [`TokenKind::End`]. Brackets that have partners nest properly.
    pub list: Vec<Token>,
    pub literals: Vec<Literal>,
    /// The text of each `///` line, after the index of the token that follows it.
    pub docs: Vec<(usize, Range<usize>)>,
}
