//! Types as the user would write them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClassId, Grade, Head, Level, Solver, Ty};

/// A message about a type longer than this would help nobody.
const MAX_CHARACTERS: usize = 400;

/// The letters given to unknown types, so that one message uses them consistently.
#[derive(Default)]
pub struct Names {
    letters: FxHashMap<ClassId, usize>,
    /// The levels that callers of the function being shown choose.
    inputs: FxHashSet<Grade>,
    hides_lengths: bool,
}

impl Names {
    pub fn without_lengths() -> Self {
        Names { hides_lengths: true, ..Names::default() }
    }
}

impl Solver<'_> {
    pub fn show(&self, ty: Ty, names: &mut Names) -> String {
        self.show_as(ty, false, names)
    }

    /// A type that is asked for: a number in it shows the widest level that it accepts.
    pub fn show_expected(&self, ty: Ty, names: &mut Names) -> String {
        self.show_as(ty, true, names)
    }

    fn show_as(&self, ty: Ty, is_input: bool, names: &mut Names) -> String {
        let mut printer = Printer { solver: self, names, text: String::new(), limit: MAX_CHARACTERS };
        printer.ty(ty, is_input);
        printer.text
    }

    /// In full and without lengths, as `typeOf` gives it.
    pub fn spell(&mut self, concrete: &super::Concrete) -> String {
        let ty = self.fixed(concrete);
        let names = &mut Names::without_lengths();
        let mut printer = Printer { solver: self, names, text: String::new(), limit: usize::MAX };
        printer.ty(ty, false);
        printer.text
    }

    /// The widest level that can flow into the grade.
    fn ceiling(&self, grade: Grade) -> u32 {
        let node = &self.grades[grade];
        let mut ceiling = if node.is_fixed { node.value } else { Level::Complex as u32 };
        let mut seen = FxHashSet::from_iter([grade]);
        let mut pending = vec![(grade, super::LevelMap::SAME)];
        while let Some((grade, path)) = pending.pop() {
            let node = &self.grades[grade];
            ceiling = ceiling.min(path.highest_within(node.limit));
            let unseen = node.above.iter().filter(|(above, _)| seen.insert(*above));
            pending.extend(unseen.map(|&(above, step)| (above, path.then(step))));
        }
        ceiling
    }

    /// The widest level that the chosen inputs can give the grade.
    fn reachable_level(&self, grade: Grade, inputs: &FxHashSet<Grade>) -> u32 {
        let mut widest = self.grades[grade].value;
        let mut seen = FxHashSet::from_iter([grade]);
        let mut pending = vec![(grade, super::LevelMap::SAME)];
        while let Some((grade, path)) = pending.pop() {
            if inputs.contains(&grade) {
                widest = widest.max(path.apply(Level::ALL[self.ceiling(grade) as usize]) as u32);
            }
            let unseen = self.grades[grade].below.iter().filter(|(below, _)| seen.insert(*below));
            pending.extend(unseen.map(|&(below, step)| (below, step.then(path))));
        }
        widest
    }
}

struct Printer<'s, 'a> {
    solver: &'s Solver<'a>,
    names: &'s mut Names,
    text: String,
    limit: usize,
}

impl Printer<'_, '_> {
    fn ty(&mut self, ty: Ty, is_input: bool) {
        let solver = self.solver;
        let Some(shape) = solver.shape(ty) else { return self.unknown(ty, is_input) };
        match &shape.head {
            Head::Error | Head::NoMoreFields => self.text.push('_'),
            Head::Number => self.level(shape.grade, is_input),
            Head::Never => self.text.push_str("never"),
            Head::Any => self.text.push_str("any"),
            Head::Site => self.text.push_str("site"),
            Head::Suspended(kind) => {
                self.text.push_str(kind.name());
                self.row("<", &shape.parts, ">", |this, &value| this.ty(value, is_input));
            }
            Head::Bool => self.text.push_str("bool"),
            Head::Char => self.text.push_str("char"),
            Head::ListKind => self.text.push_str("list"),
            Head::TextKind => self.text.push_str("string"),
            Head::Sequence if solver.is_text(ty) => self.text.push_str("string"),
            Head::Sequence => {
                self.text.push('[');
                self.ty(shape.parts[1], is_input);
                if let Some(length) = solver.length_of(shape.grade).filter(|_| !self.names.hides_lengths) {
                    self.text.push_str(&format!("; {length}"));
                }
                self.text.push(']');
            }
            Head::Tuple(0) => self.text.push_str("unit"),
            Head::Tuple(_) => self.row("(", &shape.parts, ")", |this, &item| this.ty(item, is_input)),
            Head::Record(_) => {
                let (fields, rest) = solver.fields(ty);
                let close = if matches!(solver.head(rest), None | Some(Head::Any)) { ", ..}" } else { "}" };
                self.row("{", &fields, close, |this, (name, field)| {
                    this.text.push_str(&format!("{name}: "));
                    this.ty(*field, is_input);
                });
            }
            Head::Function(count) => {
                self.row("(", &shape.parts[..*count], ") -> ", |this, &parameter| {
                    this.ty(parameter, !is_input)
                });
                self.ty(shape.parts[*count], is_input);
            }
            Head::Data(data) => {
                self.text.push_str(&solver.data[*data].name);
                if !shape.parts.is_empty() {
                    self.row("<", &shape.parts, ">", |this, &argument| this.ty(argument, is_input));
                }
            }
        }
    }

    fn row<T>(&mut self, open: &str, items: &[T], close: &str, mut write: impl FnMut(&mut Self, &T)) {
        self.text.push_str(open);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.text.push_str(", ");
            }
            if self.text.len() > self.limit {
                self.text.push('…');
                break;
            }
            write(self, item);
        }
        self.text.push_str(close);
    }

    fn unknown(&mut self, ty: Ty, is_input: bool) {
        let unknown = self.solver.unknown(ty);
        if let Some(tensor) = unknown.tensor {
            return self.level(tensor.level, is_input);
        }
        if let Some(item) = unknown.items.first() {
            return self.row("[", &[item.ty], "]", |this, &item| this.ty(item, is_input));
        }
        if self.limit == usize::MAX {
            return self.text.push_str("never");
        }
        let next = self.names.letters.len();
        let number = *self.names.letters.entry(unknown.class).or_insert(next);
        self.text.push(char::from(b'a' + (number % 26) as u8));
        if number >= 26 {
            self.text.push_str(&(number / 26).to_string());
        }
    }

    /// A level that is not one level shows as `number`, or as `real` where it cannot be complex.
    fn level(&mut self, grade: Grade, is_input: bool) {
        if self.solver.level_of(grade).is_none() {
            return self.text.push_str("any");
        }
        let node = &self.solver.grades[grade];
        let widest = if is_input && !node.is_fixed {
            self.names.inputs.insert(grade);
            self.solver.ceiling(grade)
        } else if self.names.inputs.is_empty() {
            node.value
        } else {
            self.solver.reachable_level(grade, &self.names.inputs)
        };
        self.text.push_str(match Level::ALL[widest as usize] {
            level if widest == node.value || level < Level::Float => level.name(),
            Level::Float => "real",
            _ => "number",
        });
    }
}
