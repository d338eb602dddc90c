//! `any`: values go into and come out of the library's data type `Dynamic`, and its operations are
//! calls of the library's functions on that type.

use vec3_ir::high::{Call, Callee, Comparison, Exit, Op, Operand, TypeId};
use vec3_ir::table::Id;

use super::emit::direct;
use super::write::Style;
use super::{Derived, Lowerer, Value};
use crate::names::tree::{Constructor, Suspension};
use crate::types::Concrete;

/// The constructors of `Dynamic` that follow the five numbers.
#[derive(Clone, Copy)]
enum Tag {
    Bool = 5,
    Char,
    Text,
    List,
    Tuple,
    Record,
    Data,
    Function,
    Lazy,
    Promise,
}

pub(super) fn any(operand: Operand) -> Value {
    Value { operand, ty: Concrete::Any }
}

pub(super) fn any_list() -> Concrete {
    Concrete::list(Concrete::Any, None)
}

impl Lowerer<'_> {
    pub(super) fn representation(&self) -> Concrete {
        Concrete::Data(
            self.program.dynamic.as_ref().expect("`any` has been mentioned").representation,
            [].into(),
        )
    }

    pub(super) fn holds_any(&self, ty: &Concrete) -> bool {
        self.program.uses_any
            && match ty {
                Concrete::Any => true,
                Concrete::Data(data, _) if self.program.data[*data].holds.any => true,
                _ => ty.parts().iter().any(|part| self.holds_any(part)),
            }
    }

    /// Also gives the result's type.
    pub(super) fn dynamic_call(
        &mut self,
        name: &str,
        site: Operand,
        arguments: &[Operand],
    ) -> (Call, Concrete) {
        let binding = self.program.dynamic.as_ref().expect("`any` has been mentioned").functions[name];
        let (function, signature) = self.library_function(binding);
        (direct(function, [&[site], arguments].concat()), signature.parts()[arguments.len()].clone())
    }

    pub(super) fn dynamic(&mut self, name: &str, site: Operand, arguments: &[Operand]) -> Value {
        let (call, result) = self.dynamic_call(name, site, arguments);
        self.push_value(result, Op::Call(call))
    }

    fn spelling(&mut self, ty: &Concrete) -> Operand {
        let spelling = self.checker.solver.spell(ty);
        self.text(&spelling)
    }

    fn text_list(&mut self, texts: Vec<Operand>) -> Operand {
        self.push_value(Concrete::list(Concrete::Text, None), Op::List(texts)).operand
    }

    fn field_names(&mut self, record: &Concrete) -> Option<Operand> {
        let Concrete::Record(names, _) = record else { return None };
        let names = names.iter().map(|name| self.text(name)).collect();
        Some(self.text_list(names))
    }

    pub(super) fn inject_all(&mut self, values: Vec<Value>, site: Operand) -> Operand {
        let items = values.into_iter().map(|value| self.widen(value, &Concrete::Any, site)).collect();
        self.push_value(any_list(), Op::List(items)).operand
    }

    fn tagged(&mut self, variant: u32, fields: Vec<Operand>) -> Operand {
        self.push_value(Concrete::Any, Op::Construct { variant, fields }).operand
    }

    /// A value that is neither `any` nor `never`, as an `any`.
    pub(super) fn inject(&mut self, value: Value, site: Operand) -> Operand {
        let (tag, fields) = match &value.ty {
            Concrete::Number(level) => return self.tagged(*level as u32, vec![value.operand]),
            Concrete::Bool => (Tag::Bool, vec![value.operand]),
            Concrete::Char => (Tag::Char, vec![value.operand]),
            Concrete::Text => (Tag::Text, vec![value.operand]),
            Concrete::List(..) => (Tag::List, vec![self.widen(value, &any_list(), site)]),
            Concrete::Tuple(parts) | Concrete::Record(_, parts) => {
                let items = (0..parts.len()).map(|index| self.item(&value, index)).collect();
                let items = self.inject_all(items, site);
                self.field_names(&value.ty)
                    .map_or((Tag::Tuple, vec![items]), |names| (Tag::Record, vec![names, items]))
            }
            Concrete::Data(..) => return self.inject_data(value, site),
            Concrete::Function(parts) => {
                let shown = self.joined_text(std::slice::from_ref(&value), Style::Plain).operand;
                let names = vec![self.spelling(&value.ty), shown];
                (
                    Tag::Function,
                    vec![
                        Operand::Int(parts.len() as i64 - 1),
                        self.text_list(names),
                        self.untyped_call(&value),
                    ],
                )
            }
            Concrete::Suspended(kind, _) => {
                let tag = if *kind == Suspension::Lazy { Tag::Lazy } else { Tag::Promise };
                let lazy = Concrete::Suspended(Suspension::Lazy, Concrete::Any.into());
                (tag, vec![self.spelling(&value.ty), self.widen(value, &lazy, site)])
            }
            Concrete::Never | Concrete::Any | Concrete::Site => {
                unreachable!("no such value goes into an `any`")
            }
        };
        self.tagged(tag as u32, fields)
    }

    fn inject_data(&mut self, value: Value, site: Operand) -> Operand {
        let layout = self.layout(&Concrete::Any);
        let function = self.derive(Derived::Widen(value.ty.clone(), Concrete::Any), layout, |this| {
            let (value, site) = (this.parameter(&value.ty), this.current.builder.parameter(TypeId::SITE));
            this.switch(&value, &mut |this, constructor, fields| {
                let names =
                    vec![this.spelling(&value.ty), this.text(&this.program.variant(constructor).name)];
                let [data, variant] =
                    [constructor.data.index(), constructor.variant].map(|number| Operand::Int(number as i64));
                let fields = vec![data, variant, this.text_list(names), this.inject_all(fields, site)];
                Exit::Return(this.tagged(Tag::Data as u32, fields))
            })
        });
        self.push(layout, Op::Call(direct(function, vec![value.operand, site])))
    }

    /// A closure that takes the place of a call and its arguments as a list.
    fn untyped_call(&mut self, closure: &Value) -> Operand {
        let untyped = Concrete::Function([Concrete::Site, any_list(), Concrete::Any].into());
        let layout = self.layout(&Concrete::Any);
        let function = self.derive(Derived::Widen(closure.ty.clone(), Concrete::Any), layout, |this| {
            let [inner, site, arguments] =
                [&closure.ty, &Concrete::Site, &any_list()].map(|ty| this.parameter(ty));
            let (result, parameters) = inner.ty.parts().split_last().expect("a function has a result");
            let arguments = this.project_all(&arguments, parameters, site.operand);
            this.call_and_widen(
                Call { callee: Callee::Closure(inner.operand), arguments, site: None },
                result,
                &Concrete::Any,
                site.operand,
            )
        });
        self.push_value(untyped, Op::Closure { function, captures: vec![closure.operand] }).operand
    }

    /// The list is known to have an element for each type.
    fn project_all(&mut self, items: &Value, types: &[Concrete], site: Operand) -> Vec<Operand> {
        let projected = types.iter().zip(0..).map(|(ty, index)| {
            let item = self.element(items, Operand::Int(index));
            self.widen(item, ty, site)
        });
        projected.collect()
    }

    /// An `any` as another type, or a failure that names both.
    pub(super) fn project(&mut self, boxed: Operand, to: &Concrete, site: Operand) -> Operand {
        let scalar = match to {
            Concrete::Number(level) => {
                ["toInt", "toBig", "toRational", "toFloat", "toComplex"][*level as usize]
            }
            Concrete::Bool => "toBool",
            Concrete::Char => "toChar",
            Concrete::Text => "toText",
            _ => return self.project_compound(boxed, to, site),
        };
        self.dynamic(scalar, site, &[boxed]).operand
    }

    fn project_compound(&mut self, boxed: Operand, to: &Concrete, site: Operand) -> Operand {
        let (wanted, layout, count) = (self.spelling(to), self.layout(to), to.parts().len() as i64);
        let partial = match to {
            Concrete::List(..) => self.dynamic("listItems", site, &[boxed, wanted]),
            Concrete::Suspended(Suspension::Lazy, _) => self.dynamic("toLazy", site, &[boxed, wanted]),
            Concrete::Suspended(Suspension::Promise, _) => self.dynamic("toPromise", site, &[boxed, wanted]),
            Concrete::Tuple(parts) | Concrete::Record(_, parts) => {
                let items = match self.field_names(to) {
                    Some(names) => self.dynamic("recordFields", site, &[boxed, names, wanted]),
                    None => self.dynamic("tupleItems", site, &[boxed, Operand::Int(count), wanted]),
                };
                let items = self.project_all(&items, parts, site);
                return self.tuple(layout, items);
            }
            Concrete::Data(..) => return self.project_data(boxed, to, site),
            Concrete::Function(_) => {
                self.dynamic("checkFunction", site, &[boxed, Operand::Int(count - 1), wanted]);
                return self.typed_call(boxed, to, site);
            }
            _ => {
                self.dynamic("reject", site, &[boxed, wanted]);
                return self.push(layout, Op::Absurd);
            }
        };
        self.widen(partial, to, site)
    }

    fn project_data(&mut self, boxed: Operand, to: &Concrete, site: Operand) -> Operand {
        let Concrete::Data(data, arguments) = to else { unreachable!("the caller has seen a data type") };
        let layout = self.layout(to);
        let function = self.derive(Derived::Widen(Concrete::Any, to.clone()), layout, |this| {
            let [boxed, site] = [Concrete::Any, Concrete::Site].map(|ty| this.parameter(&ty).operand);
            let wanted = this.spelling(to);
            let parts =
                this.dynamic("variantAndFields", site, &[boxed, Operand::Int(data.index() as i64), wanted]);
            let (found, items) = (this.item(&parts, 0).operand, this.item(&parts, 1));
            for variant in 0..this.program.data[*data].variants.len() {
                let is_other = this.compare(Comparison::NotEqual, found, Operand::Int(variant as i64));
                let otherwise = this.body(|this| {
                    let types = this.field_types(Constructor { data: *data, variant }, arguments);
                    let fields = this.project_all(&items, &types, site);
                    Exit::Return(this.push(layout, Op::Construct { variant: variant as u32, fields }))
                });
                let block = this.block(|this, label| {
                    this.branch(
                        is_other,
                        |_| Exit::Break(label, Operand::Unit),
                        |this| this.current.builder.append(otherwise),
                    )
                });
                this.push(TypeId::UNIT, Op::Scope(block));
            }
            Exit::Unreachable
        });
        self.push(layout, Op::Call(direct(function, vec![boxed, site])))
    }

    /// A closure of type `to` that calls the function in an `any`.
    fn typed_call(&mut self, boxed: Operand, to: &Concrete, site: Operand) -> Operand {
        let (result, parameters) = to.parts().split_last().expect("a function has a result");
        let layout = self.layout(result);
        let function = self.derive(Derived::Widen(Concrete::Any, to.clone()), layout, |this| {
            let [boxed, site] = [Concrete::Any, Concrete::Site].map(|ty| this.parameter(&ty).operand);
            let arguments = parameters.iter().map(|ty| this.parameter(ty)).collect();
            let arguments = this.inject_all(arguments, site);
            let (call, own) = this.dynamic_call("call", site, &[boxed, arguments]);
            this.call_and_widen(call, &own, result, site)
        });
        self.push_value(to.clone(), Op::Closure { function, captures: vec![boxed, site] }).operand
    }

    /// An `any` as the shape that an operation takes apart. Any other value has that shape already.
    pub(super) fn view(
        &mut self,
        value: Value,
        shape: impl FnOnce() -> Concrete,
        span: crate::source::Span,
    ) -> Value {
        if value.ty != Concrete::Any {
            return value;
        }
        let ty = shape();
        Value { operand: self.widen_at(value, &ty, span), ty }
    }
}
