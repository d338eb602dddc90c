//! Translates the upper IR into the lower, for the functions that `main` reaches.
//!
//! What comes out says which uses consume a reference, but counts nothing yet, and has more blocks
//! and block parameters than it needs. The passes see to both.

mod arithmetic;
mod closure;
mod control;
mod data;
mod emit;
mod export;
mod kernels;
mod list;
mod partial_sums;
mod record;
mod round;
mod shape;
mod sharing;
mod statement;
mod suspension;
mod vector;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_runtime::Primitive;

use self::closure::Names;
use self::data::Data;
pub(super) use self::emit::Emitter;
use self::emit::Words;
use self::shape::Shapes;
use self::sharing::Sharing;
use super::{
    BlockId, Call, Callee, Cell, Exit, FuncId, Function, Op, Operand, Program, Routine, Service, ValueId,
};
use crate::high::{self, GlobalId, Label, SiteId, TypeId, VarId};
use crate::table::Table;
use crate::{Machine, Settings};

/// Why a low function exists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Function(high::FuncId),
    /// The code of the closures that capture so many of this function's parameters.
    Closure(high::FuncId, usize),
    /// What a thread of the pool runs for a promise of this type.
    Task(TypeId),
    /// What a call from C runs for the export with this index.
    Export(usize),
}

/// What the functions of one program share while they are lowered.
struct Unit<'a> {
    program: &'a high::Program,
    /// How many floats a vector holds, if loops are to use vectors.
    lanes: Option<u8>,
    settings: Settings,
    shapes: Shapes<'a>,
    sharing: Sharing,
    data: Data,
    sources: Table<FuncId, Source>,
    functions: FxHashMap<Source, FuncId>,
    sites: FxHashMap<SiteId, Operand>,
    names: Option<Names>,
    globals: FxHashMap<GlobalId, Vec<(Cell, i32)>>,
    globals_size: u32,
    /// Where the references are among the globals.
    global_references: Vec<u32>,
    /// The bigint and rational literals. Each is made once, before `main`, and kept as a global.
    exact: Vec<(Rc<str>, TypeId, (Cell, i32))>,
    exact_places: FxHashMap<(Rc<str>, TypeId), (Cell, i32)>,
}

/// The lowering of one function's body.
struct Lowering<'a, 'u> {
    unit: &'u mut Unit<'a>,
    id: high::FuncId,
    source: &'a high::Function,
    emit: Emitter,
    variables: Table<VarId, Words>,
    labels: FxHashMap<Label, control::Target>,
    /// The words that several variants share, which hold another type on another path.
    overlaid: FxHashSet<ValueId>,
    /// Where a tail call to this function itself jumps.
    start: BlockId,
}

pub fn program(program: &high::Program, settings: Settings) -> Program {
    let mut unit = Unit {
        program,
        settings,
        lanes: match settings.machine {
            Machine::Native { lanes: lanes @ 2.. } if settings.optimise => Some(lanes),
            _ => None,
        },
        shapes: Shapes::new(&program.types),
        sharing: Sharing::of(program),
        data: Data::default(),
        sources: Table::default(),
        functions: FxHashMap::default(),
        sites: FxHashMap::default(),
        names: None,
        globals: FxHashMap::default(),
        globals_size: 0,
        global_references: Vec::new(),
        exact: Vec::new(),
        exact_places: FxHashMap::default(),
    };
    let main = unit.function(Source::Function(program.main));
    let library = unit.library();
    let mut functions = Table::default();
    while functions.len() < unit.sources.len() {
        functions.push(match unit.sources[functions.next_id()] {
            Source::Function(id) => Lowering::function(&mut unit, id),
            Source::Closure(id, captures) => unit.closure_code(id, captures),
            Source::Task(promise) => unit.task_code(promise),
            Source::Export(index) => unit.export_code(index),
        });
    }
    let entry = functions.push(unit.entry(main, library.as_ref()));
    let sites = (unit.sites.iter())
        .filter_map(|(&site, &record)| match record {
            Operand::Data(offset) => Some((offset, Rc::new(program.sites[site].clone()))),
            _ => None,
        })
        .collect();
    Program {
        functions,
        data: unit.data.bytes,
        sites,
        globals_size: unit.globals_size,
        entry,
        has_threads: unit.sharing.has_threads,
        library,
    }
}

