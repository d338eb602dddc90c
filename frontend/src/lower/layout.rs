//! The IR type that holds each concrete type.

use vec3_ir::high::{DataType, Type, TypeId, Variant};

use super::{Lowerer, short};
use crate::names::tree::{Constructor, DataId, Suspension};
use crate::types::{Concrete, Level};

pub(super) fn number_layout(level: Level) -> TypeId {
    [TypeId::INT, TypeId::BIG, TypeId::RATIONAL, TypeId::FLOAT, TypeId::COMPLEX][level as usize]
}

impl Lowerer<'_> {
    pub(super) fn layout(&mut self, ty: &Concrete) -> TypeId {
        let mut parts: Vec<_> = ty.parts().iter().map(|part| self.layout(part)).collect();
        let layout = match ty {
            Concrete::Never => return TypeId::NEVER,
            Concrete::Number(level) => return number_layout(*level),
            Concrete::Bool => return TypeId::BOOL,
            Concrete::Char => return TypeId::CHAR,
            Concrete::Text => return TypeId::TEXT,
            Concrete::Site => return TypeId::SITE,
            Concrete::Any => return self.layout(&self.representation()),
            Concrete::Suspended(Suspension::Lazy, _) => Type::Lazy(parts[0]),
            Concrete::Suspended(Suspension::Promise, _) => Type::Promise(parts[0]),
            Concrete::Data(data, arguments) => return self.data_layout(*data, arguments, parts),
            Concrete::List(..) => match short::length(ty) {
                Some(length) => Type::Tuple(vec![parts[0]; length as usize]),
                None => Type::List(parts[0]),
            },
            Concrete::Tuple(_) | Concrete::Record(..) => Type::Tuple(parts),
            Concrete::Function(_) => {
                let result = parts.pop().expect("a function has a result");
                Type::Closure { parameters: parts, result }
            }
        };
        self.types.intern(layout)
    }

    fn data_layout(&mut self, data: DataId, arguments: &[Concrete], layouts: Vec<TypeId>) -> TypeId {
        let key = (data, layouts);
        if let Some(&known) = self.data_layouts.get(&key) {
            return known;
        }
        let declared = &self.program.data[data];
        let id = self.types.data.push(DataType { name: declared.name.clone(), variants: Vec::new() });
        let layout = self.types.intern(Type::Data(id));
        self.data_layouts.insert(key, layout);
        for (variant, written) in declared.variants.iter().enumerate() {
            let types = self.field_types(Constructor { data, variant }, arguments);
            let fields = types.iter().map(|field| self.layout(field)).collect();
            self.types.data[id].variants.push(Variant { name: written.name.clone(), fields });
        }
        layout
    }

    pub(super) fn field_types(&self, constructor: Constructor, arguments: &[Concrete]) -> Vec<Concrete> {
        self.program
            .variant(constructor)
            .fields
            .iter()
            .map(|field| Concrete::of_field(field, arguments))
            .collect()
    }
}
