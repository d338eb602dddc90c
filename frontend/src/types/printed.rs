//! The types of functions whose arguments are not known: those that are printed, or that a session keeps.

use rustc_hash::FxHashMap;

use super::{Grade, Head, Level, Solver, Start, Ty};

impl Solver<'_> {
    /// Gives `float` to each function of one number in a value that was made since `start`, where
    /// that breaks no limit and changes no type outside the value.
    pub fn prefer_float_parameters(&mut self, ty: Ty, start: Start) {
        if self.is_too_large(ty) {
            return;
        }
        let mut levels = Vec::new();
        self.contains(ty, &mut |part| {
            if let Some(function) = self.shape(part).filter(|shape| shape.head == Head::Function(1)) {
                levels.extend(match self.shape(function.parts[0]) {
                    Some(parameter) => (parameter.head == Head::Number).then_some(parameter.grade),
                    None => self.unknown(function.parts[0]).tensor.map(|tensor| tensor.level),
                });
            }
            false
        });
        for level in levels {
            if self.raised_with(level, Level::Float, start).is_some() {
                self.raise(Grade::level(Level::Float), level).expect("no limit is in the way");
            }
        }
    }

    /// As [`Solver::prefer_float_parameters`], and then lets each parameter take the widest numbers that
    /// change no result.
    pub fn widen_parameters(&mut self, ty: Ty, start: Start) {
        if self.is_too_large(ty) {
            return;
        }
        self.prefer_float_parameters(ty, start);
        let (mut taken, mut given) = (Vec::new(), Vec::new());
        let mut pending = vec![(ty, false)];
        while let Some((part, is_taken)) = pending.pop() {
            let levels = if is_taken { &mut taken } else { &mut given };
            let Some(shape) = self.shape(part) else {
                levels.extend(self.unknown(part).tensor.map(|tensor| tensor.level));
                continue;
            };
            levels.extend((shape.head == Head::Number).then_some(shape.grade));
            let parameters = if let Head::Function(count) = shape.head { count } else { 0 };
            pending.extend(
                shape.parts.iter().enumerate().map(|(index, &part)| (part, is_taken != (index < parameters))),
            );
        }
        for grade in taken {
            let is_harmless = |&level: &Level| {
                let raised = self.raised_with(grade, level, start);
                raised.is_some_and(|raised| !given.iter().any(|result| raised.contains_key(result)))
            };
            if let Some(level) = Level::ALL.into_iter().rev().find(is_harmless) {
                self.raise(Grade::level(level), grade).expect("no limit is in the way");
            }
        }
    }

    /// The grades that would rise with this one, unless that breaks a limit or reaches before `start`.
    fn raised_with(&self, grade: Grade, level: Level, start: Start) -> Option<FxHashMap<Grade, u32>> {
        let mut raised = FxHashMap::default();
        let mut pending = vec![(grade, level)];
        while let Some((grade, value)) = pending.pop() {
            let node = &self.grades[grade];
            if value as u32 <= *raised.get(&grade).unwrap_or(&node.value) {
                continue;
            }
            if node.is_fixed || node.birth < start.birth || node.limit < value as u32 {
                return None;
            }
            raised.insert(grade, value as u32);
            pending.extend(node.above.iter().map(|&(next, map)| (next, map.apply(value))));
        }
        Some(raised)
    }
}
