//! Phrases that several kinds of message share.

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn wrong_argument_count(callee: &str, takes: &str, given: usize) -> String {
    format!("{callee} takes {takes}, but {given} {} given", if given == 1 { "was" } else { "were" })
}

/// The candidate that `written` is most likely a slip for.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = written.chars().count();
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    let lower = written.to_lowercase();
    let scored =
        candidates.into_iter().filter(|each| each.chars().count().abs_diff(length) <= allowed).map(|each| {
            (strsim::osa_distance(&lower, &each.to_lowercase()), strsim::osa_distance(written, each), each)
        });
    scored.filter(|&(distance, ..)| distance <= allowed).min().map(|(.., each)| each)
}

/// Whether `written` is `name`, or its American spelling.
pub fn is_spelling_of(written: &str, name: &str) -> bool {
    written == name || written == name.replace("our", "or")
}
