//! Checks once what the machine then never checks: that code stays within its function, its frame
//! and its constants. That loads and stores are sound is the low IR's promise.

use vec3_ir::table::Id;

use crate::bytecode::{Bytecode, Constant, Instruction, Kind, Opcode};

pub fn verify(bytecode: &Bytecode) -> Result<(), String> {
    for function in bytecode.functions.values() {
        let name = &function.origin.name;
        for (index, instruction) in function.code.iter().enumerate() {
            let is_valid = |(kind, number): (Kind, i32)| match kind {
                Kind::Small => true,
                Kind::Register(_) => (number as u32) < function.registers,
                Kind::Target => (number as usize) < function.code.len(),
                Kind::Constant => (bytecode.constants.get(number as usize))
                    .is_some_and(|&constant| suits(bytecode, instruction.opcode, constant)),
            };
            if !instruction.operands().all(is_valid) {
                return Err(format!("instruction {index} of `{name}` has an invalid operand"));
            }
        }
        if !function.code.last().is_some_and(never_goes_on) {
            return Err(format!("`{name}` runs past its end"));
        }
    }
    Ok(())
}

fn suits(bytecode: &Bytecode, opcode: Opcode, constant: Constant) -> bool {
    use Opcode::*;
    match (opcode, constant) {
        (Routine | Retain | Release, _) => matches!(constant, Constant::Routine(_)),
        (_, Constant::Function(id)) => id.index() < bytecode.functions.len(),
        (Call | TailCall, _) => false,
        (DivideK | RemainderK, _) => matches!(constant, Constant::Int(1..)),
        (_, Constant::Data(offset)) => offset as usize <= bytecode.data.len(),
        _ => true,
    }
}

fn never_goes_on(instruction: &Instruction) -> bool {
    use Opcode::*;
    matches!(instruction.opcode, Jump | MoveJump | Return | TailCall | TailCallIndirect | Unreachable)
}

#[cfg(test)]
mod tests {
    use vec3_ir::low::FuncId;

    use super::*;
    use crate::bytecode::{Function, Origin, Role};

    /// Of a function with two registers, in a program whose one constant is 0.
    fn accepts(code: &[(Opcode, [i32; 3])]) -> bool {
        let code =
            code.iter().map(|&(opcode, [a, b, c])| Instruction { opcode, operands: [a, b, c, 0, 0, 0] });
        let origin = Origin { name: "f".into(), role: Role::Entry, lines: Vec::new() };
        let functions = [Function { code: code.collect(), registers: 2, origin }].into_iter().collect();
        let (constants, entry) = (vec![Constant::Int(0)], FuncId::new(0));
        verify(&Bytecode { functions, constants, data: Vec::new(), globals_size: 0, entry }).is_ok()
    }

    #[test]
    fn code_must_stay_within_its_bounds() {
        use Opcode::*;
        let end = (Return, [0; 3]);
        assert!(accepts(&[(AddK, [0, 1, 0]), (Jump, [2, 0, 0]), end]));
        assert!(!accepts(&[(AddK, [0, 2, 0]), end]));
        assert!(!accepts(&[(AddK, [-1, 1, 0]), end]));
        assert!(!accepts(&[(AddK, [0, 1, 1]), end]));
        assert!(!accepts(&[(AddK, [0, 1, 0])]));
        assert!(!accepts(&[(Jump, [2, 0, 0]), end]));
        assert!(!accepts(&[(DivideK, [0, 1, 0]), end]));
        assert!(!accepts(&[(TailCall, [0; 3])]));
    }
}
