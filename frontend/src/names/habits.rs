//! Hints for an unknown name that is another language's keyword, or was pasted from a typeset formula.

use unicode_normalization::UnicodeNormalization;

const EARLY_END: &str = "a loop cannot be left: stop it with `while`, or skip items with `if`";

const FOREIGN_WORDS: &[(&str, &str)] = &[
    ("return", "the value of a function is its last expression; leave out `return`"),
    ("break", EARLY_END),
    ("continue", EARLY_END),
    ("end", "the last element is `last(xs)`, and a block goes in braces: `{ … }`"),
    ("elif", "write `else if`"),
    ("elseif", "write `else if`"),
    ("pass", "the empty value is `()`"),
    ("nothing", "the empty value is `()`, and a missing one `None`"),
    ("np", "lists are vectors and matrices already, and `sqrt` and the like need no prefix"),
    ("ones", "write `fill(n, 1)`"),
    ("size", "the length of a list is `len(xs)`"),
    ("numel", "the length of a list is `len(xs)`"),
    ("rand", "write `randomF(1.0)`"),
];

/// `written` with plain letters for styled ones, and its accents composed.
pub fn plain_letters(written: &str) -> String {
    written.nfkc().collect()
}

/// `known` are the names in scope, and `modules` those of the standard library.
pub fn hint<'a>(written: &str, known: &[&str], mut modules: impl Iterator<Item = &'a str>) -> Option<String> {
    if let Some((_, help)) = FOREIGN_WORDS.iter().find(|(word, _)| *word == written) {
        return Some((*help).to_owned());
    }
    if modules.any(|module| module == written) {
        return Some(format!(
            "after `import {written}` its names need no prefix; for one, write `let {written} = import {written}`"
        ));
    }
    let base = written.trim_end_matches(['ⁿ', 'ⁱ', 'ʲ', 'ᵏ', 'ᵐ', 'ˣ', 'ʸ', 'ᵗ', 'ᵀ']);
    match &*plain_letters(&written[base.len()..]) {
        "" => {}
        "T" => return Some(format!("write `transpose({base})`")),
        exponent => return Some(format!("write a power with `^`: `{base}^{exponent}`")),
    }
    let plain = plain_letters(written);
    let twin = known
        .iter()
        .filter(|name| if name.is_ascii() { **name == plain } else { plain_letters(name) == plain });
    twin.min()
        .map(|twin| format!("it looks like `{twin}`, but is made of other characters: type the two alike"))
}
