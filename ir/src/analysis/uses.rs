//! How often each variable is read.

use crate::high::{Function, Operand, VarId};
use crate::table::Table;

/// The number of operands that name each variable.
pub fn count_uses(function: &Function) -> Table<VarId, usize> {
    let mut uses: Table<VarId, usize> = function.variables.values().map(|_| 0).collect();
    function.body.each_operand(|operand| {
        if let Operand::Var(variable) = *operand {
            uses[variable] += 1;
        }
    });
    uses
}
