//! Recognises the round of a sum of floats, which takes `(a, b, c, d)` to `(b, c, d, a + term)`, and that of
//! several such sums whose states make a tuple.

use crate::high::{Binary, Block, Exit, Op, Operand, Statement, VarId};

/// As many as `sum` keeps.
pub const PARTIAL_SUMS: usize = 4;

/// The term of each sum, and the statements that make them.
pub fn terms(block: &Block, state: VarId) -> Option<(Vec<Operand>, Vec<&Statement>)> {
    let Exit::Break(_, next) = block.body.exit else { return None };
    let statements = &block.body.statements;
    let mut sums = Sums { statements, terms: Vec::new(), stateful: Vec::new() };
    sums.follow(state.into(), next)?;
    let Sums { terms, stateful, .. } = sums;
    let others = Vec::from_iter(statements.iter().filter(|each| !stateful.contains(&each.result.into())));
    let mut reads_state = terms.iter().any(|term| stateful.contains(term));
    others.iter().for_each(|each| each.each_operand(|operand| reads_state |= stateful.contains(operand)));
    (!reads_state).then_some((terms, others))
}

struct Sums<'a> {
    statements: &'a [Statement],
    terms: Vec<Operand>,
    /// The parts of the state, and what is computed from them.
    stateful: Vec<Operand>,
}

impl<'a> Sums<'a> {
    fn definition(&self, value: Operand) -> Option<&'a Op> {
        self.statements.iter().find(|each| value == each.result.into()).map(|each| &each.op)
    }

    fn item(&self, whole: Operand, place: u32) -> Option<Operand> {
        let reads =
            |each: &&Statement| matches!(each.op, Op::Item(tuple, at) if (tuple, at) == (whole, place));
        self.statements.iter().find(reads).map(|each| each.result.into())
    }

    fn follow(&mut self, state: Operand, next: Operand) -> Option<()> {
        let Op::Tuple(items) = self.definition(next)? else { return None };
        let parts: Vec<_> =
            (0..items.len() as u32).map(|place| self.item(state, place)).collect::<Option<_>>()?;
        self.stateful.extend([state, next]);
        if let (&[a, b, c, d], &[.., total]) = (&parts[..], &items[..])
            && let Some(&Op::Binary(Binary::FloatAdd, first, term)) = self.definition(total)
            && (first, &items[..3]) == (a, &[b, c, d])
        {
            self.stateful.extend([a, b, c, d, total]);
            self.terms.push(term);
            return Some(());
        }
        parts.into_iter().zip(items).try_for_each(|(part, &item)| self.follow(part, item))
    }
}
