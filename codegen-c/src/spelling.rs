//! How names, types and constants are written in C. All of the user's text passes through here.

use vec3_ir::low::Type;

/// Enough to know a name by.
const MAX_NAME_LENGTH: usize = 48;

/// An identifier that starts like `name`. `id` is a letter and a number: it makes the result unique,
/// and no keyword, macro or name of the runtime's ends that way.
pub fn identifier(name: &str, id: impl std::fmt::Debug) -> String {
    let mut stem = String::new();
    for c in name.chars().take(MAX_NAME_LENGTH) {
        match c {
            'a'..='z' | 'A'..='Z' => stem.push(c),
            '0'..='9' if !stem.is_empty() => stem.push(c),
            _ if !c.is_ascii() => stem += &format!("u{:04x}", u32::from(c)),
            _ if stem.is_empty() || stem.ends_with('_') => {}
            _ => stem.push('_'),
        }
    }
    let stem = stem.trim_end_matches('_');
    if stem.is_empty() { format!("{id:?}") } else { format!("{stem}_{id:?}") }
}

pub fn string(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            // A question mark could start a trigraph.
            b'"' | b'\\' | b'?' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            _ if bytes.get(index + 1).is_some_and(u8::is_ascii_digit) => text += &format!("\\{byte:03o}"),
            _ => text += &format!("\\{byte:o}"),
        }
    }
    text + "\""
}

pub fn int(n: i64) -> String {
    match n {
        i64::MIN => "INT64_MIN".to_owned(),
        i64::MAX => "INT64_MAX".to_owned(),
        _ => n.to_string(),
    }
}

pub fn float(x: f64) -> String {
    let sign = if x.is_sign_negative() { "-" } else { "" };
    match x {
        _ if x.is_nan() => format!("{sign}__builtin_nan(\"\")"),
        _ if x.is_infinite() => format!("{sign}__builtin_inf()"),
        _ => format!("{x:?}"),
    }
}

pub fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Int => "int64_t",
        Type::Float => "double",
        Type::Ref => "vec3_ref",
        Type::Floats(2) => "vec3_f64x2",
        Type::Floats(4) => "vec3_f64x4",
        Type::Floats(_) => "vec3_f64x8",
    }
}

/// The cell that holds a whole word of this type.
pub fn word_cell(ty: Type) -> &'static str {
    if ty == Type::Float { "f64" } else { "i64" }
}

pub fn return_type(first_result: Option<Type>) -> &'static str {
    first_result.map_or("void", type_name)
}

pub fn parameter_list(parameters: impl IntoIterator<Item: Into<String>>) -> String {
    let parameters: Vec<String> = parameters.into_iter().map(Into::into).collect();
    if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") }
}
