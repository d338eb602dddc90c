//! Values as text, for `print`, interpolation and casts to `string`.

use vec3_ir::high::{Comparison, Exit, Op, Operand, Primitive, TypeId};

use super::emit::direct;
use super::{Derived, Lowerer, Value};
use crate::types::Concrete;

impl Lowerer<'_> {
    pub(super) fn print(&mut self, values: &[Value]) {
        let mut writer = self.primitive(Primitive::WriterNew, []);
        for (index, value) in values.iter().enumerate() {
            if index > 0 {
                writer = self.write_plain(writer, " ");
            }
            writer = self.write(writer, value, false);
        }
        self.primitive(Primitive::PrintLine, [writer]);
    }

    pub(super) fn joined_text(&mut self, values: &[Value], is_quoted: bool) -> Value {
        if let ([text @ Value { ty: Concrete::Text, .. }], false) = (values, is_quoted) {
            return text.clone();
        }
        let start = self.primitive(Primitive::WriterNew, []);
        let writer = values.iter().fold(start, |writer, value| self.write(writer, value, is_quoted));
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

    fn write(&mut self, writer: Operand, value: &Value, is_quoted: bool) -> Operand {
        use Primitive::*;
        let primitive = match &value.ty {
            Concrete::Never => return writer,
            Concrete::Number(level) => {
                [WriteInt, WriteBig, WriteRational, WriteFloat, WriteComplex][*level as usize]
            }
            Concrete::Char if is_quoted => WriteQuotedChar,
            Concrete::Text if is_quoted => WriteQuotedText,
            Concrete::Char => WriteChar,
            Concrete::Text => WriteText,
            ty => {
                let function = self.derive(Derived::Write(ty.clone()), TypeId::WRITER, |this| {
                    let (writer, value) =
                        (this.current.builder.parameter(TypeId::WRITER), this.parameter(ty));
                    this.write_compound(writer, &value)
                });
                return self.push(TypeId::WRITER, Op::Call(direct(function, vec![writer, value.operand])));
            }
        };
        self.primitive(primitive, [writer, value.operand])
    }

    fn write_compound(&mut self, writer: Operand, value: &Value) -> Exit {
        match &value.ty {
            Concrete::Bool => {
                let word = |text| move |this: &mut Self| Exit::Return(this.write_plain(writer, text));
                self.branch(value.operand, word("true"), word("false"))
            }
            Concrete::List(..) => {
                let writer = self.write_plain(writer, "[");
                let writer = self.fold_list(value, writer, |this, index, element, writer| {
                    let is_later = this.compare(Comparison::NotEqual, index, Operand::Int(0));
                    let writer = this.update_if(is_later, writer, |this| this.write_plain(writer, ", "));
                    this.write(writer, &element, true)
                });
                Exit::Return(self.write_plain(writer, "]"))
            }
            Concrete::Function(_) => {
                let name = self.push(TypeId::TEXT, Op::FunctionName(value.operand));
                let (writer, length) = (self.write_plain(writer, "<function"), self.length(name));
                let is_named = self.compare(Comparison::NotEqual, length, Operand::Int(0));
                let writer = self.update_if(is_named, writer, |this| this.write_plain(writer, " "));
                let writer = self.primitive(Primitive::WriteText, [writer, name]);
                Exit::Return(self.write_plain(writer, ">"))
            }
            Concrete::Data(..) => self.switch(value, &mut |this, constructor, fields| {
                let name = &this.program.variant(constructor).name;
                if fields.is_empty() {
                    return Exit::Return(this.write_plain(writer, name));
                }
                this.write_row(writer, &format!("{name}("), &fields, |_| String::new(), ")")
            }),
            ty => {
                let items: Vec<_> = (0..ty.parts().len()).map(|index| self.item(value, index)).collect();
                match ty {
                    Concrete::Record(names, _) => {
                        self.write_row(writer, "{", &items, |index| format!("{} = ", names[index]), "}")
                    }
                    _ => self.write_row(
                        writer,
                        "(",
                        &items,
                        |_| String::new(),
                        if items.len() == 1 { ",)" } else { ")" },
                    ),
                }
            }
        }
    }

    fn write_row(
        &mut self,
        mut writer: Operand,
        open: &str,
        items: &[Value],
        label: impl Fn(usize) -> String,
        close: &str,
    ) -> Exit {
        for (index, item) in items.iter().enumerate() {
            writer = self
                .write_plain(writer, &format!("{}{}", if index == 0 { open } else { ", " }, label(index)));
            writer = self.write(writer, item, true);
        }
        Exit::Return(
            self.write_plain(writer, &format!("{}{close}", if items.is_empty() { open } else { "" })),
        )
    }
}