impl Unit<'_> {
    fn function(&mut self, source: Source) -> FuncId {
        *self.functions.entry(source).or_insert_with(|| self.sources.push(source))
    }

    fn site(&mut self, site: SiteId) -> Operand {
        *self.sites.entry(site).or_insert_with(|| self.data.site(&self.program.sites[site]))
    }

    /// What a stack overflow blames for the function that is defined here, which may have been inlined.
    fn recursion_at(&mut self, site: high::Operand) -> Operand {
        let high::Operand::Site(site) = site else { unreachable!("a function's place is a constant") };
        let named = |function: &&high::Function| {
            function.site == Some(site) && function.identity == high::Identity::Named
        };
        let (function, site) = (self.program.functions.values().find(named), self.site(site));
        self.data.function_name(function.map_or("", |function| &function.name), Some(site))
    }

    fn text(&mut self, text: &str) -> Words {
        let (offset, length) = self.data.text(text);
        vec![Operand::NIL, Operand::Data(offset), Operand::Int(length.into())]
    }

    fn new_global(&mut self, cell: Cell) -> (Cell, i32) {
        let offset = self.globals_size;
        self.globals_size += 8;
        if cell == Cell::Ref {
            self.global_references.push(offset);
        }
        (cell, offset as i32)
    }

    /// The address that a global's words are relative to, and those words.
    fn global(&mut self, global: GlobalId) -> (Operand, Vec<(Cell, i32)>) {
        let high::Global { ty, address, .. } = self.program.globals[global];
        let shape = self.shapes.of(ty);
        if let Some(address) = address {
            return (
                Operand::Int(address as i64),
                shape.cells.iter().copied().zip((0..).step_by(8)).collect(),
            );
        }
        if !self.globals.contains_key(&global) {
            let fields = shape.cells.iter().map(|&cell| self.new_global(cell)).collect();
            self.globals.insert(global, fields);
        }
        (Operand::Globals, self.globals[&global].clone())
    }

    fn exact(&mut self, digits: &Rc<str>, ty: TypeId) -> (Cell, i32) {
        if let Some(&field) = self.exact_places.get(&(digits.clone(), ty)) {
            return field;
        }
        let field = self.new_global(Cell::Ref);
        self.exact_places.insert((digits.clone(), ty), field);
        self.exact.push((digits.clone(), ty, field));
        field
    }

    fn entry(&mut self, main: FuncId, library: Option<&super::Library>) -> Function {
        let mut emit = Emitter::new("entry".into(), Vec::new());
        emit.function.runs_once = true;
        emit.function.name_string = self.data.function_name("", None);
        if self.sharing.has_threads {
            emit.divert_to_task();
        }
        for (digits, ty, field) in std::mem::take(&mut self.exact) {
            let parse = if ty == TypeId::BIG { Primitive::TextToBig } else { Primitive::TextToRational };
            let no_site = vec![Operand::Int(0)];
            let number = emit.runtime(Routine::Primitive(parse), [self.text(&digits), no_site].concat());
            if self.sharing.has_threads {
                emit.share(&number);
            }
            emit.store(Operand::NIL, Operand::Globals, &[field], &number);
        }
        emit.push(&[], Op::Call(Call { callee: Callee::Direct(main), arguments: Vec::new(), site: None }));
        let offsets =
            self.data.intern(self.global_references.iter().flat_map(|at| at.to_le_bytes()).collect());
        let count = Operand::Int(self.global_references.len() as i64);
        if let Some(library) = library {
            self.describe_library(&mut emit, library);
        } else if !self.program.is_entry {
            emit.service(Service::ReleaseGlobals, vec![Operand::Globals, Operand::Data(offsets), count]);
        }
        emit.end(Exit::Return(Vec::new()));
        emit.finish()
    }
}

impl<'a> Lowering<'a, '_> {
    fn function(unit: &mut Unit<'a>, id: high::FuncId) -> Function {
        let source = &unit.program.functions[id];
        let mut emit = Emitter::new(source.name.clone(), unit.shapes.of(source.result).types());
        emit.function.runs_once = id == unit.program.main;
        let name = if source.identity == high::Identity::Named { &source.name } else { "" };
        let site = source.site.map(|site| unit.site(site));
        emit.function.name_string = unit.data.function_name(name, site);
        let start = emit.block();
        let variables = source.variables.values().map(|_| Vec::new()).collect();
        let (labels, overlaid) = Default::default();
        let mut this = Lowering { unit, id, source, emit, variables, labels, overlaid, start };
        let mut arguments = Vec::new();
        for &parameter in &source.parameters {
            let types = this.types(source.variables[parameter].ty);
            let words = this.emit.parameters(BlockId::ENTRY, &types);
            this.name(parameter, &words);
            this.note_buffer(parameter, &words);
            arguments.extend(words);
            this.receive(parameter, start);
        }
        if source.parameters.iter().all(|&parameter| source.variables[parameter].ty != TypeId::NEVER) {
            this.emit.jump(start, arguments);
            this.emit.current = start;
            this.body(&source.body);
        }
        this.emit.function.flat_buffers.retain(|buffer| !this.overlaid.contains(buffer));
        this.emit.finish()
    }

    fn types(&mut self, ty: TypeId) -> Vec<super::Type> {
        self.unit.shapes.of(ty).types()
    }

    fn name(&mut self, variable: VarId, words: &[Operand]) {
        if let Some(name) = &self.source.variables[variable].name {
            for value in words.iter().filter_map(|word| word.value()) {
                self.emit.function.values[value].name.get_or_insert_with(|| name.clone());
            }
        }
    }

    fn bind(&mut self, variable: VarId, words: Words) {
        self.name(variable, &words);
        self.note_buffer(variable, &words);
        self.variables[variable] = words;
    }

    /// Binds a variable to new parameters of a block.
    fn receive(&mut self, variable: VarId, block: BlockId) {
        let types = self.types(self.source.variables[variable].ty);
        let words = self.emit.parameters(block, &types);
        self.bind(variable, words);
    }

    fn words(&mut self, operand: high::Operand) -> Words {
        match operand {
            high::Operand::Var(variable) => self.variables[variable].clone(),
            high::Operand::Unit => Vec::new(),
            _ => vec![self.word(operand)],
        }
    }

    /// An operand that is a single word.
    fn word(&mut self, operand: high::Operand) -> Operand {
        match operand {
            high::Operand::Var(variable) => self.variables[variable][0],
            high::Operand::Unit => unreachable!("unit has no words"),
            high::Operand::Bool(truth) => Operand::Int(truth.into()),
            high::Operand::Char(c) => Operand::Int(u32::from(c).into()),
            high::Operand::Int(n) => Operand::Int(n),
            high::Operand::Float(bits) => Operand::Float(bits),
            high::Operand::Site(site) => self.unit.site(site),
        }
    }

    fn all_words(&mut self, operands: &[high::Operand]) -> Words {
        operands.iter().flat_map(|&operand| self.words(operand)).collect()
    }
}
