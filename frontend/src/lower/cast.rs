//! Explicit casts, and conversions between the levels of numbers.

use vec3_ir::high::{Op, Operand, Primitive, TypeId, Unary};

use super::dynamic::any_list;
use super::write::Style;
use super::{Lowerer, Value};
use crate::source::Span;
use crate::types::{Concrete, Level};

impl Lowerer<'_> {
    pub(super) fn cast(&mut self, value: Value, to: &Concrete, span: Span) -> Value {
        let (site, from) = (self.site(span), value.operand);
        let operand = match (&value.ty, to) {
            (Concrete::Any, Concrete::Number(level)) => {
                let name = ["castToInt", "castToBig", "castToRational", "castToFloat", "castToComplex"]
                    [*level as usize];
                self.dynamic(name, site, &[from]).operand
            }
            (Concrete::Any, Concrete::Char) => self.dynamic("castToChar", site, &[from]).operand,
            (Concrete::Any, Concrete::Text) => self.dynamic("castToText", site, &[from]).operand,
            (Concrete::Any, Concrete::List(..) | Concrete::Tuple(_)) => {
                let items = || Concrete::Tuple(vec![Concrete::Any; to.parts().len()].into());
                let shaped =
                    self.view(value, || if let Concrete::List(..) = to { any_list() } else { items() }, span);
                return self.cast(shaped, to, span);
            }
            (Concrete::List(element, _), Concrete::Text) if **element == Concrete::Char => from,
            (Concrete::List(element, _), Concrete::Text) if **element == Concrete::Never => self.text(""),
            (_, Concrete::Text) => self.joined_text(&[value], Style::Plain).operand,
            (Concrete::Text, Concrete::Number(level)) => {
                use Primitive::*;
                let parse =
                    [TextToInt, TextToBig, TextToRational, TextToFloat, TextToComplex][*level as usize];
                self.primitive(parse, [from, site])
            }
            (Concrete::Bool, Concrete::Number(_)) => {
                self.push(TypeId::INT, Op::Unary(Unary::BoolToInt, from))
            }
            (Concrete::Char, Concrete::Number(_)) => {
                self.push(TypeId::INT, Op::Unary(Unary::CharToInt, from))
            }
            (Concrete::Number(level), Concrete::Char) => {
                let code = self.convert(from, *level, Level::Int, site);
                self.primitive(Primitive::IntToChar, [code, site])
            }
            (Concrete::List(..) | Concrete::Text, Concrete::List(element, _)) => {
                self.check_declared_length(&value, to, site);
                let list = if super::widen::is_needed(&value.ty.element(), element) {
                    self.map_list(&value, |this, item| this.cast(item, element, span)).operand
                } else {
                    from
                };
                self.hold_as(list, to)
            }
            (Concrete::Tuple(_), Concrete::Tuple(parts)) => {
                let cast = parts.iter().enumerate().map(|(index, part)| {
                    let item = self.item(&value, index);
                    self.cast(item, part, span).operand
                });
                let (items, layout) = (cast.collect(), self.layout(to));
                self.tuple(layout, items)
            }
            _ => self.widen(value, to, site),
        };
        Value { operand, ty: to.clone() }
    }

    /// Widens or narrows. Only narrowing can fail.
    pub(super) fn convert(&mut self, number: Operand, from: Level, to: Level, site: Operand) -> Operand {
        use Level::*;
        let mut by_way_of = |middle| {
            let halfway = self.convert(number, from, middle, site);
            self.convert(halfway, middle, to, site)
        };
        match (from, to) {
            (Int, Int) | (Big, Big) | (Rational, Rational) | (Float, Float) | (Complex, Complex) => number,
            (Int, Rational) | (Rational, Int) => by_way_of(Big),
            (Int | Big | Rational, Complex) | (Complex, Int | Big | Rational) => by_way_of(Float),
            (Int, Float) => match number {
                Operand::Int(constant) => Operand::float(constant as f64),
                _ => self.push(TypeId::FLOAT, Op::Unary(Unary::IntToFloat, number)),
            },
            (Float, Complex) => self.complex(number, Operand::float(0.0)),
            (Int, Big) => self.primitive(Primitive::IntToBig, [number]),
            (Big, Rational) => self.primitive(Primitive::BigToRational, [number]),
            (Big, Float) => self.primitive(Primitive::BigToFloat, [number]),
            (Rational, Big) => self.primitive(Primitive::RationalToBig, [number]),
            (Rational, Float) => self.primitive(Primitive::RationalToFloat, [number]),
            (Big, Int) => self.primitive(Primitive::BigToInt, [number, site]),
            (Float, Int) => self.primitive(Primitive::FloatToInt, [number, site]),
            (Float, Big) => self.primitive(Primitive::FloatToBig, [number, site]),
            (Float, Rational) => self.primitive(Primitive::FloatToRational, [number, site]),
            (Complex, Float) => self.primitive(Primitive::ComplexToFloat, [number, site]),
        }
    }
}
