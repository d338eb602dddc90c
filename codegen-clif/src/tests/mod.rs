//! Runs programs written in the upper IR, for what a test in Vec3 cannot be sure to reach.

mod interpret;
mod random;
mod script;

use script::{Script, error, passes, program, site};
use vec3_ir::high::Checked::{Add, Divide, Multiply, Remainder, Subtract};
use vec3_ir::high::Comparison::{Equal, Less};
use vec3_ir::high::Operand::Int;
use vec3_ir::high::{Call, Callee, Exit, FuncId, Global, Identity, Op, Operand, Primitive, Type, TypeId};
use vec3_ir::low;
use vec3_runtime::{Scalar, evaluate};

const INT: TypeId = TypeId::INT;

fn fib(s: &mut Script) -> FuncId {
    s.function(&[INT], INT, |s, fib, p| {
        let small = s.compare(Less, p[0], Int(2));
        s.branch(
            small,
            |_| Exit::Return(p[0]),
            |s| {
                let [a, b] = [1, 2].map(|back| {
                    let n = s.int(Subtract, p[0], Int(back));
                    s.call(fib, &[n])
                });
                Exit::Return(s.int(Add, a, b))
            },
        )
    })
}

fn collatz_step(s: &mut Script, n: Operand) -> Operand {
    let parity = s.int(Remainder, n, Int(2));
    let even = s.compare(Equal, parity, Int(0));
    s.choose(
        INT,
        even,
        |s| s.int(Divide, n, Int(2)),
        |s| {
            let triple = s.int(Multiply, Int(3), n);
            s.int(Add, triple, Int(1))
        },
    )
}

fn big(s: &mut Script, n: Operand) -> Operand {
    s.primitive(Primitive::IntToBig, &[n])
}

fn expect_big(s: &mut Script, list: Operand, index: i64, expected: i64) {
    let item = s.element(list, Int(index));
    let item = s.primitive(Primitive::BigToInt, &[item, site()]);
    s.expect(item, expected);
}

#[test]
fn tree_recursion() {
    passes(|s| {
        let fib = fib(s);
        let result = s.call(fib, &[Int(20)]);
        s.expect(result, 6765);
    });
}

#[test]
fn an_overflow_counts_only_on_the_way_that_is_chosen() {
    let from = |start| {
        program(|s| {
            let result = s.repeat(2, Int(start), |s, _, n| collatz_step(s, n));
            s.expect(result, start / 4);
        })
    };
    assert!(low::lower(&from(4), vec3_ir::Settings::portable(true)).to_string().contains("select"));
    assert_eq!(error(&from(1 << 62)), None);
    assert_eq!(
        error(&from(i64::MAX)).unwrap(),
        "error: integer overflow: 3 * 9223372036854775807 does not fit in an int
 --> main.vec3:7:9
  |
7 | let y = f(x)
  |         ^^^^
  = help: a `bigint` has no limit: cast an operand, as in `(n : bigint)`
"
    );
}

#[test]
fn division() {
    let of = |op, a, b| {
        error(&program(|s| {
            let f = s.function(&[INT, INT], INT, |s, _, p| Exit::Return(s.int(op, p[0], p[1])));
            let result = s.call(f, &[Int(a), Int(b)]);
            s.expect(result, 0);
        }))
    };
    assert_eq!(of(Remainder, i64::MIN, -1), None);
    assert!(of(Divide, i64::MIN, -1).unwrap().contains("overflow"));
    assert!(of(Remainder, 1, 0).unwrap().contains("division by zero"));
}

#[test]
fn endless_recursion_is_an_error() {
    let endless = program(|s| {
        let down = s.function(&[INT], INT, |s, down, p| Exit::Return(s.call(down, p)));
        s.call(down, &[Int(0)]);
    });
    assert!(error(&endless).unwrap().contains("stack overflow: the recursion in `f`"));
}

#[test]
fn lists_of_references_change_in_place_and_copy_when_shared() {
    passes(|s| {
        let seed = big(s, Int(-1));
        let start = s.list(&[seed]);
        let grown = s.repeat(300_000, start, |s, index, list| {
            let item = big(s, index);
            let list = s.like(list, Op::Append { list, item });
            let list = s.like(list, Op::Prepend { item, list });
            let single = s.list(&[item]);
            let list = s.like(list, Op::Concat(list, single));
            let length = s.length(list);
            let count = s.int(Subtract, length, Int(1));
            s.like(list, Op::Slice { list, start: Int(0), count })
        });
        let shifted = s.repeat(600_000, grown, |s, index, list| {
            let next = s.int(Add, index, Int(1));
            let item = s.element(list, next);
            s.like(list, Op::Set { list, index, item })
        });
        let doubled = s.like(grown, Op::Concat(grown, grown));
        expect_big(s, start, 0, -1);
        expect_big(s, grown, 0, 299_999);
        expect_big(s, shifted, 299_999, -1);
        expect_big(s, doubled, 900_001, -1);
    });
}

