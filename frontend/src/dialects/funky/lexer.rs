//! Funky's words and symbols.

use crate::dialects::scanner::Lexicon;

pub const LEXICON: Lexicon = Lexicon {
    comment: "#",
    keywords: &[
        "and",
        "else",
        "given",
        "if",
        "import",
        "in",
        "lambda",
        "leftassoc",
        "let",
        "match",
        "module",
        "newtype",
        "nonassoc",
        "on",
        "or",
        "rightassoc",
        "setfix",
        "with",
    ],
    truths: ["False", "True"],
    symbols: &[
        "(", ")", "{", "}", ";", "=", "->", "|", "~", "==", "!=", "<", "<=", ">", ">=", "**", "^", "+", "++",
        "-", "*", "/", "%",
    ],
    quotes: "\"'",
    continuations: &[
        "and", "else", "given", "if", "in", "on", "or", "with", ")", "}", "=", "->", "|", "~", "==", "!=",
        "<", "<=", ">", ">=", "**", "^", "+", "++", "*", "/", "%",
    ],
};
