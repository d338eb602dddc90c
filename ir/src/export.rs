//! A function as C sees it.
//!
//! The front end keeps each exported function as a closure in a global, so no pass need know of it.
//! Lowering writes the code that calls the closure with the words of a *frame*. A backend adds only a
//! C function that fills the frame, hands it to the runtime, and returns its first word.

use std::rc::Rc;

use vec3_runtime::layout::{FRAME_ARGUMENTS, FRAME_LENGTH};

#[derive(Clone, Debug)]
pub struct Export {
    /// A C identifier.
    pub name: Rc<str>,
    pub doc: Option<String>,
    pub parameters: Vec<Parameter>,
    pub result: CType,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    /// Unique, and safe to write in C.
    pub name: String,
    pub ty: CType,
}

/// The types that can cross.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CType {
    /// Only a result.
    Unit,
    Bool,
    Int,
    Float,
    Text,
    Ints,
    Floats,
}

/// How C passes or returns one value. A frame holds a bool as a word of 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    /// Also a pointer or a size.
    Int,
    Float,
}

/// One parameter of the C function.
pub struct Slot {
    pub name: String,
    /// Its type in C, ready to stand before the name.
    pub spelling: &'static str,
    pub scalar: Scalar,
    /// Where it lies in the frame.
    pub offset: i32,
}

impl CType {
    pub fn is_list(self) -> bool {
        matches!(self, CType::Ints | CType::Floats)
    }

    /// That of a list's address.
    pub fn scalar(self) -> Option<Scalar> {
        match self {
            CType::Unit => None,
            CType::Bool => Some(Scalar::Bool),
            CType::Float => Some(Scalar::Float),
            CType::Int | CType::Text | CType::Ints | CType::Floats => Some(Scalar::Int),
        }
    }

    fn spelling(self) -> &'static str {
        match self {
            CType::Unit => "void ",
            CType::Bool => "bool ",
            CType::Int => "int64_t ",
            CType::Float => "double ",
            CType::Text => "const char *",
            CType::Ints => "const int64_t *",
            CType::Floats => "const double *",
        }
    }
}

impl Export {
    /// The last parameter of a function that returns a list.
    pub const RESULT_LENGTH: &str = "result_len";

    pub fn length_name(list: &str) -> String {
        format!("{list}_len")
    }

    pub fn slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        let mut add = |name, spelling, scalar| {
            slots.push(Slot { name, spelling, scalar, offset: FRAME_ARGUMENTS + 8 * slots.len() as i32 });
        };
        for Parameter { name, ty } in &self.parameters {
            add(name.clone(), ty.spelling(), ty.scalar().expect("no parameter is `()`"));
            if ty.is_list() {
                add(Export::length_name(name), "size_t ", Scalar::Int);
            }
        }
        if self.result.is_list() {
            let name = Export::RESULT_LENGTH.to_owned();
            slots.push(Slot { name, spelling: "size_t *", scalar: Scalar::Int, offset: FRAME_LENGTH });
        }
        slots
    }

    /// In bytes. What lies before the arguments starts as zeros.
    pub fn frame_size(&self) -> u32 {
        self.slots().iter().map(|slot| slot.offset + 8).fold(FRAME_ARGUMENTS, i32::max) as u32
    }

    /// The result's type in C, ready to stand before a name. A list is the caller's to change.
    pub fn result_spelling(&self) -> &'static str {
        let spelling = self.result.spelling();
        if self.result.is_list() { spelling.trim_start_matches("const ") } else { spelling }
    }

    /// Its declaration in C, where `name` gives that of each parameter.
    pub fn prototype(&self, name: impl Fn(&Slot) -> String) -> String {
        let parameters =
            Vec::from_iter(self.slots().iter().map(|slot| slot.spelling.to_owned() + &name(slot)));
        let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        format!("{}{}({parameters})", self.result_spelling(), self.name)
    }
}
