//! Sends each operation of the upper IR to the code that lowers it.

use super::emit::Words;
use super::{Lowering, Source};
use crate::high::{self, Failure, Op, TypeId};
use crate::low::{self, Call, Callee, Operand, Routine, Service};

impl Lowering<'_, '_> {
    /// The words of the result, or `None` if control does not get past the operation.
    pub(super) fn op(&mut self, op: &Op, ty: TypeId, list_site: Option<high::Operand>) -> Option<Words> {
        let words = match *op {
            Op::Unary(op, a) => vec![self.unary(op, a)],
            Op::Binary(op, a, b) => vec![self.binary(op, a, b)],
            Op::Checked { op, left, right, site } => vec![self.checked(op, left, right, site)],
            Op::Exact(ref digits) => {
                let field = self.unit.exact(digits, ty);
                self.emit.load(Operand::NIL, Operand::Globals, &[field])
            }
            Op::Primitive(primitive, ref arguments) => self.primitive(primitive, arguments),

            Op::Check { condition, failure, ref values, site } => {
                self.check(condition, failure, values, site)
            }
            Op::Fail { message, site } => {
                let arguments = self.all_words(&[message, site]);
                self.emit.service(Service::FailText, arguments);
                return None;
            }
            Op::Absurd => return None,
            Op::Placeholder => self.unit.shapes.of(ty).unused_words(),
            Op::Trace(..) => unreachable!("the last pass of the upper IR replaces each trace"),

            Op::Tuple(ref items) => self.construct(ty, 0, items),
            Op::Item(tuple, index) => self.field(tuple, 0, index),
            Op::Construct { variant, ref fields } => self.construct(ty, variant, fields),
            Op::VariantOf(value) => vec![self.variant_of(value)],
            Op::Field { value, variant, index } => self.field(value, variant, index),

            Op::Closure { function, ref captures } => self.closure(function, captures),
            Op::Call(ref call) => {
                let (call, types) = (self.call(call), self.types(ty));
                self.emit.push(&types, low::Op::Call(call))
            }
            Op::FunctionName(closure) => self.function_name(closure),
            Op::Global(global) => {
                let (address, fields) = self.unit.global(global);
                self.emit.load(Operand::NIL, address, &fields)
            }
            Op::SetGlobal(global, value) => {
                let words = self.words(value);
                let (address, fields) = self.unit.global(global);
                if self.unit.sharing.reaches(global) {
                    self.emit.share(&words);
                }
                self.emit.store(Operand::NIL, address, &fields, &words);
                Vec::new()
            }

            Op::Delay(closure) => vec![self.delay(closure, ty)],
            Op::Force { lazy: value, site } | Op::Await { promise: value, site } => self.force(value, site),
            Op::Knot => vec![self.knot(ty)],
            Op::Tie { knot, value } => self.tie(knot, value),
            Op::Spawn(closure) => vec![self.spawn(Service::TaskSpawn, closure, ty)],
            Op::Fork { closure, ref globals } => {
                globals.iter().for_each(|&global| self.share_global(global));
                vec![self.spawn(Service::TaskFork, closure, ty)]
            }

            Op::Text(ref text) => self.unit.text(text),
            Op::List(ref items) => self.list_of(ty, items),
            Op::Reserve(room) => {
                let room = self.word(room);
                self.reserve(ty, room)
            }
            Op::Range { first, step, count } => self.range(ty, first, step, count, list_site),
            Op::Length(list) => vec![self.list(list).length],
            Op::Element { list, index } => self.element(list, index),
            Op::Slice { list, start, count } => self.slice(list, start, count),
            Op::Set { list, index, item } => self.set(list, index, item),
            Op::Prepend { item, list } => self.prepend(item, list),
            Op::Append { list, item } => self.append(list, item),
            Op::Concat(left, right) => self.concat(left, right),
            Op::Emit { sink, item } => self.emit_item(sink, item),

            Op::Scope(ref block) => self.block(block, ty, None)?,
            Op::Loop { ref parameters, ref initial, ref block } => {
                self.repeat(parameters, initial, block, ty)?
            }
            Op::For { count, index, state, initial, ref block } => {
                let (done, initial) =
                    self.fold_vectors(op).unwrap_or_else(|| (Operand::Int(0), self.words(initial)));
                let count = self.word(count);
                self.count_by(done, 1, count, initial, |this, position, words| {
                    this.bind(index, vec![position]);
                    this.bind(state, words);
                    this.block(block, ty, None)
                })
            }
            Op::Tabulate { count, index, ref block } => self
                .fill(ty, count, index, block, list_site)
                .unwrap_or_else(|| self.tabulate(ty, count, index, block, list_site)),
            Op::Build { sink, ref block } => self.build(ty, sink, block)?,
        };
        (ty != TypeId::NEVER).then_some(words)
    }

    pub(super) fn call(&mut self, call: &high::Call) -> Call {
        let mut arguments = self.all_words(&call.arguments);
        let callee = match call.callee {
            high::Callee::Function(function) => {
                Callee::Direct(self.unit.function(Source::Function(function)))
            }
            high::Callee::Closure(closure) => {
                let (code, environment) = self.closure_parts(closure);
                arguments.push(environment);
                Callee::Indirect(code)
            }
        };
        Call { callee, arguments, site: call.site.map(|site| self.unit.program.sites[site].clone().into()) }
    }

    fn check(
        &mut self,
        condition: high::Operand,
        failure: Failure,
        values: &[high::Operand],
        site: high::Operand,
    ) -> Words {
        let holds = self.word(condition);
        let fails = self.emit.not(holds);
        let mut arguments = [self.all_words(values), self.words(site)].concat();
        let service = match failure {
            Failure::Index => Service::FailIndex,
            Failure::Slice => Service::FailSlice,
            Failure::LengthsDiffer => Service::FailLengthsDiffer,
            Failure::WrongLength => Service::FailWrongLength,
            Failure::Depth => {
                arguments = vec![self.unit.recursion_at(site)];
                Service::FailStack
            }
        };
        self.emit.fail_if(fails, Routine::Service(service), arguments);
        Vec::new()
    }
}
