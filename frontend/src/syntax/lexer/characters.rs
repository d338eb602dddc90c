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
    c.is_whitespace() || is_invisible(c)
}

/// A soft hyphen, spaces of no width, and marks of direction. Those that reorder a line are not among them.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{2061}' | '\u{feff}')
}

pub fn is_typographic_quote(c: char) -> bool {
    matches!(c, '“' | '”' | '„' | '‘' | '’' | '‚' | '«' | '»' | '＂')
}

pub fn is_raised_or_lowered(c: char) -> bool {
    SUPERSCRIPTS.contains(c) || SUBSCRIPTS.contains(c)
}

/// The plain digits of the superscript that `text` starts with.
pub fn exponent(text: &str) -> Option<String> {
    plain_digits(text, SUPERSCRIPTS)
}

fn plain_digits(text: &str, digits: &str) -> Option<String> {
    let plain = text.chars().map_while(|c| "0123456789-".chars().nth(digits.chars().position(|d| d == c)?));
    Some(String::from_iter(plain.take(30))).filter(|plain| !plain.is_empty())
}

/// What to type in Vec3 in place of the typeset characters in `text`.
pub fn lookalike_help(text: &str) -> Option<String> {
    if let Some(exponent) = exponent(text) {
        return Some(format!("write a power with `^`: `^{exponent}`"));
    }
    if let Some(index) = plain_digits(text, SUBSCRIPTS) {
        return Some(format!("write `_{index}` in a name, or `[{index}]` for an element of a list"));
    }
    let to_type = |c| replacement(c).map(str::to_owned).or_else(|| Some(format!("`{}`", plain_form(c)?)));
    text.chars().find_map(|c| Some(format!("in place of `{c}`, type {}", to_type(c)?)))
}

/// The ASCII that a typeset or full-width character stands for.
pub fn plain_form(c: char) -> Option<String> {
    let plain = match c {
        '−' | '–' | '—' | '‐' | '‑' | '‒' => "-",
        '×' | '·' | '⋅' | '∙' | '•' | '∗' | '\u{2062}' => "*",
        '÷' | '∕' | '⁄' => "/",
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "!=",
        '≡' => "==",
        '→' | '↦' | '⇒' | '⟶' => "->",
        '∧' => "&&",
        '∨' => "||",
        '¬' => "!",
        '∈' => "in",
        '…' => "..",
        '\u{37e}' => ";",
        '∶' => ":",
        '！'..='～' => return char::from_u32(c as u32 - '！' as u32 + '!' as u32).map(String::from),
        _ => return None,
    };
    Some(plain.to_owned())
}

/// What Vec3 has for a character, where there is more to say than its plain form.
fn replacement(c: char) -> Option<&'static str> {
    Some(match c {
        '−' | '–' | '—' | '‐' | '‑' => "the minus sign `-`",
        '×' => "`*`, or `X` for a cross product",
        '·' | '⋅' | '∙' | '•' => "`*`, or `.*` for a dot product",
        '√' => "`sqrt(x)`",
        '∛' => "`cubeRoot(x)`",
        '∞' => "`INF`",
        '∑' => "`sum(xs)`",
        '∏' => "`product(xs)`",
        '∫' => "`integrate(f)`",
        '′' | '∂' => "`differentiate(f)`",
        '⌊' | '⌋' => "`floor(x)`",
        '⌈' | '⌉' => "`ceil(x)`",
        '°' => "`* PI / 180`",
        '½' => "`1/2`",
        '⅓' => "`1/3`",
        '⅔' => "`2/3`",
        '¼' => "`1/4`",
        '¾' => "`3/4`",
        _ => return None,
    })
}