#[test]
fn two_lists_cannot_grow_into_the_same_room() {
    passes(|s| {
        let start = s.list(&[Int(1)]);
        let list = s.like(start, Op::Append { list: start, item: Int(2) });
        let [a, b] = [3, 4].map(|n| s.like(list, Op::Append { list, item: Int(n) }));
        let list = s.like(start, Op::Prepend { item: Int(0), list: start });
        let [c, d] = [5, 6].map(|n| s.like(list, Op::Prepend { item: Int(n), list }));
        for (list, index, expected) in [(a, 2, 3), (b, 2, 4), (c, 0, 5), (d, 0, 6)] {
            let item = s.element(list, Int(index));
            s.expect(item, expected);
        }
    });
}

#[test]
fn a_part_outlives_its_whole() {
    passes(|s| {
        let rows = s.ty(Type::List(TypeId::BIG));
        let planes = s.ty(Type::List(rows));
        let cube = s.tabulate(planes, 3, |s, _| s.tabulate(rows, 3, |s, _| s.tabulate(TypeId::BIG, 3, big)));
        let plane = s.element(cube, Int(1));
        let row = s.element(plane, Int(1));
        let item = s.element(row, Int(2));
        s.element(plane, Int(0));
        let other = s.element(plane, Int(2));
        expect_big(s, other, 1, 1);
        s.tabulate(TypeId::BIG, 99, big);
        let item = s.primitive(Primitive::BigToInt, &[item, site()]);
        s.expect(item, 2);
    });
}

#[test]
fn a_loop_that_only_reads_counts_nothing() {
    let reader = program(|s| {
        let row = s.ty(Type::List(INT));
        let matrix = s.tabulate(row, 9, |s, _| s.tabulate(INT, 9, |_, index| index));
        let trace = s.repeat(9, Int(0), |s, index, sum| {
            let row = s.element(matrix, index);
            let item = s.element(row, index);
            s.int(Add, sum, item)
        });
        s.expect(trace, 36);
    });
    assert_eq!(error(&reader), None);
    assert!(!low::lower(&reader, vec3_ir::Settings::portable(true)).to_string().contains("retain"));
}

#[test]
fn a_long_chain_is_freed() {
    passes(|s| {
        let chain = s.data(|chain| vec![vec![], vec![INT, chain]]);
        let end = s.push(chain, Op::Construct { variant: 0, fields: vec![] });
        let value = s.repeat(1_000_000, end, |s, i, rest| {
            s.push(chain, Op::Construct { variant: 1, fields: vec![i, rest] })
        });
        let variant = s.push(INT, Op::VariantOf(value));
        s.expect(variant, 1);
        let first = s.push(INT, Op::Field { value, variant: 1, index: 0 });
        s.expect(first, 999_999);
    });
}

#[test]
fn tail_calls_through_a_closure_give_many_results() {
    passes(|s| {
        let wide = s.ty(Type::Tuple(vec![TypeId::TEXT; 9]));
        let next = Type::Data(s.program.types.data.next_id());
        let step = s.ty(next);
        let closure = s.ty(Type::Closure { parameters: vec![step, INT], result: wide });
        s.data(|_| vec![vec![closure], vec![]]);
        let bounce = s.function(&[TypeId::TEXT, step, INT], wide, |s, _, p| {
            let done = s.compare(Equal, p[2], Int(0));
            s.branch(
                done,
                |s| Exit::Return(s.push(wide, Op::Tuple(vec![p[0]; 9]))),
                |s| {
                    let callee =
                        Callee::Closure(s.push(closure, Op::Field { value: p[1], variant: 0, index: 0 }));
                    Exit::TailCall(Call {
                        callee,
                        arguments: vec![p[1], s.int(Subtract, p[2], Int(1))],
                        site: None,
                    })
                },
            )
        });
        let text = s.primitive(Primitive::FloatFixed, &[Operand::float(2.5), Int(2), site()]);
        let function = s.push(closure, Op::Closure { function: bounce, captures: vec![text] });
        let value = s.push(step, Op::Construct { variant: 0, fields: vec![function] });
        let results = s.call(bounce, &[text, value, Int(1000)]);
        let last = s.push(TypeId::TEXT, Op::Item(results, 8));
        s.expect_text(last, "2.50");

        let wrapper = s.function(&[closure, step, INT], wide, |_, _, p| {
            Exit::TailCall(Call { callee: Callee::Closure(p[0]), arguments: p[1..].to_vec(), site: None })
        });
        s.program.functions[wrapper].identity = Identity::Wrapper;
        let wrapped = s.push(closure, Op::Closure { function: wrapper, captures: vec![function] });
        let name = s.push(TypeId::TEXT, Op::FunctionName(wrapped));
        s.expect_text(name, "f");
    });
}

