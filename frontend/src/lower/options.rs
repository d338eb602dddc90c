//! Fills in the optional fields of a record: see `check/options.rs`.

use vec3_ir::high::Op;

use super::{Lowerer, Value};
use crate::names::tree::Expr;
use crate::types::Concrete;
use crate::wording::is_spelling_of;

impl<'a> Lowerer<'a> {
    pub(super) fn with_defaults(&mut self, expr: &Expr, arguments: &'a [Expr], each: bool) -> Value {
        let ty = self.type_of(expr);
        let wanted = if each { ty.element() } else { ty.clone() };
        // The required fields' values are reached only from a record that is wrong or cannot exist.
        let fallbacks = self.values(&arguments[1..]);
        let complete = |this: &mut Self, given: Value| {
            let Concrete::Record(names, types) = &wanted else { unreachable!("the checker made a record") };
            let fits = this.checker.check_options(expr.span, &given.ty, [&fallbacks[0].ty, &fallbacks[1].ty]);
            let field = |(name, ty): (&str, &Concrete)| {
                let found = fits.then_some(&given).into_iter().chain(&fallbacks).find_map(|record| {
                    match &record.ty {
                        Concrete::Record(own, _) => {
                            Some((record, own.iter().position(|own| is_spelling_of(own, name))?))
                        }
                        _ => None,
                    }
                });
                let (record, index) = found.expect("each field is required or has a default");
                let value = this.item(record, index);
                this.widen_at(value, ty, expr.span)
            };
            let items = names.iter().map(|name| &**name).zip(types.iter()).map(field).collect();
            this.push_value(wanted.clone(), Op::Tuple(items))
        };
        let given = self.value(&arguments[0]);
        if each && let Concrete::List(..) = given.ty {
            let count = self.length(given.operand);
            return self.tabulate(count, None, |this, index| {
                let element = this.element(&given, index);
                complete(this, element)
            });
        }
        let record = complete(self, given);
        if each { self.push_value(ty, Op::List(vec![record.operand])) } else { record }
    }
}
