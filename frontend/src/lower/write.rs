//! Values as text, for `print`, interpolation and casts to `string`.

use vec3_ir::high::{Comparison, Exit, Op, Operand, Primitive, TypeId};

use super::emit::direct;
use super::{Derived, Lowerer, Value};
use crate::source::Span;
use crate::types::Concrete;

/// How many elements of a list the brief style shows.
const BRIEF_ELEMENTS: Operand = Operand::Int(50);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Style {
    /// As `print` does.
    Plain,
    /// With the quotes that text has inside a compound.
    Quoted,
    /// Quoted, and with long lists cut short.
    Brief,
}

impl Lowerer<'_> {
    pub(super) fn print(&mut self, values: &[Value]) {
        let mut writer = self.primitive(Primitive::WriterNew, []);
        for (index, value) in values.iter().enumerate() {
            if index > 0 {
                writer = self.write_plain(writer, " ");
            }
            writer = self.write(writer, value, Style::Plain);
        }
        self.primitive(Primitive::PrintLine, [writer]);
    }

    pub(super) fn joined_text(&mut self, values: &[Value], style: Style) -> Value {
        if let ([text @ Value { ty: Concrete::Text, .. }], Style::Plain) = (values, style) {
            return text.clone();
        }
        let start = self.primitive(Primitive::WriterNew, []);
        let writer = values.iter().fold(start, |writer, value| self.write(writer, value, style));
        Value { operand: self.primitive(Primitive::WriterText, [writer]), ty: Concrete::Text }
    }

    fn write_plain(&mut self, writer: Operand, text: &str) -> Operand {
        let mut characters = text.chars();
        if let (Some(only), None) = (characters.next(), characters.next()) {
            return self.primitive(Primitive::WriteChar, [writer, Operand::Char(only)]);
        }
        let text = self.text(text);
        self.primitive(Primitive::WriteText, [writer, text])
    }

    fn write(&mut self, writer: Operand, value: &Value, style: Style) -> Operand {
        use Primitive::*;
        let primitive = match &value.ty {
            Concrete::Never => return writer,
            Concrete::Number(level) => {
                [WriteInt, WriteBig, WriteRational, WriteFloat, WriteComplex][*level as usize]
            }
            Concrete::Suspended(kind, _) => return self.write_plain(writer, &format!("<{}>", kind.name())),
            Concrete::Any => {
                // It cannot fail, so any place will do.
                let (name, site) = (
                    if style == Style::Plain { "plainText" } else { "quotedText" },
                    self.site_at(Span::default()),
                );
                let text = self.dynamic(name, site, &[value.operand]);
                return self.write(writer, &text, Style::Plain);
            }
            Concrete::Char if style != Style::Plain => WriteQuotedChar,
            Concrete::Text if style != Style::Plain => WriteQuotedText,
            Concrete::Char => WriteChar,
            Concrete::Text => WriteText,
            ty => {
                let inner = if style == Style::Plain { Style::Quoted } else { style };
                let function = self.derive(Derived::Write(ty.clone(), inner), TypeId::WRITER, |this| {
                    let (writer, value) =
                        (this.current.builder.parameter(TypeId::WRITER), this.parameter(ty));
                    this.write_compound(writer, &value, inner)
                });
                return self.push(TypeId::WRITER, Op::Call(direct(function, vec![writer, value.operand])));
            }
        };
        self.primitive(primitive, [writer, value.operand])
    }

    fn write_compound(&mut self, writer: Operand, value: &Value, style: Style) -> Exit {
        match &value.ty {
            Concrete::Bool => {
                let word = |text| move |this: &mut Self| Exit::Return(this.write_plain(writer, text));
                self.branch(value.operand, word("true"), word("false"))
            }
            Concrete::List(..) => self.write_list(writer, value, style),
            ty if *ty == Concrete::real_function() => self.write_formula(writer, value),
            Concrete::Function(_) => self.write_function_name(writer, value),
            Concrete::Data(..) => self.switch(value, &mut |this, constructor, fields| {
                let name = &this.program.variant(constructor).name;
                if fields.is_empty() {
                    return Exit::Return(this.write_plain(writer, name));
                }
                this.write_row(writer, style, &format!("{name}("), &fields, |_| String::new(), ")")
            }),
            ty => {
                let items: Vec<_> = (0..ty.parts().len()).map(|index| self.item(value, index)).collect();
                match ty {
                    Concrete::Record(names, _) => self.write_row(
                        writer,
                        style,
                        "{",
                        &items,
                        |index| format!("{} = ", names[index]),
                        "}",
                    ),
                    _ => self.write_row(
                        writer,
                        style,
                        "(",
                        &items,
                        |_| String::new(),
                        if items.len() == 1 { ",)" } else { ")" },
                    ),
                }
            }
        }
    }

    fn write_function_name(&mut self, writer: Operand, value: &Value) -> Exit {
        let name = self.push(TypeId::TEXT, Op::FunctionName(value.operand));
        let (writer, length) = (self.write_plain(writer, "<function"), self.length(name));
        let is_named = self.compare(Comparison::NotEqual, length, Operand::Int(0));
        let writer = self.update_if(is_named, writer, |this| this.write_plain(writer, " "));
        let writer = self.primitive(Primitive::WriteText, [writer, name]);
        Exit::Return(self.write_plain(writer, ">"))
    }

    fn write_formula(&mut self, writer: Operand, function: &Value) -> Exit {
        let trace = Op::Trace(Primitive::TraceFormula, vec![function.operand, Operand::float(0.0)]);
        let formula = self.push(TypeId::TEXT, trace);
        let text = self.primitive(Primitive::FormulaText, [formula]);
        let length = self.length(text);
        let is_empty = self.compare(Comparison::Equal, length, Operand::Int(0));
        self.branch(
            is_empty,
            |this| this.write_function_name(writer, function),
            |this| {
                let writer = this.write_plain(writer, "f(x) = ");
                Exit::Return(this.primitive(Primitive::WriteText, [writer, text]))
            },
        )
    }

    fn write_list(&mut self, writer: Operand, list: &Value, style: Style) -> Exit {
        let (mut shown, mut cut) = (list.clone(), None);
        if style == Style::Brief {
            let length = self.length(list.operand);
            let is_long = self.compare(Comparison::Less, BRIEF_ELEMENTS, length);
            let count = self.update_if(is_long, length, |_| BRIEF_ELEMENTS);
            let start = Op::Slice { list: list.operand, start: Operand::Int(0), count };
            shown = self.push_value(Concrete::list(list.ty.element(), None), start);
            cut = Some((is_long, length));
        }
        let writer = self.write_plain(writer, "[");
        let mut writer = self.fold_list(&shown, writer, |this, index, element, writer| {
            let is_later = this.compare(Comparison::NotEqual, index, Operand::Int(0));
            let writer = this.update_if(is_later, writer, |this| this.write_plain(writer, ", "));
            this.write(writer, &element, style)
        });
        if let Some((is_long, length)) = cut {
            writer = self.update_if(is_long, writer, |this| {
                let writer = this.write_plain(writer, ", … ");
                let writer = this.primitive(Primitive::WriteInt, [writer, length]);
                this.write_plain(writer, " in all")
            });
        }
        Exit::Return(self.write_plain(writer, "]"))
    }

    fn write_row(
        &mut self,
        mut writer: Operand,
        style: Style,
        open: &str,
        items: &[Value],
        label: impl Fn(usize) -> String,
        close: &str,
    ) -> Exit {
        for (index, item) in items.iter().enumerate() {
            writer = self
                .write_plain(writer, &format!("{}{}", if index == 0 { open } else { ", " }, label(index)));
            writer = self.write(writer, item, style);
        }
        Exit::Return(
            self.write_plain(writer, &format!("{}{close}", if items.is_empty() { open } else { "" })),
        )
    }
}
