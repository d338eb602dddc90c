//! Bytecode as text. A register shows how it is used: `i` as an int, `f` as a float, `r` as a
//! reference, and `w` as any word.

use std::fmt::{self, Display, Formatter};

use crate::bytecode::{Bytecode, Constant, Kind};

impl Display for Bytecode {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (data, globals) = (self.data.len(), self.globals_size);
        writeln!(f, "entry {:?}, {data} bytes of data, {globals} of globals\n\nconstants", self.entry)?;
        for index in 0..self.constants.len() {
            writeln!(f, "{:>6}  {}", format!("k{index}"), self.constant(index))?;
        }
        for (id, function) in self.functions.iter() {
            writeln!(f, "\nfunction {id:?} {}, {} registers", function.origin.name, function.registers)?;
            for (index, instruction) in function.code.iter().enumerate() {
                let operands = instruction.operands().map(|(kind, number)| match kind {
                    Kind::Register(letter) => format!("{letter}{number}"),
                    Kind::Small => number.to_string(),
                    Kind::Constant => format!("k{number}({})", self.constant(number as usize)),
                    Kind::Target => format!("@{number}"),
                });
                let operands = operands.collect::<Vec<_>>().join(", ");
                let text = format!("{index:>6}  {:<26} {operands}", format!("{:?}", instruction.opcode));
                match function.origin.place(index) {
                    Some(place) => writeln!(f, "{text:<72} ; {place}")?,
                    None => writeln!(f, "{}", text.trim_end())?,
                }
            }
        }
        Ok(())
    }
}

impl Bytecode {
    fn constant(&self, index: usize) -> String {
        match self.constants[index] {
            Constant::Int(n) => n.to_string(),
            Constant::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Constant::Data(offset) => format!("data+{offset}"),
            Constant::Globals => "globals".into(),
            Constant::Function(id) => format!("{id:?} {}", self.functions[id].origin.name),
            Constant::Routine(routine) => routine.symbol().into(),
        }
    }
}
