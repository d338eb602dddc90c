//! Changes a Vec3 program so that it still parses. Changes to bytes seldom get as far as the type checker.

use std::ops::Range;

use fastrand::Rng;

const ATTEMPTS: usize = 30;

/// Each `#` stands for the operand that is replaced, and each `§` for any of the program's.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "§", "§", "§", "§", "0", "1", "2.5", "1/2", "2i", "100000000000000000000", "true", "'c'", "\"s\"", "()", "[]",
    "None", "error(\"e\")", "[#]", "[#, §]", "(#, §)", "Some(#)", "{a = #, b = §}", "{# with a = §}", "#.a",
    "#[0]", "#[§]", "#[1..]", "#(§)", "#()", "§(#)", "#(§, §)", "(# + §)", "(# * §)", "(# / §)", "(# ^ §)",
    "(# % §)", "(# @ §)", "(# .* §)", "(# X §)", "(-#)", "(# == §)", "(# < §)", "(# :: §)", "(# ++ §)", "[#..§]",
    "(# : any)", "(# : float)", "(# : string)", "(# : [any])", "(# : [[int]])", "(# : [float; 2])", "${#}",
    "eval(#)", "await(#)", "((x) -> #)", "((x) -> x)(#)", "((x: a, y: a) -> x)(#, §)", "\"${#}\"",
    "(if true then # else §)", "[# for x in §]", "[x for x in # if §]", "(with x = # for y in § { § })",
    "(with x = # while false { § })", "{ let x = #; § }", "{ let rec x = #; x }", "{ let async x = #; x }",
    "{ let rec f = (x) -> if true then # else f(§); f }", "{ let (x, y) = #; y }",
    "(match # { x :: _ -> x, _ -> § })", "(match # { Some(x) -> x, None -> § })", "len(#)", "sum(#)", "map(#, §)",
    "sqrt(#)", "abs(#)", "transpose(#)", "differentiate(#)", "print(#)", "max(#, §)", "sort(#)",
];

/// Words, and brackets with what they hold and the word before them.
fn operands(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, c) in text.char_indices().chain([(text.len(), ' ')]) {
        if c.is_alphanumeric() || c == '_' {
            word.get_or_insert(at);
            continue;
        }
        found.extend(word.map(|start| start..at));
        match c {
            '(' | '[' | '{' => open.push(word.unwrap_or(at)),
            ')' | ']' | '}' => found.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
        word = None;
    }
    found
}

fn changed(text: &str, operands: &[Range<usize>], rng: &mut Rng) -> Option<String> {
    if rng.u8(..8) == 0 {
        let mut lines = Vec::from_iter(text.lines());
        let (from, to) = (rng.choice(0..lines.len())?, rng.choice(0..lines.len())?);
        if rng.bool() {
            drop(lines.drain(from..=from))
        } else {
            lines.insert(to, lines[from])
        }
        return Some(lines.join("\n"));
    }
    let place = rng.choice(operands)?;
    let mut result = text[..place.start].to_owned();
    for c in rng.choice(FORMS)?.chars() {
        match c {
            '#' => result += &text[place.clone()],
            '§' => result += &text[rng.choice(operands)?.clone()],
            _ => result.push(c),
        }
    }
    Some(result + &text[place.end..])
}

pub fn mutate(text: &str, max_size: usize, seed: u32) -> Option<String> {
    let (operands, mut rng) = (operands(text), Rng::with_seed(seed.into()));
    let parses = |text: &str| !crate::parse(text).diagnostics.iter().any(|each| each.is_error());
    let mut attempts = (0..ATTEMPTS).filter_map(|_| changed(text, &operands, &mut rng));
    crate::on_large_stack(|| attempts.find(|text| text.len() <= max_size && parses(text)))
}
