//! Lowers lists. Each change has an inline path for when it can be made in place, and otherwise
//! first asks the runtime for a buffer in which it can. The runtime's `list` module has the rules.

use std::rc::Rc;

use vec3_runtime::layout::{BUFFER_SIZE, COUNT, HIGH, LIMIT, LOW};

use super::Lowering;
use super::emit::{Emitter, Words};
use super::shape::{Packing, Shape};
use crate::high::{self, Comparison, TypeId};
use crate::low::Operand::Int;
use crate::low::{Binary, BlockId, Cell, Op, Operand, Place, Service, Type, Unary};

/// In bytes.
const FIRST_ROOM: u32 = 128;

#[derive(Clone)]
pub struct List {
    pub buffer: Operand,
    pub first: Operand,
    pub length: Operand,
    shape: Rc<Shape>,
}

impl List {
    fn element(&self) -> &Packing {
        &self.shape.element
    }

    pub fn words(&self) -> Words {
        vec![self.buffer, self.first, self.length]
    }

    pub fn address(&self, emit: &mut Emitter, index: Operand) -> Operand {
        emit.element_address(self.first, index, self.element())
    }

    /// Goes to `slow` unless nothing else needs the buffer.
    fn require_unique(&mut self, emit: &mut Emitter, slow: BlockId) {
        self.buffer = emit.one(Type::Ref, Op::Claim(self.buffer));
        let count = emit.field(self.buffer, Cell::U32, COUNT);
        let unique = emit.compare(Comparison::Equal, count, Int(1));
        emit.guard(unique, slow);
    }

    /// Copies the elements to a buffer of their own, unless nothing else needs this one.
    pub fn unshare(&mut self, emit: &mut Emitter) {
        let slow = emit.cold_block();
        self.require_unique(emit, slow);
        self.rejoin(emit, slow, Service::ListUnshare);
    }

    /// Has `slow` move the list by a service, and go on from where the fast path has come to.
    fn rejoin(&mut self, emit: &mut Emitter, slow: BlockId, service: Service) {
        let join = emit.block();
        emit.jump(join, vec![self.buffer, self.first]);
        emit.current = slow;
        let moved = emit.service(service, [self.words(), vec![self.element().buffer_layout()]].concat());
        emit.jump(join, moved);
        emit.current = join;
        let words = emit.parameters(join, &[Type::Ref, Type::Int]);
        (self.buffer, self.first) = (words[0], words[1]);
    }

    /// Writes an element at an index just past what the buffer holds.
    fn write_last(&self, emit: &mut Emitter, index: Operand, item: &[Operand]) {
        let address = self.address(emit, index);
        emit.store(self.buffer, address, &self.element().fields, item);
        let end = emit.add(address, Int(self.element().size.into()));
        emit.set_field(self.buffer, HIGH, end);
    }

    /// Adds an item, by way of `slow` if there is no room.
    fn push(mut self, emit: &mut Emitter, slow: BlockId, item: &[Operand]) -> Words {
        let end = self.address(emit, self.length);
        let limit = emit.field(self.buffer, Cell::I64, LIMIT);
        let has_room = emit.compare(Comparison::Below, end, limit);
        emit.guard(has_room, slow);
        self.rejoin(emit, slow, Service::ListGrowBack);
        self.write_last(emit, self.length, item);
        self.length = emit.add(self.length, Int(1));
        self.words()
    }
}

impl Lowering<'_, '_> {
    fn element_shape(&mut self, list: TypeId) -> Rc<Shape> {
        self.unit.shapes.of(self.unit.program.types.element(list))
    }

    pub(super) fn list(&mut self, list: high::Operand) -> List {
        let (words, shape) = (self.words(list), self.element_shape(self.source.type_of(list)));
        List { buffer: words[0], first: words[1], length: words[2], shape }
    }

    pub(super) fn note_buffer(&mut self, variable: high::VarId, words: &[Operand]) {
        let types = &self.unit.program.types;
        if let high::Type::List(element) = types[self.source.variables[variable].ty]
            && types.is_plain(element)
        {
            self.emit.function.flat_buffers.extend(words[0].value());
        }
    }

    pub(super) fn new_list(
        &mut self,
        shape: Rc<Shape>,
        length: Operand,
        site: Option<high::Operand>,
    ) -> List {
        let is_at_hand =
            |site: &high::Operand| site.variable().is_none_or(|own| self.source.parameters.contains(&own));
        let site = site.filter(is_at_hand).map_or(Int(0), |site| self.word(site));
        let words = self.emit.service(Service::ListNew, vec![length, shape.element.buffer_layout(), site]);
        List { buffer: words[0], first: words[1], length, shape }
    }