#[test]
fn a_very_wide_tuple_is_boxed() {
    passes(|s| {
        let ty = s.ty(Type::Tuple(vec![TypeId::BIG; 300]));
        let items = (0..300).map(|n| big(s, Int(n))).collect();
        let tuple = s.push(ty, Op::Tuple(items));
        let global = s.program.globals.push(Global { name: "g".into(), ty, address: None });
        s.push(TypeId::UNIT, Op::SetGlobal(global, tuple));
        let tuple = s.push(ty, Op::Global(global));
        let item = s.push(TypeId::BIG, Op::Item(tuple, 299));
        let list = s.list(&[item]);
        expect_big(s, list, 0, 299);
    });
}

#[test]
fn a_shared_writer_is_copied() {
    passes(|s| {
        let empty = s.primitive(Primitive::WriterNew, &[]);
        let half = s.push(TypeId::RATIONAL, Op::Exact("-1/2".into()));
        let a = s.primitive(Primitive::WriteRational, &[empty, half]);
        let z = s.push(TypeId::COMPLEX, Op::Tuple(vec![Operand::float(-4.0), Operand::float(0.0)]));
        let root = s.primitive(Primitive::ComplexSqrt, &[z]);
        let b = s.primitive(Primitive::WriteComplex, &[empty, root]);
        for (writer, expected) in [(a, "-1/2"), (b, "0+2i")] {
            let text = s.primitive(Primitive::WriterText, &[writer]);
            s.expect_text(text, expected);
        }
    });
}

#[test]
fn a_list_too_long_to_allocate_is_an_error() {
    let huge = program(|s| {
        s.tabulate(INT, i64::MAX / 2, |_, index| index);
    });
    assert!(error(&huge).unwrap().contains("out of memory"));
}

#[test]
fn ranges_are_counted_inline_as_the_runtime_counts_them() {
    let ends = [i64::MIN, -7, 0, 1, 8, i64::MAX];
    passes(|s| {
        for inclusive in [false, true] {
            let count = s.function(&[INT; 3], INT, |s, _, p| {
                Exit::Return(
                    s.primitive(Primitive::IntRangeCount, &[p, &[Operand::Bool(inclusive), site()]].concat()),
                )
            });
            for ints in ends.map(|a| ends.map(|b| ends.map(|c| [a, b, c]))).as_flattened().as_flattened() {
                let arguments = [&ints.map(Scalar::Int)[..], &[Scalar::Bool(inclusive)]].concat();
                if let Some(Scalar::Int(expected)) = evaluate(Primitive::IntRangeCount, &arguments) {
                    let found = s.call(count, &ints.map(Int));
                    s.expect(found, expected);
                }
            }
        }
    });
}

#[test]
fn a_list_is_filled_with_one_item() {
    passes(|s| {
        let ty = s.ty(Type::Tuple(vec![TypeId::BOOL, INT, INT]));
        let item = s.push(ty, Op::Tuple(vec![Operand::Bool(true), Int(5), Int(6)]));
        let list = s.tabulate(ty, 5000, |_, _| item);
        let total = s.repeat(5000, Int(0), |s, index, total| {
            let item = s.element(list, index);
            let last = s.push(INT, Op::Item(item, 2));
            s.int(Add, total, last)
        });
        s.expect(total, 30_000);
    });
}

#[test]
fn divisibility_by_a_constant() {
    passes(|s| {
        for divisor in [1, 2, 3, 7, 12, 1000, 1 << 62, i64::MAX] {
            let test = s.function(&[INT], INT, |s, _, p| {
                let remainder = s.int(Remainder, p[0], Int(divisor));
                let divides = s.compare(Equal, remainder, Int(0));
                Exit::Return(s.choose(INT, divides, |_| Int(1), |_| Int(0)))
            });
            let top = i64::MAX / divisor * divisor;
            for near in [0, divisor, -divisor, top, -top, i64::MIN] {
                for n in (-3..=3).map(|step| near.wrapping_add(step)) {
                    let found = s.call(test, &[Int(n)]);
                    s.expect(found, (n % divisor == 0).into());
                }
            }
        }
    });
}
