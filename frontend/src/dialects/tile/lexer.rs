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
    habits: &[
        ("if", "a choice is written `switch { case condition => a  else => b }`"),
        ("for", "a selector takes the place of a loop: `{ x * 2 } : (x in 1..5)`"),
        ("return", "the value of a proc is its last expression; leave out `return`"),
    ],
};