    pub(super) fn list_of(&mut self, ty: TypeId, items: &[high::Operand]) -> Words {
        let shape = self.element_shape(ty);
        let items: Vec<Words> = items.iter().map(|&item| self.words(item)).collect();
        let length = Int(items.len() as i64);
        if let Some(first) = self.unit.data.elements(&shape.element, &items) {
            return vec![Operand::NIL, first, length];
        }
        let list = self.new_list(shape, length, None);
        let Packing { fields, references, size } = list.element();
        for (index, item) in items.iter().enumerate() {
            let start = index as i32 * *size as i32;
            let fields: Vec<_> = fields.iter().map(|&(cell, offset)| (cell, start + offset)).collect();
            self.emit.store(list.buffer, list.first, &fields, item);
        }
        if *references > 0 {
            let end = list.address(&mut self.emit, length);
            self.emit.set_field(list.buffer, HIGH, end);
        }
        list.words()
    }

    pub(super) fn reserve(&mut self, ty: TypeId, room: Operand) -> Words {
        let shape = self.element_shape(ty);
        let List { buffer, first, .. } = self.new_list(shape, room, None);
        self.emit.set_field(buffer, HIGH, first);
        vec![buffer, first, Int(0)]
    }

    /// Starts with room for a few items, since most such lists are short, and keeps none for an empty one.
    pub(super) fn build(&mut self, ty: TypeId, sink: high::VarId, block: &high::Block) -> Option<Words> {
        let room = (FIRST_ROOM / self.element_shape(ty).element.size).max(1);
        let (none, start) = (self.list_of(ty, &[]), self.reserve(ty, Int(room.into())));
        self.bind(sink, start);
        let full = self.block(block, ty, None)?;
        let emit = &mut self.emit;
        let (has_items, empty, after) =
            (emit.compare(Comparison::Less, Int(0), full[2]), emit.block(), emit.block());
        emit.guard(has_items, empty);
        emit.jump(after, full);
        emit.current = empty;
        emit.jump(after, none);
        emit.current = after;
        Some(emit.parameters(after, &[Type::Ref, Type::Int, Type::Int]))
    }

    pub(super) fn tabulate(
        &mut self,
        ty: TypeId,
        count: high::Operand,
        index: high::VarId,
        block: &high::Block,
        site: Option<high::Operand>,
    ) -> Words {
        let (shape, count, element) =
            (self.element_shape(ty), self.word(count), self.unit.program.types.element(ty));
        let list = self.new_list(shape, count, site);
        let done = (element == TypeId::FLOAT).then(|| self.tabulate_vectors(&list, index, block)).flatten();
        self.write_elements(list, done.unwrap_or(Int(0)), |this, position| {
            this.bind(index, vec![position]);
            this.block(block, element, None)
        })
    }

    /// Writes a new list's elements from the index `start` on.
    fn write_elements(
        &mut self,
        list: List,
        start: Operand,
        item: impl FnOnce(&mut Self, Operand) -> Option<Words>,
    ) -> Words {
        self.count_by(start, 1, list.length, Vec::new(), |this, index, state| {
            let item = item(this, index)?;
            if list.element().references > 0 {
                list.write_last(&mut this.emit, index, &item);
            } else {
                let address = list.address(&mut this.emit, index);
                this.emit.store(list.buffer, address, &list.element().fields, &item);
            }
            Some(state)
        });
        list.words()
    }

    /// A table of one item that holds no references, which the runtime copies many bytes at a time.
    /// One that makes a placeholder in each round is left unwritten.
    pub(super) fn fill(
        &mut self,
        ty: TypeId,
        count: high::Operand,
        index: high::VarId,
        block: &high::Block,
        site: Option<high::Operand>,
    ) -> Option<Words> {
        let high::Exit::Break(_, item) = block.body.exit else { return None };
        let shape = self.element_shape(ty);
        let is_blank = matches!(block.body.statements[..], [high::Statement { op: high::Op::Placeholder, result }] if item == result.into());
        if is_blank && shape.element.references == 0 {
            let count = self.word(count);
            return Some(self.new_list(shape, count, site).words());
        }
        let is_short = matches!(count, high::Operand::Int(..64));
        let varies = !block.body.statements.is_empty() || item == high::Operand::Var(index);
        if is_short || varies || shape.element.references > 0 {
            return None;
        }
        let (count, item) = (self.word(count), self.words(item));
        let list = self.new_list(shape, count, site);
        let emit = &mut self.emit;
        let (any, after) = (emit.compare(Comparison::Less, Int(0), count), emit.block());
        emit.guard(any, after);
        emit.store(list.buffer, list.first, &list.element().fields, &item);
        emit.service(Service::ListFill, [list.words(), vec![list.element().buffer_layout()]].concat());
        emit.jump(after, Vec::new());
        emit.current = after;
        Some(list.words())
    }

