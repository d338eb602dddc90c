//! Small programs in the shapes that the front end emits, checked by reading the optimised IR.

use std::mem;

use super::optimise;
use crate::high::Operand::{Bool, Int, Unit};
use crate::high::*;
use crate::table::{Id, Table};

const INT: TypeId = TypeId::INT;

struct Writer {
    types: Types,
    functions: Table<FuncId, Function>,
    code: Builder,
    ints: TypeId,
    site: Operand,
}

impl Writer {
    fn function<const N: usize>(
        &mut self,
        name: &str,
        (parameters, result): ([TypeId; N], TypeId),
        body: impl FnOnce(&mut Self, [Operand; N]) -> Exit,
    ) -> FuncId {
        let outer = mem::take(&mut self.code);
        let parameters = parameters.map(|ty| self.code.parameter(ty));
        let exit = body(self, parameters);
        self.functions.push(mem::replace(&mut self.code, outer).finish(
            name.into(),
            Identity::Named,
            result,
            exit,
        ))
    }

    fn body(&mut self, body: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = self.code.open();
        let exit = body(self);
        self.code.close(outer, exit)
    }

    fn block(&mut self, value: impl FnOnce(&mut Self) -> Operand) -> Block {
        let label = self.code.label();
        Block { label, body: self.body(|w| Exit::Break(label, value(w))) }
    }

    fn choose(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Operand,
        other: Operand,
    ) -> Operand {
        let Block { label, body } = self.block(then);
        let otherwise = self.body(|_| Exit::Break(label, other)).into();
        let body = self.body(|_| Exit::If { condition, then: body.into(), otherwise });
        self.code.push(self.code.type_of(other), Op::Scope(Block { label, body }))
    }

    fn checked(&mut self, op: Checked, left: Operand, right: Operand) -> Operand {
        self.code.push(INT, Op::Checked { op, left, right, site: self.site })
    }

    fn less(&mut self, left: Operand, right: Operand) -> Operand {
        self.code.push(TypeId::BOOL, Op::Binary(Binary::Compare(Comparison::Less), left, right))
    }

    fn call(&mut self, function: FuncId, arguments: Vec<Operand>) -> Operand {
        let call = Call { callee: Callee::Function(function), arguments, site: None };
        self.code.push(self.functions[function].result, Op::Call(call))
    }

    fn input(&mut self) -> Operand {
        self.code.push(INT, Op::Primitive(Primitive::ArgumentCount, Vec::new()))
    }

    fn print(&mut self, value: Operand) {
        let empty = self.code.push(TypeId::WRITER, Op::Primitive(Primitive::WriterNew, Vec::new()));
        let line = self.code.push(TypeId::WRITER, Op::Primitive(Primitive::WriteInt, vec![empty, value]));
        self.code.push(TypeId::UNIT, Op::Primitive(Primitive::PrintLine, vec![line]));
    }

    fn range(&mut self, end: Operand) -> Operand {
        let arguments = vec![Int(1), end, Int(1), Bool(true), self.site];
        let count = self.code.push(INT, Op::Primitive(Primitive::IntRangeCount, arguments));
        self.code.push(self.ints, Op::Range { first: Int(1), step: Int(1), count })
    }

    fn element(&mut self, list: Operand, index: VarId) -> Operand {
        self.code.push(INT, Op::Element { list, index: Operand::Var(index) })
    }

    fn fold(
        &mut self,
        list: Operand,
        initial: Operand,
        step: impl FnOnce(&mut Self, Operand, Operand) -> Operand,
    ) -> Operand {
        let ty = self.code.type_of(initial);
        let (index, state) = (self.code.variable(INT), self.code.variable(ty));
        let count = self.code.push(INT, Op::Length(list));
        let block = self.block(|w| {
            let item = w.element(list, index);
            step(w, Operand::Var(state), item)
        });
        self.code.push(ty, Op::For { count, index, state, initial, block })
    }

    fn sum(&mut self, list: Operand) -> Operand {
        let sum = self.function("sum", ([self.ints], INT), |w, [list]| {
            Exit::Return(w.fold(list, Int(0), |w, total, item| w.checked(Checked::Add, total, item)))
        });
        self.call(sum, vec![list])
    }

    /// Passes `lambda` as a closure to a function `map`.
    fn map(&mut self, list: Operand, lambda: impl FnOnce(&mut Self, Operand) -> Operand) -> Operand {
        let ty = self.types.intern(Type::Closure { parameters: vec![INT], result: INT });
        let map = self.function("map", ([self.ints, ty], self.ints), |w, [list, closure]| {
            let (index, count) = (w.code.variable(INT), w.code.push(INT, Op::Length(list)));
            let block = w.block(|w| {
                let arguments = vec![w.element(list, index)];
                w.code.push(INT, Op::Call(Call { callee: Callee::Closure(closure), arguments, site: None }))
            });
            Exit::Return(w.code.push(w.ints, Op::Tabulate { count, index, block }))
        });
        let function = self.function("lambda", ([INT], INT), |w, [item]| Exit::Return(lambda(w, item)));
        let closure = self.code.push(ty, Op::Closure { function, captures: Vec::new() });
        self.call(map, vec![list, closure])
    }

