//! Lilac's words and symbols.

use crate::dialects::scanner::Lexicon;

pub const LEXICON: Lexicon = Lexicon {
    comment: "#",
    keywords: &["fn", "import", "in", "let"],
    truths: ["false", "true"],
    symbols: &[
        "(", ")", ":", ",", ";", "->", "?", "|", "||", "&&", "!", "=", "!=", "<", "<=", ">", ">=", "+", "-",
        "*", "/", "%",
    ],
    quotes: "\"'",
    continuations: &[],
    habits: &[
        ("=", "a single `=` compares, and a definition is written `name: value`"),
        (":", "a function is defined as `f: fn x -> x + 1`"),
        ("\\", "a function is written `fn x -> x + 1`"),
    ],
};
