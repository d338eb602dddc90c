//! Lazy values and tasks, whose closures are called with no argument that could choose a twin.

use std::mem;

use rustc_hash::FxHashSet;

use crate::high::{
    Builder, Call, Callee, Exit, FuncId, Identity, Op, Operand, Program, Statement, Type, TypeId,
};
use crate::passes::edit;

/// Wraps each suspended closure of a traced type in a plain one. A twin's task runs at once instead,
/// since the tape is its thread's own, and the new task only hands the result back.
pub fn adapt(program: &mut Program, id: FuncId, traced_types: &FxHashSet<TypeId>, is_twin: bool) {
    let mut function = edit::detach(program, id);
    let mut body = mem::take(&mut function.body);
    body.bodies_mut(&mut |body| {
        for Statement { result, mut op } in mem::take(&mut body.statements) {
            let runs_at_once = is_twin && matches!(op, Op::Spawn(_));
            if let Op::Delay(closure) | Op::Spawn(closure) = &mut op
                && traced_types.contains(&function.type_of(*closure))
                && let Type::Closure { result, .. } = program.types[function.type_of(*closure)]
            {
                let call = |closure| Call {
                    site: None,
                    callee: Callee::Closure(closure),
                    arguments: vec![Operand::Bool(is_twin)],
                };
                let mut builder = Builder::default();
                let (captured, exit) = if runs_at_once {
                    let value =
                        edit::push(&mut function, &mut body.statements, result, Op::Call(call(*closure)));
                    (value, Exit::Return(builder.parameter(result)))
                } else {
                    (*closure, Exit::TailCall(call(builder.parameter(function.type_of(*closure)))))
                };
                let code = program.functions.push(builder.finish(
                    "suspended".into(),
                    Identity::Anonymous,
                    result,
                    exit,
                ));
                let ty = program.types.intern(Type::Closure { parameters: Vec::new(), result });
                let plain = Op::Closure { function: code, captures: vec![captured] };
                *closure = edit::push(&mut function, &mut body.statements, ty, plain);
            }
            body.statements.push(Statement { result, op });
        }
    });
    function.body = body;
    program.functions[id] = function;
}
