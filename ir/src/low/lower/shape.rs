//! Decides which words stand for a value of each type, and where they lie in memory.
//!
//! | type | words |
//! | --- | --- |
//! | list, sink | buffer, address of the first element, length |
//! | closure | code, environment |
//! | tuple | those of its items |
//! | data type | the variant if there are several, then slots that the variants share |
//!
//! A tuple or data type that contains itself, or would need too many words, is one reference to a
//! record instead.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_runtime::layout::{HEADER_SIZE, Layout, MANY_REFERENCES, MAX_WORDS};

use crate::high::{Type, TypeId, Types};
use crate::low::{self, Cell};

pub struct Shape {
    pub cells: Vec<Cell>,
    /// Of a tuple or data type. A tuple has one.
    pub variants: Vec<Variant>,
    /// Whether its one word refers to a record.
    pub boxed: bool,
    /// How it lies in a list.
    pub element: Packing,
}

pub struct Variant {
    /// Where each field's words start among the variant's, and last where they end.
    pub starts: Vec<usize>,
    /// For each of its words, the index among the words of a value that is not boxed.
    pub slots: Vec<usize>,
    /// How its words lie in the record of a value that is boxed.
    pub record: Packing,
}

/// Words in memory: the references first, then the rest from the widest down.
pub struct Packing {
    /// In the order of the words.
    pub fields: Vec<(Cell, i32)>,
    pub references: u32,
    /// Never 0, and a multiple of the alignment.
    pub size: u32,
}

impl Packing {
    fn new(cells: &[Cell], start: u32) -> Packing {
        let mut order: Vec<usize> = (0..cells.len()).collect();
        order.sort_by_key(|&index| cells[index]);
        let mut fields: Vec<_> = cells.iter().map(|&cell| (cell, 0)).collect();
        let mut end = start;
        for &index in &order {
            fields[index].1 = end as i32;
            end += cells[index].size();
        }
        let alignment = order.first().map_or(1, |&index| cells[index].size());
        Packing { fields, references: references(cells), size: end.next_multiple_of(alignment).max(1) }
    }

    pub fn record(cells: &[Cell]) -> Packing {
        Packing::new(cells, HEADER_SIZE + if references(cells) >= MANY_REFERENCES { 8 } else { 0 })
    }

    /// The header of a buffer of such elements.
    pub fn buffer_layout(&self) -> low::Operand {
        low::Operand::Int(Layout::buffer(self.references as u8, self.size as u16).0.into())
    }
}

fn references(cells: &[Cell]) -> u32 {
    cells.iter().filter(|&&cell| cell == Cell::Ref).count() as u32
}

impl Shape {
    fn new(cells: Vec<Cell>, variants: Vec<Variant>, boxed: bool) -> Shape {
        Shape { element: Packing::new(&cells, 0), cells, variants, boxed }
    }

    /// Words that may be passed on and dropped, but mean nothing.
    pub fn unused_words(&self) -> Vec<low::Operand> {
        let unused = |cell: &Cell| match cell {
            Cell::Ref => low::Operand::NIL,
            Cell::F64 => low::Operand::Float(0),
            _ => low::Operand::Int(0),
        };
        self.cells.iter().map(unused).collect()
    }

    pub fn types(&self) -> Vec<low::Type> {
        self.cells.iter().map(|cell| cell.ty()).collect()
    }
}

pub struct Shapes<'a> {
    types: &'a Types,
    known: FxHashMap<TypeId, Rc<Shape>>,
    recursive: FxHashMap<TypeId, bool>,
}

impl<'a> Shapes<'a> {
    pub fn new(types: &'a Types) -> Self {
        Shapes { types, known: FxHashMap::default(), recursive: FxHashMap::default() }
    }

    pub fn of(&mut self, ty: TypeId) -> Rc<Shape> {
        if let Some(shape) = self.known.get(&ty) {
            return shape.clone();
        }
        let plain = |cells: &[Cell]| Shape::new(cells.to_vec(), Vec::new(), false);
        let shape = Rc::new(match &self.types[ty] {
            Type::Never => plain(&[]),
            Type::Bool => plain(&[Cell::U8]),
            Type::Char => plain(&[Cell::U32]),
            Type::Int | Type::Site => plain(&[Cell::I64]),
            Type::Float => plain(&[Cell::F64]),
            Type::Big | Type::Rational | Type::Writer | Type::Lazy(_) | Type::Promise(_) => {
                plain(&[Cell::Ref])
            }
            Type::List(_) | Type::Sink(_) => plain(&[Cell::Ref, Cell::I64, Cell::I64]),
            Type::Closure { .. } => plain(&[Cell::I64, Cell::Ref]),
            Type::Tuple(_) | Type::Data(_) => self.compound(ty),
        });
        self.known.insert(ty, shape.clone());
        shape
    }

    /// The fields of each variant, for a type that holds its parts directly.
    fn parts(&self, ty: TypeId) -> Vec<&'a [TypeId]> {
        let types = self.types;
        match &types[ty] {
            Type::Tuple(items) => vec![items],
            Type::Data(data) => types.data[*data].variants.iter().map(|v| v.fields.as_slice()).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether this is a data type that contains itself, other than behind a reference.
    fn is_recursive(&mut self, ty: TypeId) -> bool {
        if !matches!(self.types[ty], Type::Data(_)) {
            return false;
        }
        if let Some(&recursive) = self.recursive.get(&ty) {
            return recursive;
        }
        let mut reached = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(next) = pending.pop() {
            pending.extend(self.parts(next).concat().into_iter().filter(|&part| reached.insert(part)));
        }
        *self.recursive.entry(ty).or_insert(reached.contains(&ty))
    }

    fn compound(&mut self, ty: TypeId) -> Shape {
        let parts = self.parts(ty);
        let mut cells = match parts.len() {
            0 | 1 => Vec::new(),
            2..=256 => vec![Cell::U8],
            _ => vec![Cell::U32],
        };
        let first_slot = cells.len();
        let mut variants = Vec::new();
        for fields in parts {
            let (mut words, mut starts) = (Vec::new(), vec![0]);
            for &field in fields {
                if self.is_recursive(field) {
                    words.push(Cell::Ref);
                } else {
                    words.extend(&self.of(field).cells);
                }
                starts.push(words.len());
            }
            let mut slots = Vec::new();
            for &cell in words.iter().take(MAX_WORDS + 1) {
                let free =
                    (first_slot..cells.len()).find(|slot| cells[*slot] == cell && !slots.contains(slot));
                slots.push(free.unwrap_or(cells.len()));
                cells.extend(free.is_none().then_some(cell));
            }
            variants.push(Variant { starts, slots, record: Packing::record(&words) });
        }
        let boxed = cells.len() > MAX_WORDS || self.is_recursive(ty);
        Shape::new(if boxed { vec![Cell::Ref] } else { cells }, variants, boxed)
    }
}
