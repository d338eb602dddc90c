//! Random programs that share, change and drop values in every order, to test the reference counts.
//! `VEC3_RANDOM_PROGRAMS` says how many. No list in them is empty, and no int is negative.

use vec3_ir::high::Checked::{Add, Remainder};
use vec3_ir::high::Comparison::Less;
use vec3_ir::high::Operand::{Int, Var};
use vec3_ir::high::{Call, Callee, Exit, FuncId, Global, GlobalId, Op, Operand, Program, Type, TypeId};

use super::INT;
use super::interpret;
use super::script::{Script, call, error, program};

struct Generator {
    random: fastrand::Rng,
    types: Vec<TypeId>,
    functions: Vec<FuncId>,
    globals: Vec<GlobalId>,
}

#[test]
fn random_programs_agree_with_the_interpreter() {
    let count = std::env::var("VEC3_RANDOM_PROGRAMS").map_or(40, |count| count.parse().unwrap());
    for seed in 0..count {
        let mut root = None;
        let mut program = program(|s| root = Some(Generator::root(s, seed)));
        let root = root.unwrap();
        if let Some(expected) = interpret::result(&program, root) {
            expect(&mut program, root, expected.int());
            assert_eq!(error(&program), None, "seed {seed}");
        }
    }
}

/// Makes `root` the main function, and has it check what it would return.
fn expect(program: &mut Program, root: FuncId, expected: i64) {
    let mut s = Script { program: program.clone(), builder: Default::default() };
    let main = &mut program.functions[root];
    let Exit::Return(found) = main.body.exit else { unreachable!() };
    s.builder.variables = main.variables.clone();
    let check = s.body(|s| {
        s.expect(found, expected);
        Exit::Return(Operand::Unit)
    });
    main.body.statements.extend(check.statements);
    (main.body.exit, main.variables, main.result) = (check.exit, s.builder.variables, TypeId::UNIT);
    program.main = root;
}

impl Generator {
    fn root(s: &mut Script, seed: u64) -> FuncId {
        let row = s.ty(Type::List(INT));
        let matrix = s.ty(Type::List(row));
        let tree = s.data(|tree| vec![vec![], vec![row, tree, tree]]);
        let choice = s.data(|_| vec![vec![], vec![matrix], vec![row, tree]]);
        let pair = s.ty(Type::Tuple(vec![row, choice]));
        let closure = s.ty(Type::Closure { parameters: vec![row], result: row });
        let lists = [matrix, tree, pair, closure].map(|ty| s.ty(Type::List(ty)));
        let types = [&[INT, row, row, matrix, matrix, tree, choice, pair, closure][..], &lists].concat();
        let random = fastrand::Rng::with_seed(seed);
        let mut this = Generator { random, types, functions: Vec::new(), globals: Vec::new() };
        s.function(&[], INT, |s, _, _| {
            let mut scope = Vec::new();
            for _ in 0..4 {
                let (parameters, result) = ([this.ty(), this.ty()], this.ty());
                let function = s.function(&parameters, result, |s, _, p| this.tail(s, p, result, 3));
                this.functions.push(function);
                scope = this.statements(s, &scope, 3);
                let value = this.any(s, &scope, 2);
                let global = s.program.globals.push(Global {
                    name: "g".into(),
                    ty: s.builder.type_of(value),
                    address: None,
                });
                s.push(TypeId::UNIT, Op::SetGlobal(global, value));
                this.globals.push(global);
                scope.push(this.call(s, &scope, function, 1));
            }
            scope.retain(|_| this.random.u8(..4) > 0);
            Exit::Return(scope.into_iter().fold(Int(0), |sum, value| digest(s, sum, value, 4)))
        })
    }

    fn ty(&mut self) -> TypeId {
        *self.random.choice(&self.types).unwrap()
    }

    fn any(&mut self, s: &mut Script, scope: &[Operand], depth: u32) -> Operand {
        let ty = self.ty();
        self.value(s, scope, ty, depth)
    }

    fn statements(&mut self, s: &mut Script, scope: &[Operand], depth: u32) -> Vec<Operand> {
        let mut scope = scope.to_vec();
        for _ in 0..self.random.u32(0..=depth) {
            scope.push(self.any(s, &scope, depth));
        }
        scope
    }

    fn condition(&mut self, s: &mut Script, scope: &[Operand]) -> Operand {
        let [a, b] = [(); 2].map(|()| self.value(s, scope, INT, 1));
        s.compare(Less, a, b)
    }

    fn arguments(&mut self, s: &mut Script, scope: &[Operand], function: FuncId, depth: u32) -> Vec<Operand> {
        let function = &s.program.functions[function];
        let types: Vec<_> = function.parameters.iter().map(|&p| function.variables[p].ty).collect();
        types.into_iter().map(|ty| self.value(s, scope, ty, depth)).collect()
    }

    fn call(&mut self, s: &mut Script, scope: &[Operand], function: FuncId, depth: u32) -> Operand {
        let arguments = self.arguments(s, scope, function, depth);
        s.call(function, &arguments)
    }

