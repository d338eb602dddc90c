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
};
