//! Chooses instructions for comparisons, and joins them with the branches and choices that use them.

use vec3_ir::high::Comparison;
use vec3_ir::low::{Binary, Operand, Type};

use super::select::{Selector, constant_last, int, plain};
use super::step::{Field, Plain};
use crate::bytecode::Opcode::{self, *};

/// How far negations and chains of `&&` or `||` are followed.
const MAX_DEPTH: usize = 8;

/// Whether `relation`, one of the opcodes that compare, gives `sense`.
#[derive(Clone, Copy)]
struct Test {
    relation: Opcode,
    left: Operand,
    right: Operand,
    sense: bool,
}

/// For each relation, the branch if it holds and the branch if it does not.
const BRANCHES: [(Opcode, Opcode, Opcode); 6] = [
    (Equal, IfEqual, IfNotEqual),
    (Less, IfLess, IfNotLess),
    (Below, IfBelow, IfNotBelow),
    (FloatEqual, IfFloatEqual, IfFloatNotEqual),
    (FloatLess, IfFloatLess, IfFloatNotLess),
    (FloatAtMost, IfFloatAtMost, IfFloatNotAtMost),
];
const BRANCHES_ON_CONSTANTS: [(Opcode, Opcode, Opcode); 3] =
    [(Equal, IfEqualK, IfNotEqualK), (Less, IfLessK, IfNotLessK), (Below, IfBelowK, IfNotBelowK)];

/// The branch that goes to its target just when this one does not.
pub fn opposite(branch: Opcode) -> Opcode {
    let pairs =
        BRANCHES.iter().chain(&BRANCHES_ON_CONSTANTS).flat_map(|&(_, yes, no)| [(yes, no), (no, yes)]);
    pairs.into_iter().find(|pair| pair.0 == branch).expect("a test is a branch").1
}

impl Selector<'_> {
    fn relate(&self, comparison: Comparison, left: Operand, right: Operand) -> Test {
        let test = |relation, (left, right), sense| Test { relation, left, right, sense };
        match (comparison, self.function.type_of(left) == Type::Float) {
            (Comparison::Equal, false) => test(Equal, constant_last(left, right), true),
            (Comparison::NotEqual, false) => test(Equal, constant_last(left, right), false),
            (Comparison::Less, false) => test(Less, (left, right), true),
            (Comparison::LessOrEqual, false) => test(Less, (right, left), false),
            (Comparison::Below, false) => test(Below, (left, right), true),
            (Comparison::Equal, true) => test(FloatEqual, (left, right), true),
            (Comparison::NotEqual, true) => test(FloatEqual, (left, right), false),
            (Comparison::Less | Comparison::Below, true) => test(FloatLess, (left, right), true),
            (Comparison::LessOrEqual, true) => test(FloatAtMost, (left, right), true),
        }
    }

    /// The same test, by the comparison within it if it only asks whether that gave 0.
    fn simplest(&self, mut test: Test) -> Test {
        for _ in 0..MAX_DEPTH {
            let (Equal, Operand::Int(0), Some((Binary::Compare(comparison), a, b))) =
                (test.relation, test.right, self.definition(test.left))
            else {
                break;
            };
            let inner = self.relate(comparison, a, b);
            test = Test { sense: inner.sense != test.sense, ..inner };
        }
        test
    }

    fn test(&self, condition: Operand, sense: bool) -> Test {
        self.simplest(Test { relation: Equal, left: condition, right: Operand::Int(0), sense: !sense })
    }

    pub fn comparison(&mut self, to: Field, comparison: Comparison, a: Operand, b: Operand) -> Plain {
        let Test { relation, left, right, sense } = self.simplest(self.relate(comparison, a, b));
        plain(relation, [to, self.read(left), self.read(right), Field::Small((!sense).into())])
    }

    pub fn choice(&mut self, to: Field, condition: Operand, yes: Operand, no: Operand) -> Plain {
        let Test { relation, left, right, sense } = self.test(condition, true);
        let (holds, fails) = if sense { (yes, no) } else { (no, yes) };
        match relation {
            Equal if right == Operand::Int(0) => self.on_registers(Select, to, &[fails, holds, left]),
            Equal => self.on_registers(SelectEqual, to, &[holds, fails, left, right]),
            Less => self.on_registers(SelectLess, to, &[holds, fails, left, right]),
            _ => self.on_registers(Select, to, &[yes, no, condition]),
        }
    }

    /// The two conditions of which either is enough to pass the test.
    fn alternatives(&self, test: Test) -> Option<(Operand, Operand)> {
        // `And` also masks bits, and is then zero even if neither side is.
        let is_bool = |operand| matches!(self.definition(operand), Some((Binary::Compare(_), ..)));
        match test {
            Test { relation: Equal, left, right: Operand::Int(0), sense: false } => {
                self.sole(Binary::Or, left)
            }
            Test { relation: Equal, left, right: Operand::Int(0), sense: true } => {
                self.sole(Binary::And, left).filter(|&(a, b)| is_bool(a) && is_bool(b))
            }
            _ => None,
        }
    }

    /// Whether it takes fewer instructions to branch on the condition's being false.
    pub fn is_conjunction(&self, condition: Operand) -> bool {
        self.alternatives(self.test(condition, false)).is_some()
    }

    /// Branches of which one is taken just if the condition is `sense`.
    pub fn tests(&mut self, condition: Operand, sense: bool) -> Vec<Plain> {
        let (mut pending, mut branches) = (vec![self.test(condition, sense)], Vec::new());
        while let Some(test) = pending.pop() {
            match self.alternatives(test).filter(|_| pending.len() < MAX_DEPTH) {
                Some((a, b)) => pending.extend([b, a].map(|side| self.test(side, !test.sense))),
                None => branches.push(self.branch(test)),
            }
        }
        branches
    }

    fn branch(&mut self, mut test: Test) -> Plain {
        // `k < x` is `not x < k + 1`.
        let greatest = if test.relation == Below { -1 } else { i64::MAX };
        if let (Less | Below, Operand::Int(k)) = (test.relation, test.left)
            && k != greatest
        {
            test =
                Test { left: test.right, right: Operand::Int(k.wrapping_add(1)), sense: !test.sense, ..test };
        }
        let left = self.read(test.left);
        let (rows, fields) = match test.right {
            Operand::Int(k) => (&BRANCHES_ON_CONSTANTS[..], [left, Field::Target, int(k)]),
            right => (&BRANCHES[..], [left, self.read(right), Field::Target]),
        };
        let &(_, yes, no) = rows.iter().find(|row| row.0 == test.relation).expect("a relation has branches");
        plain(if test.sense { yes } else { no }, fields)
    }
}