    fn callee(&mut self, s: &Script, ty: TypeId) -> Option<FuncId> {
        let fitting: Vec<_> =
            self.functions.iter().filter(|&&f| s.program.functions[f].result == ty).collect();
        self.random.choice(fitting).copied()
    }

    fn tail(&mut self, s: &mut Script, scope: &[Operand], ty: TypeId, depth: u32) -> Exit {
        let scope = &self.statements(s, scope, depth);
        match (self.random.u8(..3), self.callee(s, ty)) {
            (0, Some(function)) if depth > 0 => {
                Exit::TailCall(call(function, &self.arguments(s, scope, function, 1)))
            }
            (1, _) if depth > 0 => {
                let condition = self.condition(s, scope);
                let [then, otherwise] =
                    [(); 2].map(|()| s.body(|s| self.tail(s, scope, ty, depth - 1)).into());
                Exit::If { condition, then, otherwise }
            }
            _ => Exit::Return(self.value(s, scope, ty, depth)),
        }
    }

    fn index(&mut self, s: &mut Script, scope: &[Operand], list: Operand) -> Operand {
        let (n, length) = (self.value(s, scope, INT, 0), s.length(list));
        s.int(Remainder, n, length)
    }

    fn value(&mut self, s: &mut Script, scope: &[Operand], ty: TypeId, depth: u32) -> Operand {
        let known: Vec<_> = scope.iter().copied().filter(|&value| s.builder.type_of(value) == ty).collect();
        if !known.is_empty() && (depth == 0 || self.random.u8(..4) == 0) {
            return known[self.random.usize(known.len().saturating_sub(3)..known.len())];
        }
        let Some(less) = depth.checked_sub(1) else { return self.make(s, scope, ty, 0) };
        let with = |more: &[Operand]| [scope, more].concat();
        match self.random.u8(..12) {
            0 => {
                let condition = self.condition(s, scope);
                let block = s.block(|s, label| {
                    let [then, otherwise] = [(); 2].map(|()| {
                        Box::new(s.body(|s| {
                            let scope = self.statements(s, scope, less);
                            Exit::Break(label, self.value(s, &scope, ty, less))
                        }))
                    });
                    Exit::If { condition, then, otherwise }
                });
                s.push(ty, Op::Scope(block))
            }
            1 => {
                let initial = self.value(s, scope, ty, less);
                s.repeat(self.random.i64(0..5), initial, |s, i, state| {
                    self.value(s, &with(&[i, state]), ty, less)
                })
            }
            2 => {
                // Two states that change places each round.
                let initial = vec![Int(0), self.value(s, scope, ty, less), self.value(s, scope, ty, 0)];
                let parameters = [INT, ty, ty].map(|ty| s.builder.variable(ty));
                let [round, a, b] = parameters.map(Var);
                let block = s.block(|s, label| {
                    let more = s.compare(Less, round, Int(3));
                    let again = |s: &mut Script| {
                        let next =
                            vec![s.int(Add, round, Int(1)), b, self.value(s, &with(&[a, b]), ty, less)];
                        Exit::Continue(label, next)
                    };
                    s.branch(more, again, |_| Exit::Break(label, a))
                });
                s.push(ty, Op::Loop { parameters: parameters.to_vec(), initial, block })
            }
            3 if let Some(function) = self.callee(s, ty) => self.call(s, scope, function, less),
            4 if let Some(&global) = self.globals.iter().find(|&&g| s.program.globals[g].ty == ty) => {
                s.push(ty, Op::Global(global))
            }
            5..=7 => {
                let whole = self.random.choice(scope).copied().unwrap_or(Int(0));
                self.take_apart(s, scope, whole, ty, less)
            }
            _ => self.make(s, scope, ty, depth),
        }
    }

    /// A value made with the parts of `whole` in scope.
    fn take_apart(
        &mut self,
        s: &mut Script,
        scope: &[Operand],
        whole: Operand,
        ty: TypeId,
        depth: u32,
    ) -> Operand {
        let go_on = |this: &mut Self, s: &mut Script, parts: &[Operand]| {
            let scope = [scope, parts].concat();
            if this.random.bool() {
                this.take_apart(s, &scope, parts[0], ty, depth)
            } else {
                this.value(s, &scope, ty, depth)
            }
        };
        match s.program.types[s.builder.type_of(whole)].clone() {
            Type::List(_) => {
                let index = self.index(s, scope, whole);
                let item = s.element(whole, index);
                go_on(self, s, &[item])
            }
            Type::Tuple(items) => {
                let parts: Vec<_> =
                    (0..).zip(items).map(|(at, ty)| s.push(ty, Op::Item(whole, at))).collect();
                go_on(self, s, &parts)
            }
            Type::Closure { result, .. } => {
                let arguments = vec![self.value(s, scope, result, 0)];
                let result =
                    s.push(result, Op::Call(Call { callee: Callee::Closure(whole), arguments, site: None }));
                go_on(self, s, &[result])
            }
            Type::Data(_) => {
                let other = self.value(s, scope, ty, 0);
                last_variant(s, whole, other, |s, mut fields| {
                    self.random.shuffle(&mut fields);
                    go_on(self, s, &fields)
                })
            }
            _ => self.value(s, scope, ty, depth),
        }
    }

