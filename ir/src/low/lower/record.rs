//! Lowers tuples and data types, whether they are flattened or boxed.

use vec3_runtime::layout::{HEADER_SIZE, Layout, MANY_REFERENCES, VARIANT};

use super::Lowering;
use super::emit::Words;
use super::shape::Packing;
use crate::high::{self, TypeId};
use crate::low::{Cell, Operand, Record, Service};

impl Lowering<'_, '_> {
    pub(super) fn construct(&mut self, ty: TypeId, variant: u32, fields: &[high::Operand]) -> Words {
        let shape = self.unit.shapes.of(ty);
        let layout = &shape.variants[variant as usize];
        let parts = self.all_words(fields);
        if shape.boxed {
            let variant = u16::try_from(variant).expect("a data type has at most 65,536 variants");
            return vec![self.record(&layout.record, variant, &parts)];
        }
        let mut words = shape.unused_words();
        if shape.variants.len() > 1 {
            words[0] = Operand::Int(variant.into());
        }
        layout.slots.iter().zip(parts).for_each(|(&slot, part)| words[slot] = part);
        words
    }

    /// A record of these words. One of constant numbers, or of none, needs no allocation.
    pub(super) fn record(&mut self, packing: &Packing, variant: u16, words: &[Operand]) -> Operand {
        if let Some(constant) = self.unit.data.record(packing, variant, words) {
            return constant;
        }
        let layout = Operand::Int(Layout::record(packing.references, variant).0.into());
        let record = self.emit.service(Service::Allocate, vec![layout, Operand::Int(packing.size.into())])[0];
        if packing.references >= MANY_REFERENCES {
            self.emit.set_field(record, HEADER_SIZE as i32, Operand::Int(packing.references.into()));
        }
        self.emit.store(record, record, &packing.fields, words);
        record
    }

    pub(super) fn variant_of(&mut self, value: high::Operand) -> Operand {
        let shape = self.unit.shapes.of(self.source.type_of(value));
        if shape.variants.len() <= 1 {
            return Operand::Int(0);
        }
        let first = self.words(value)[0];
        if shape.boxed { self.emit.field(first, Cell::U16, VARIANT) } else { first }
    }

    pub(super) fn field(&mut self, value: high::Operand, variant: u32, index: u32) -> Words {
        let shape = self.unit.shapes.of(self.source.type_of(value));
        let layout = &shape.variants[variant as usize];
        let range = layout.starts[index as usize]..layout.starts[index as usize + 1];
        let words = self.words(value);
        if shape.boxed {
            let Packing { ref fields, references, size } = layout.record;
            let parts = self.emit.load(words[0], words[0], &fields[range]);
            let loaded = parts.iter().filter_map(|part| part.value());
            self.emit.function.records.extend(loaded.map(|part| (part, Record { references, size })));
            parts
        } else {
            let parts = Words::from_iter(layout.slots[range].iter().map(|&slot| words[slot]));
            if shape.variants.len() > 1 {
                self.overlaid.extend(parts.iter().filter_map(|part| part.value()));
            }
            parts
        }
    }
}
