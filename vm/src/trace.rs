//! Turns the calls in progress into a trace that a person can read.

use rustc_hash::FxHashMap;
use vec3_runtime::Frame;

use crate::bytecode::{Origin, Role};

/// How often one place is listed before its further calls are only counted.
const MAX_REPEATS: usize = 3;

/// `calls` gives the address of each frame's instruction, innermost first, and `locate` gives the
/// function and the index of one. There may be many millions, but few are different.
pub fn summarise<'a>(
    calls: impl Iterator<Item = usize>,
    locate: impl Fn(usize) -> (&'a Origin, usize),
) -> Vec<Frame> {
    let mut trace = Vec::new();
    let mut exhausted = rustc_hash::FxHashSet::default();
    // The optimiser copies calls, so several addresses can have one place.
    let mut listed = FxHashMap::default();
    for address in calls {
        if !exhausted.contains(&address) {
            let (origin, index) = locate(address);
            if origin.role == Role::Entry || origin.name.starts_with(vec3_ir::HIDDEN) {
                continue;
            }
            let (function, place) =
                ((origin.role == Role::Function).then_some(&origin.name), origin.place(index));
            let count = listed.entry((function, place)).or_insert(0);
            if *count < MAX_REPEATS {
                *count += 1;
                let (function, place) = (function.map(ToString::to_string), place.map(ToString::to_string));
                trace.push(Frame::Call { function, place });
                continue;
            }
            exhausted.insert(address);
        }
        match trace.last_mut() {
            Some(Frame::Repeats(count)) => *count += 1,
            _ => trace.push(Frame::Repeats(1)),
        }
    }
    if let [Frame::Call { function: None, .. }] = trace[..] {
        // The message has said all there is.
        trace.clear();
    }
    trace
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each address is a function of its own. A line is its name, or the number of repeats.
    fn lines(calls: impl Iterator<Item = usize>) -> String {
        let origins =
            [("entry", Role::Entry), ("main", Role::TopLevel), ("f", Role::Function), ("g", Role::Function)]
                .map(|(name, role)| Origin { name: name.into(), role, lines: Vec::new() });
        let lines = summarise(calls, |address| (&origins[address], 0)).into_iter().map(|frame| match frame {
            Frame::Call { function, .. } => function.unwrap_or("top".into()),
            Frame::Repeats(count) => count.to_string(),
        });
        lines.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn only_recursion_is_left_out() {
        assert_eq!(lines([3, 2, 1, 0].into_iter()), "g f top");
        assert_eq!(lines([2, 3].into_iter().cycle().take(1000).chain([1, 0])), "f g f g f g 994 top");
        assert_eq!(lines([1, 0].into_iter()), "");
    }
}