    fn make(&mut self, s: &mut Script, scope: &[Operand], ty: TypeId, depth: u32) -> Operand {
        let less = depth.saturating_sub(1);
        let op = match s.program.types[ty].clone() {
            Type::Tuple(items) => {
                Op::Tuple(items.into_iter().map(|ty| self.value(s, scope, ty, less)).collect())
            }
            Type::Data(data) => {
                let variants = s.program.types.data[data].variants.clone();
                let variant = if depth == 0 { 0 } else { self.random.usize(1..variants.len()) };
                let fields =
                    variants[variant].fields.iter().map(|&ty| self.value(s, scope, ty, less)).collect();
                Op::Construct { variant: variant as u32, fields }
            }
            Type::Closure { result, .. } => {
                let captures: Vec<_> = scope.iter().rev().take(self.random.usize(..3)).copied().collect();
                let types: Vec<_> = captures.iter().map(|&c| s.builder.type_of(c)).chain([result]).collect();
                Op::Closure {
                    function: s.function(&types, result, |s, _, p| self.tail(s, p, result, less)),
                    captures,
                }
            }
            Type::List(element) => return self.make_list(s, scope, ty, element, depth),
            _ if depth == 0 => return Int(self.random.i64(0..50)),
            _ => {
                let value = self.any(s, scope, less);
                return digest(s, Int(1), value, 2);
            }
        };
        s.push(ty, op)
    }

    fn make_list(
        &mut self,
        s: &mut Script,
        scope: &[Operand],
        ty: TypeId,
        element: TypeId,
        depth: u32,
    ) -> Operand {
        let less = depth.saturating_sub(1);
        let item = self.value(s, scope, element, less);
        if depth == 0 {
            return s.list(&vec![item; self.random.usize(1..4)]);
        }
        let list = self.value(s, scope, ty, less);
        let op = match self.random.u8(..8) {
            0 => Op::Prepend { item, list },
            1 => Op::Append { list, item },
            2 => Op::Concat(list, self.value(s, scope, ty, less)),
            3 => {
                let (start, count) = (self.index(s, scope, list), Int(1));
                Op::Slice { list, start, count }
            }
            4 => return s.tabulate(element, 3, |s, i| self.value(s, &[scope, &[i]].concat(), element, less)),
            5 => {
                let sink_type = s.ty(Type::Sink(element));
                let sink = s.builder.variable(sink_type);
                let count = self.random.i64(1..40);
                let block = s.block(|s, label| {
                    Exit::Break(
                        label,
                        s.repeat(count, Var(sink), |s, _, sink| s.like(sink, Op::Emit { sink, item })),
                    )
                });
                Op::Build { sink, block }
            }
            _ => Op::Set { list, index: self.index(s, scope, list), item },
        };
        s.push(ty, op)
    }
}

/// What `using` makes of a data value's fields if it is of its type's last variant, else `other`.
fn last_variant(
    s: &mut Script,
    value: Operand,
    other: Operand,
    using: impl FnOnce(&mut Script, Vec<Operand>) -> Operand,
) -> Operand {
    let Type::Data(data) = s.program.types[s.builder.type_of(value)] else { unreachable!() };
    let variants = s.program.types.data[data].variants.clone();
    let variant = variants.len() as u32 - 1;
    let found = s.push(INT, Op::VariantOf(value));
    let is_other = s.compare(Less, found, Int(variant.into()));
    s.choose(
        s.builder.type_of(other),
        is_other,
        |_| other,
        |s| {
            let types = (0..).zip(&variants[variant as usize].fields);
            let fields = types.map(|(index, &ty)| s.push(ty, Op::Field { value, variant, index })).collect();
            using(s, fields)
        },
    )
}

/// Mixes what a value holds into `sum`.
fn digest(s: &mut Script, sum: Operand, value: Operand, depth: u32) -> Operand {
    let Some(less) = depth.checked_sub(1) else { return sum };
    match s.program.types[s.builder.type_of(value)].clone() {
        Type::Int => {
            let twice = s.int(Add, sum, sum);
            let mixed = s.int(Add, twice, value);
            s.int(Remainder, mixed, Int(1_000_003))
        }
        Type::List(_) => {
            let (count, [index, state]) = (s.length(value), [INT; 2].map(|ty| s.builder.variable(ty)));
            let block = s.block(|s, label| {
                let item = s.element(value, Var(index));
                Exit::Break(label, digest(s, Var(state), item, less))
            });
            s.push(INT, Op::For { count, index, state, initial: sum, block })
        }
        Type::Tuple(items) => (0..).zip(items).fold(sum, |sum, (index, ty)| {
            let item = s.push(ty, Op::Item(value, index));
            digest(s, sum, item, depth)
        }),
        Type::Data(_) => last_variant(s, value, sum, |s, fields| {
            fields.into_iter().fold(sum, |sum, field| digest(s, sum, field, less))
        }),
        _ => sum,
    }
}
