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
    habits: &[
        ("then", "a conditional is written `a if condition else b`"),
        ("where", "local definitions follow `with`"),
        ("data", "a data type is declared with `newtype`"),
        ("case", "a match is written `match x on`, with a line for each `pattern -> value`"),
        ("\\", "a function is written `lambda x -> x + 1`"),
        ("::", "types are inferred, and never written"),
        ("[", "a list is written `Cons 1 (Cons 2 Nil)`, after `import \"intlist.fky\"`"),
        ("&&", "write `and`"),
    ],
};
