//! Orders moves that are meant to happen all at once.

use rustc_hash::FxHashMap;

/// Moves, each to a register from a register, that one after the other have the effect of `moves`.
/// No two of those have one destination, and none touches `spare`.
pub fn sequence(moves: &[(i32, i32)], spare: i32) -> Vec<(i32, i32)> {
    let moves = moves.iter().copied().filter(|(to, from)| to != from);
    let mut sources: FxHashMap<i32, i32> = moves.clone().collect();
    let mut readers: FxHashMap<i32, usize> = FxHashMap::default();
    moves.clone().for_each(|(_, from)| *readers.entry(from).or_default() += 1);

    let mut sequence = Vec::new();
    for (mut to, _) in moves.clone() {
        while readers.get(&to).is_none_or(|&count| count == 0)
            && let Some(from) = sources.remove(&to)
        {
            sequence.push((to, from));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }
    // Only cycles are left.
    for (first, _) in moves {
        if sources.contains_key(&first) {
            sequence.push((spare, first));
        }
        let mut to = first;
        while let Some(from) = sources.remove(&to) {
            sequence.push((to, if from == first { spare } else { from }));
            to = from;
        }
    }
    sequence
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_assignment_of_five_registers_keeps_its_meaning() {
        for code in 0..5_i32.pow(5) {
            let moves: Vec<_> = (0..5).map(|to| (to, code / 5_i32.pow(to as u32) % 5)).collect();
            let mut registers = [0, 1, 2, 3, 4, -1];
            for (to, from) in super::sequence(&moves, 5) {
                registers[to as usize] = registers[from as usize];
            }
            assert!(moves.iter().all(|&(to, from)| registers[to as usize] == from), "{moves:?}");
        }
    }
}