    pub(super) fn range(
        &mut self,
        ty: TypeId,
        first: high::Operand,
        step: high::Operand,
        count: high::Operand,
        site: Option<high::Operand>,
    ) -> Words {
        let (first, step) = (self.word(first), self.word(step));
        let (shape, count) = (self.element_shape(ty), self.word(count));
        let list = self.new_list(shape, count, site);
        self.write_elements(list, Int(0), |this, index| {
            let distance = this.emit.binary(Binary::Multiply, index, step);
            Some(vec![this.emit.add(first, distance)])
        })
    }

    pub(super) fn element(&mut self, list: high::Operand, index: high::Operand) -> Words {
        let (list, index) = (self.list(list), self.word(index));
        let address = list.address(&mut self.emit, index);
        self.emit.load(list.buffer, address, &list.element().fields)
    }

    pub(super) fn slice(&mut self, list: high::Operand, start: high::Operand, count: high::Operand) -> Words {
        let (list, start) = (self.list(list), self.word(start));
        vec![list.buffer, list.address(&mut self.emit, start), self.word(count)]
    }

    pub(super) fn set(&mut self, list: high::Operand, index: high::Operand, item: high::Operand) -> Words {
        let (mut list, index, item) = (self.list(list), self.word(index), self.words(item));
        let emit = &mut self.emit;
        list.unshare(emit);
        let address = list.address(emit, index);
        // Nothing uses the old references, so the `refcount` pass releases them.
        for &(cell, offset) in list.element().fields.iter().filter(|(cell, _)| *cell == Cell::Ref) {
            emit.one(Type::Ref, Op::Take(Place { cell, owner: list.buffer, address, offset }));
        }
        emit.store(list.buffer, address, &list.element().fields, &item);
        list.words()
    }

    pub(super) fn prepend(&mut self, item: high::Operand, list: high::Operand) -> Words {
        let (mut list, item) = (self.list(list), self.words(item));
        let emit = &mut self.emit;
        let slow = emit.cold_block();
        if list.element().references > 0 {
            list.require_unique(emit, slow);
        }
        let low = emit.field(list.buffer, Cell::I64, LOW);
        let reaches_front = emit.compare(Comparison::Equal, list.first, low);
        emit.guard(reaches_front, slow);
        let start = emit.unary(Unary::Address, list.buffer);
        let start = emit.add(start, Int(BUFFER_SIZE.into()));
        let has_room = emit.compare(Comparison::NotEqual, list.first, start);
        emit.guard(has_room, slow);
        list.rejoin(emit, slow, Service::ListGrowFront);

        list.first = list.address(emit, Int(-1));
        list.length = emit.add(list.length, Int(1));
        emit.store(list.buffer, list.first, &list.element().fields, &item);
        emit.set_field(list.buffer, LOW, list.first);
        list.words()
    }

    pub(super) fn append(&mut self, list: high::Operand, item: high::Operand) -> Words {
        let (mut list, item) = (self.list(list), self.words(item));
        let emit = &mut self.emit;
        let slow = emit.cold_block();
        if list.element().references > 0 {
            list.require_unique(emit, slow);
        }
        let end = list.address(emit, list.length);
        let high = emit.field(list.buffer, Cell::I64, HIGH);
        let reaches_back = emit.compare(Comparison::Equal, end, high);
        emit.guard(reaches_back, slow);
        list.push(emit, slow, &item)
    }

    /// A sink is a list that is known to be its buffer's only view.
    pub(super) fn emit_item(&mut self, sink: high::Operand, item: high::Operand) -> Words {
        let (sink, item) = (self.list(sink), self.words(item));
        let slow = self.emit.cold_block();
        sink.push(&mut self.emit, slow, &item)
    }

    pub(super) fn concat(&mut self, left: high::Operand, right: high::Operand) -> Words {
        let (left, right) = (self.list(left), self.list(right));
        let arguments = [left.words(), right.words(), vec![left.element().buffer_layout()]].concat();
        let mut words = self.emit.service(Service::ListConcat, arguments);
        words.push(self.emit.add(left.length, right.length));
        words
    }
}
