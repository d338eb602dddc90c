//! The classes of characters, and what to type for those pasted from typeset mathematics.

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// Unicode allows `·` in a name, but whoever writes `a·b` means a product.
pub fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) && c != '·'
}

/// What an operator is made of: ASCII symbols, and Unicode's arrows and mathematical operators.
pub fn is_symbol(c: char) -> bool {
    matches!(c,
        '+' | '-' | '*' | '/' | '%' | '^' | '<' | '>' | '=' | '!' | '&' | '|' | '?' | '@' | '~' | '.' | ':'
        | '$' | '\\' | '¬' | '±' | '·' | '×' | '÷'
        | '\u{2190}'..='\u{22ff}' | '\u{27f0}'..='\u{27ff}' | '\u{2900}'..='\u{297f}'
        | '\u{2a00}'..='\u{2aff}')
}

/// White space, with the invisible kinds that come along when text is pasted.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub fn is_raised_or_lowered(c: char) -> bool {
    SUPERSCRIPTS.contains(c) || SUBSCRIPTS.contains(c)
}

/// What to type in place of the typeset characters in `text`.
pub fn lookalike_help(text: &str) -> Option<String> {
    let plain = |digits: &str| -> Option<String> {
        text.chars().map(|c| "0123456789-".chars().nth(digits.chars().position(|d| d == c)?)).collect()
    };
    if let Some(exponent) = plain(SUPERSCRIPTS) {
        return Some(format!("write a power with `^`: `^{exponent}`"));
    }
    if let Some(index) = plain(SUBSCRIPTS) {
        return Some(format!("write `_{index}` in a name, or `[{index}]` for an element of a list"));
    }
    text.chars().find_map(|c| Some(format!("in place of `{c}`, type {}", replacement(c)?)))
}

fn replacement(c: char) -> Option<&'static str> {
    Some(match c {
        '−' | '–' | '—' | '‐' | '‑' => "the minus sign `-`",
        '×' => "`*`, or `X` for a cross product",
        '·' | '⋅' | '∙' | '•' => "`*`, or `.*` for a dot product",
        '∗' => "`*`",
        '÷' | '∕' | '⁄' => "`/`",
        '≤' | '⩽' => "`<=`",
        '≥' | '⩾' => "`>=`",
        '≠' => "`!=`",
        '≡' => "`==`",
        '→' | '↦' | '⇒' | '⟶' => "`->`",
        '∧' => "`&&`",
        '∨' => "`||`",
        '¬' => "`!`",
        '√' => "`sqrt(x)`",
        '∞' => "`INF`",
        '∑' => "`sum(xs)`",
        '∏' => "`product(xs)`",
        '∈' => "`in`",
        '…' => "`..`",
        '°' => "`* PI / 180`",
        '½' => "`1/2`",
        '¼' => "`1/4`",
        '¾' => "`3/4`",
        '（' => "`(`",
        '）' => "`)`",
        '，' => "`,`",
        '；' | '\u{37e}' => "`;`",
        '＝' => "`=`",
        _ => return None,
    })
}