    fn filter(&mut self, list: Operand, limit: Operand) -> Operand {
        let ty = self.types.intern(Type::Sink(INT));
        let sink = self.code.variable(ty);
        let block = self.block(|w| {
            w.fold(list, Operand::Var(sink), |w, sink, item| {
                let is_kept = w.less(item, limit);
                w.choose(is_kept, |w| w.code.push(ty, Op::Emit { sink, item }), sink)
            })
        });
        self.code.push(self.ints, Op::Build { sink, block })
    }
}

/// A program that prints what `main` makes of an unknown int.
fn program(main: impl FnOnce(&mut Writer, Operand) -> Operand) -> Program {
    let mut sites = Table::default();
    let site =
        Site { file: "test".into(), line: 1, column: 1, width: 1, excerpt: "".into(), excerpt_offset: 0 };
    let site = Operand::Site(sites.push(site));
    let mut types = Types::default();
    let ints = types.intern(Type::List(INT));
    let mut w = Writer { types, functions: Table::default(), code: Builder::default(), ints, site };
    let main = w.function("main", ([], TypeId::UNIT), |w, []| {
        let input = w.input();
        let result = main(w, input);
        w.print(result);
        Exit::Return(Unit)
    });
    Program {
        types: w.types,
        functions: w.functions,
        globals: Table::default(),
        sites,
        main,
        is_entry: false,
        exports: Vec::new(),
    }
}

/// Checks how often each word occurs in the IR.
#[track_caller]
fn expect(mut program: Program, optimised: bool, counts: &[(&str, usize)]) {
    optimise(&mut program, crate::Settings::portable(optimised), true);
    let text = program.to_string();
    for &(word, count) in counts {
        let found = text.split_whitespace().filter(|&each| each == word).count();
        assert_eq!(found, count, "the number of `{word}` in\n{text}");
    }
}

#[test]
fn a_pipeline_becomes_one_loop() {
    let pipeline = program(|w, n| {
        let mut list = w.range(n);
        for limit in [1000, 500] {
            list = w.filter(list, Int(limit));
            list = w.map(list, |w, x| w.checked(Checked::Multiply, x, x));
        }
        w.sum(list)
    });
    let gone = ["call", "closure", "range", "tabulate", "build", "element"].map(|word| (word, 0));
    expect(pipeline, true, &[&gone[..], &[("for", 1)]].concat());
}

#[test]
fn a_list_that_is_only_measured_is_counted() {
    let measured = program(|w, n| {
        let range = w.range(n);
        let list = w.filter(range, Int(7));
        w.code.push(INT, Op::Length(list))
    });
    expect(measured, true, &[("for", 1), ("build", 0)]);
}

#[test]
fn a_failure_stays_ahead_of_printing() {
    let with_producer = |op| {
        program(|w, n| {
            let range = w.range(n);
            let list = w.map(range, |w, x| w.checked(op, x, Int(3)));
            w.print(n);
            w.sum(list)
        })
    };
    // There is one for each version of the loop.
    expect(with_producer(Checked::Multiply), true, &[("tabulate", 2), ("checked_multiply", 1)]);
    expect(with_producer(Checked::Divide), true, &[("tabulate", 0)]);
}

#[test]
fn an_unread_failure_stays_but_its_list_goes() {
    let unread = program(|w, n| {
        let range = w.range(n);
        w.map(range, |w, x| w.checked(Checked::Multiply, x, x));
        n
    });
    expect(unread, true, &[("checked_multiply", 1), ("tabulate", 0)]);
}

#[test]
fn a_read_stays_ahead_of_an_update() {
    let updated = program(|w, n| {
        let range = w.range(n);
        let old = w.filter(range, Int(9));
        let halves = w.map(old, |w, x| w.checked(Checked::Divide, x, Int(2)));
        let new = w.code.push(w.ints, Op::Set { list: old, index: Int(0), item: n });
        let (a, b) = (w.sum(halves), w.sum(new));
        w.checked(Checked::Add, a, b)
    });
    expect(updated, true, &[("tabulate", 1)]);
}

#[test]
fn without_optimisation_tail_calls_loop_and_ranges_take_no_memory() {
    let promised = program(|w, n| {
        let itself = FuncId::new(w.functions.len());
        let climb = w.function("climb", ([INT, INT], INT), |w, [i, limit]| {
            let condition = w.less(i, limit);
            let then = w.body(|w| {
                let arguments = vec![w.checked(Checked::Add, i, Int(1)), limit];
                Exit::TailCall(Call { callee: Callee::Function(itself), arguments, site: None })
            });
            Exit::If { condition, then: then.into(), otherwise: w.body(|_| Exit::Return(i)).into() }
        });
        let range = w.function("range", ([INT], w.ints), |w, [end]| Exit::Return(w.range(end)));
        let end = w.call(climb, vec![Int(0), n]);
        let list = w.call(range, vec![end]);
        w.sum(list)
    });
    expect(promised, false, &[("tail_call", 0), ("loop", 1), ("range", 0), ("element", 0)]);
}

#[test]
fn the_verifier_finds_a_sink_that_is_dropped() {
    let dropped = program(|w, n| {
        let ty = w.types.intern(Type::Sink(INT));
        let sink = w.code.variable(ty);
        let block = w.block(|w| {
            w.code.push(ty, Op::Emit { sink: Operand::Var(sink), item: n });
            Operand::Var(sink)
        });
        w.code.push(w.ints, Op::Build { sink, block });
        n
    });
    let problem = verify(&dropped).unwrap_err();
    assert!(problem.starts_with("in main.f0: `break l0 v1`: the sink v1 is used twice"), "{problem}");
}
