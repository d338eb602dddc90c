//! The names that C has taken.

/// The keywords of C and C++, and the types and macros of the standard headers.
const RESERVED: &str = include_str!("c_names/reserved.txt");
/// The functions and variables of the C library, as glibc has them.
const LIBRARY: &str = include_str!("c_names/library.txt");
/// The functions of `math.h` and `complex.h`, which come with each of [`PRECISIONS`].
const MATHEMATICS: &str = include_str!("c_names/mathematics.txt");
const PRECISIONS: [&str; 8] = ["", "f", "l", "f32", "f32x", "f64", "f64x", "f128"];

fn is_in(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|word| word == name)
}

fn is_identifier(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether it is a type or a macro of `stdint.h`, such as `uint8_t` or `INT64_MAX`.
fn is_of_stdint(name: &str) -> bool {
    let has_form = |starts: &[&str], ends: &[&str]| {
        starts.iter().any(|start| name.starts_with(start)) && ends.iter().any(|end| name.ends_with(end))
    };
    has_form(&["int", "uint"], &["_t"]) || has_form(&["INT", "UINT"], &["_MIN", "_MAX", "_WIDTH", "_C"])
}

/// Why nothing in a header can have this name.
fn reservation(name: &str) -> Option<&'static str> {
    Some(match name {
        _ if !is_identifier(name) => "a name in C has only ASCII letters, digits and `_`",
        _ if name.starts_with('_') => "the C library reserves the names that start with `_`",
        _ if name.to_ascii_lowercase().starts_with("vec3_") => {
            "the runtime reserves the names that start with `vec3_`"
        }
        _ if is_in(RESERVED, name) || is_of_stdint(name) => "C or C++ reserves that name",
        _ => return None,
    })
}

/// Why a function cannot have this name in C.
pub fn objection(name: &str) -> Option<&'static str> {
    let mut stems = PRECISIONS.iter().filter_map(|precision| name.strip_suffix(precision));
    let is_taken = is_in(LIBRARY, name) || stems.any(|stem| is_in(MATHEMATICS, stem));
    reservation(name).or(is_taken.then_some("it would clash with the C library, which has that name"))
}

pub fn suits_parameter(name: &str) -> bool {
    reservation(name).is_none()
}

pub fn alternative(name: &str) -> String {
    match name.trim_start_matches('_') {
        stem if is_identifier(stem) && !stem.is_empty() => format!("my_{stem}"),
        _ => "my_function".to_owned(),
    }
}
