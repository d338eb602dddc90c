//! Ways to reach the operands and nested bodies of the IR without naming each operation.

use super::{Block, Body, Call, Callee, Exit, Op, Operand};

/// One definition for the shared and the mutable walk, so that the two cannot drift apart.
macro_rules! walks {
    ($operands:ident, $block:ident, $bodies:ident, $($mutable:ident)?) => {
        impl Call {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                if let Callee::Closure(closure) = &$($mutable)? self.callee {
                    visit(closure);
                }
                for argument in &$($mutable)? self.arguments {
                    visit(argument);
                }
            }
        }

        impl Op {
            /// Visits the operands of the operation itself, not those of its block.
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Op::Exact(_) | Op::Absurd | Op::Global(_) | Op::Text(_) => {}
                    Op::Scope(_) | Op::Build { .. } => {}
                    Op::Unary(_, a)
                    | Op::Item(a, _)
                    | Op::VariantOf(a)
                    | Op::Field { value: a, .. }
                    | Op::FunctionName(a)
                    | Op::SetGlobal(_, a)
                    | Op::Length(a)
                    | Op::Tabulate { count: a, .. } => visit(a),
                    Op::Binary(_, a, b)
                    | Op::Fail { message: a, site: b }
                    | Op::Element { list: a, index: b }
                    | Op::Prepend { item: a, list: b }
                    | Op::Append { list: a, item: b }
                    | Op::Concat(a, b)
                    | Op::For { count: a, initial: b, .. }
                    | Op::Emit { sink: a, item: b } => [a, b].into_iter().for_each(visit),
                    Op::Checked { left: a, right: b, site: c, .. }
                    | Op::Range { first: a, step: b, count: c }
                    | Op::Slice { list: a, start: b, count: c }
                    | Op::Set { list: a, index: b, item: c } => [a, b, c].into_iter().for_each(visit),
                    Op::Primitive(_, operands)
                    | Op::Tuple(operands)
                    | Op::Construct { fields: operands, .. }
                    | Op::Closure { captures: operands, .. }
                    | Op::List(operands)
                    | Op::Loop { initial: operands, .. } => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    Op::Check { condition, values, site, .. } => {
                        [condition].into_iter().chain(values).chain([site]).for_each(visit)
                    }
                    Op::Call(call) => call.$operands(visit),
                }
            }

            pub fn $block(&$($mutable)? self) -> Option<&$($mutable)? Block> {
                match self {
                    Op::Scope(block)
                    | Op::Loop { block, .. }
                    | Op::For { block, .. }
                    | Op::Tabulate { block, .. }
                    | Op::Build { block, .. } => Some(block),
                    _ => None,
                }
            }
        }

        impl Exit {
            /// Visits the operands of the exit itself, not those of its branches.
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Exit::Return(a) | Exit::Break(_, a) | Exit::If { condition: a, .. } => visit(a),
                    Exit::TailCall(call) => call.$operands(visit),
                    Exit::Continue(_, operands) => {
                        for operand in operands {
                            visit(operand);
                        }
                    }
                    Exit::Unreachable => {}
                }
            }
        }

        impl Body {
            /// Visits this body and then every body inside it.
            pub fn $bodies(&$($mutable)? self, visit: &mut impl FnMut(&$($mutable)? Body)) {
                visit(self);
                for statement in &$($mutable)? self.statements {
                    if let Some(block) = statement.op.$block() {
                        block.body.$bodies(visit);
                    }
                }
                if let Exit::If { then, otherwise, .. } = &$($mutable)? self.exit {
                    then.$bodies(visit);
                    otherwise.$bodies(visit);
                }
            }
        }
    };
}

walks!(operands, block, bodies,);
walks!(operands_mut, block_mut, bodies_mut, mut);
