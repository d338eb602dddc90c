//! A short way to write programs in the upper IR.

use std::mem;

use vec3_ir::high::*;
use vec3_ir::low;
use vec3_ir::table::{Id, Table};
use vec3_runtime::Stop;

pub struct Script {
    pub program: Program,
    pub builder: Builder,
}

pub fn site() -> Operand {
    Operand::Site(SiteId::new(0))
}

pub fn call(function: FuncId, arguments: &[Operand]) -> Call {
    Call { callee: Callee::Function(function), arguments: arguments.to_vec(), site: None }
}

/// The program whose `main` is what `write` adds.
pub fn program(write: impl FnOnce(&mut Script)) -> Program {
    let excerpt = "let y = f(x)".into();
    let site = Site { file: "main.vec3".into(), line: 7, column: 9, width: 4, excerpt, excerpt_offset: 8 };
    let (types, functions, globals) = (Types::default(), Table::default(), Table::default());
    let program = Program {
        types,
        functions,
        globals,
        sites: [site].into_iter().collect(),
        main: FuncId::new(0),
        is_entry: false,
        exports: Vec::new(),
    };
    let mut script = Script { program, builder: Builder::default() };
    script.function(&[], TypeId::UNIT, |script, _, _| {
        write(script);
        Exit::Return(Operand::Unit)
    });
    script.program
}

/// Runs a program at both levels, and gives its error as the user would see it. It must not leak.
pub fn error(program: &Program) -> Option<String> {
    let [plain, optimised] = [false, true].map(|optimise| {
        let lowered = low::lower(program, vec3_ir::Settings::portable(optimise));
        low::verify(&lowered).unwrap_or_else(|fault| panic!("{fault}\n{lowered}"));
        match crate::jit::outcome(&lowered, optimise).unwrap() {
            Ok(0) => None,
            Err(Stop::Error(error)) => Some(error.render(false)),
            other => panic!("ended with {other:?}\n{lowered}"),
        }
    });
    assert_eq!(plain, optimised);
    plain
}

pub fn passes(write: impl FnOnce(&mut Script)) {
    assert_eq!(error(&program(write)), None);
}

impl Script {
    pub fn function(
        &mut self,
        parameters: &[TypeId],
        result: TypeId,
        body: impl FnOnce(&mut Self, FuncId, &[Operand]) -> Exit,
    ) -> FuncId {
        let finish = |builder: Builder, exit| builder.finish("f".into(), Identity::Named, result, exit);
        let id = self.program.functions.push(finish(Builder::default(), Exit::Unreachable));
        let outer = mem::take(&mut self.builder);
        let parameters: Vec<_> = parameters.iter().map(|&ty| self.builder.parameter(ty)).collect();
        let exit = body(self, id, &parameters);
        self.program.functions[id] = finish(mem::replace(&mut self.builder, outer), exit);
        id
    }

    pub fn ty(&mut self, ty: Type) -> TypeId {
        self.program.types.intern(ty)
    }

    /// A data type whose variants' fields may mention it.
    pub fn data(&mut self, variants: impl FnOnce(TypeId) -> Vec<Vec<TypeId>>) -> TypeId {
        let ty = self.ty(Type::Data(self.program.types.data.next_id()));
        let variants = variants(ty).into_iter().map(|fields| Variant { name: "V".into(), fields }).collect();
        self.program.types.data.push(DataType { name: "D".into(), variants });
        ty
    }

    pub fn push(&mut self, ty: TypeId, op: Op) -> Operand {
        self.builder.push(ty, op)
    }

    /// Adds an operation whose result has the type of `model`.
    pub fn like(&mut self, model: Operand, op: Op) -> Operand {
        self.push(self.builder.type_of(model), op)
    }

    pub fn int(&mut self, op: Checked, left: Operand, right: Operand) -> Operand {
        self.push(TypeId::INT, Op::Checked { op, left, right, site: site() })
    }

    pub fn compare(&mut self, comparison: Comparison, a: Operand, b: Operand) -> Operand {
        self.push(TypeId::BOOL, Op::Binary(Binary::Compare(comparison), a, b))
    }

    pub fn primitive(&mut self, primitive: Primitive, arguments: &[Operand]) -> Operand {
        self.push(TypeId::of_kind(primitive.signature().result), Op::Primitive(primitive, arguments.to_vec()))
    }

    pub fn call(&mut self, function: FuncId, arguments: &[Operand]) -> Operand {
        self.push(self.program.functions[function].result, Op::Call(call(function, arguments)))
    }

    pub fn list(&mut self, items: &[Operand]) -> Operand {
        let ty = self.ty(Type::List(self.builder.type_of(items[0])));
        self.push(ty, Op::List(items.to_vec()))
    }

    pub fn element(&mut self, list: Operand, index: Operand) -> Operand {
        self.push(self.program.types.element(self.builder.type_of(list)), Op::Element { list, index })
    }

    pub fn length(&mut self, list: Operand) -> Operand {
        self.push(TypeId::INT, Op::Length(list))
    }

    pub fn expect(&mut self, found: Operand, expected: i64) {
        let values = vec![found, Operand::Int(expected)];
        let condition = self.compare(Comparison::Equal, values[0], values[1]);
        self.push(TypeId::UNIT, Op::Check { condition, failure: Failure::WrongLength, values, site: site() });
    }

    pub fn expect_text(&mut self, found: Operand, expected: &str) {
        let expected = self.push(TypeId::TEXT, Op::Text(expected.into()));
        let order = self.primitive(Primitive::TextCompare, &[found, expected]);
        self.expect(order, 0);
    }

    pub fn body(&mut self, write: impl FnOnce(&mut Self) -> Exit) -> Body {
        let outer = self.builder.open();
        let exit = write(self);
        self.builder.close(outer, exit)
    }

    pub fn branch(
        &mut self,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Exit,
        otherwise: impl FnOnce(&mut Self) -> Exit,
    ) -> Exit {
        Exit::If { condition, then: self.body(then).into(), otherwise: self.body(otherwise).into() }
    }

    pub fn block(&mut self, write: impl FnOnce(&mut Self, Label) -> Exit) -> Block {
        let label = self.builder.label();
        Block { label, body: self.body(|script| write(script, label)) }
    }

    pub fn choose(
        &mut self,
        ty: TypeId,
        condition: Operand,
        then: impl FnOnce(&mut Self) -> Operand,
        otherwise: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let block = self.block(|s, label| {
            s.branch(condition, |s| Exit::Break(label, then(s)), |s| Exit::Break(label, otherwise(s)))
        });
        self.push(ty, Op::Scope(block))
    }

    /// `round` takes the index and the state.
    pub fn repeat(
        &mut self,
        count: i64,
        initial: Operand,
        round: impl FnOnce(&mut Self, Operand, Operand) -> Operand,
    ) -> Operand {
        let (index, state) =
            (self.builder.variable(TypeId::INT), self.builder.variable(self.builder.type_of(initial)));
        let block =
            self.block(|s, label| Exit::Break(label, round(s, Operand::Var(index), Operand::Var(state))));
        self.like(initial, Op::For { count: Operand::Int(count), index, state, initial, block })
    }

    pub fn tabulate(
        &mut self,
        element: TypeId,
        count: i64,
        item: impl FnOnce(&mut Self, Operand) -> Operand,
    ) -> Operand {
        let (ty, index) = (self.ty(Type::List(element)), self.builder.variable(TypeId::INT));
        let block = self.block(|s, label| Exit::Break(label, item(s, Operand::Var(index))));
        self.push(ty, Op::Tabulate { count: Operand::Int(count), index, block })
    }
}
