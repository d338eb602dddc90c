//! The tile language's words and symbols.

use crate::dialects::scanner::Lexicon;

pub const LEXICON: Lexicon = Lexicon {
    comment: "//",
    keywords: &["case", "else", "in", "proc", "switch"],
    truths: ["false", "true"],
    symbols: &[
        "(", ")", "[", "]", "{", "}", ",", ";", ":", "=", "=>", "~=", "..", "$", "||", "&&", "!", "|", "^",
        "&", "~", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%",
    ],
    quotes: "",
    continuations: &[],
};
