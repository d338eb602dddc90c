//! Funky's types, and their unification.
//!
//! This is plain Hindley-Milner, with levels for generalisation. Vec3's solver would widen an
//! `Integer` to a `Float`, which Funky forbids. A class is the set of heads that an unknown may take.

use rustc_hash::FxHashMap;
use vec3_ir::id;
use vec3_ir::table::Table;

use crate::dialects::curried::tree::DataType;

id!(Ty, "t");

/// A type can be exponentially larger than the program, so each operation has this many steps.
const FUEL: usize = 200_000;
/// Instances of large types could otherwise fill the memory.
const MAX_NODES: usize = 8_000_000;
const MAX_CHARACTERS: usize = 400;
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Integer,
    Float,
    Bool,
    Text,
    Function,
    Data(usize),
}

/// Each allows all that the ones before it do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Num,
    Primitive,
    Comparable,
    Any,
}

pub const PRIMITIVES: [(&str, Head); 4] =
    [("Integer", Head::Integer), ("Float", Head::Float), ("Bool", Head::Bool), ("String", Head::Text)];

#[derive(Clone)]
enum Node {
    Unknown { level: u32, class: Class },
    Link(Ty),
    Known(Head, Vec<Ty>),
}

pub enum Mismatch {
    Shape,
    Outside(Class),
    Infinite,
    TooLarge,
}

pub struct Types<'a> {
    data: &'a [DataType],
    nodes: Table<Ty, Node>,
    /// How many definitions enclose the current point.
    pub level: u32,
    fuel: usize,
}

impl Head {
    fn class(self) -> Class {
        match self {
            Head::Integer | Head::Float => Class::Num,
            Head::Bool | Head::Text => Class::Primitive,
            Head::Data(_) => Class::Comparable,
            Head::Function => Class::Any,
        }
    }
}

impl<'a> Types<'a> {
    pub fn new(data: &'a [DataType]) -> Self {
        Types { data, nodes: Table::default(), level: 0, fuel: 0 }
    }

    pub fn unknown(&mut self, class: Class) -> Ty {
        self.nodes.push(Node::Unknown { level: self.level, class })
    }

    /// A variable of a scheme.
    pub fn generic(&mut self) -> Ty {
        self.nodes.push(Node::Unknown { level: GENERIC, class: Class::Any })
    }

    pub fn known(&mut self, head: Head, parts: Vec<Ty>) -> Ty {
        self.nodes.push(Node::Known(head, parts))
    }

    pub fn function(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters
            .iter()
            .rfold(result, |result, &parameter| self.known(Head::Function, vec![parameter, result]))
    }

    fn find(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.nodes[ty] {
            ty = next;
        }
        ty
    }

    pub fn head(&self, ty: Ty) -> Option<Head> {
        if let Node::Known(head, _) = self.nodes[self.find(ty)] { Some(head) } else { None }
    }

    /// The parameter and the result of a function.
    pub fn arrow(&self, ty: Ty) -> Option<(Ty, Ty)> {
        if let Node::Known(Head::Function, parts) = &self.nodes[self.find(ty)] {
            Some((parts[0], parts[1]))
        } else {
            None
        }
    }

    pub fn is_number(&self, ty: Ty) -> bool {
        matches!(
            self.nodes[self.find(ty)],
            Node::Unknown { class: Class::Num, .. } | Node::Known(Head::Integer | Head::Float, _)
        )
    }

    /// True also of a type that is too large to look through quickly.
    pub fn may_contain(&self, ty: Ty, test: impl Fn(Head) -> bool) -> bool {
        let mut pending = vec![ty];
        for _ in 0..MAX_CHARACTERS {
            match pending.pop().map(|ty| &self.nodes[self.find(ty)]) {
                None => return false,
                Some(Node::Known(head, _)) if test(*head) => return true,
                Some(Node::Known(_, parts)) => pending.extend(parts),
                Some(_) => {}
            }
        }
        true
    }

    fn step(&mut self, ty: Ty) -> Result<(Ty, Node), Mismatch> {
        self.fuel =
            self.fuel.checked_sub(1).filter(|_| self.nodes.len() < MAX_NODES).ok_or(Mismatch::TooLarge)?;
        let ty = self.find(ty);
        Ok((ty, self.nodes[ty].clone()))
    }

    pub fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Mismatch> {
        self.fuel = FUEL;
        self.join(found, expected)
    }

    fn join(&mut self, left: Ty, right: Ty) -> Result<(), Mismatch> {
        match (self.step(left)?, self.step(right)?) {
            ((left, _), (right, _)) if left == right => Ok(()),
            ((_, Node::Known(head, parts)), (_, Node::Known(other, others))) if head == other => {
                parts.into_iter().zip(others).try_for_each(|(part, other)| self.join(part, other))
            }
            // The newer goes under the older, which keeps the chains of links short.
            ((left, Node::Unknown { .. }), (right, Node::Unknown { .. })) if left < right => {
                self.join(right, left)
            }
            ((unknown, Node::Unknown { level, class }), (other, _))
            | ((other, _), (unknown, Node::Unknown { level, class })) => {
                match &mut self.nodes[other] {
                    Node::Unknown { class: own, .. } => *own = class.min(*own),
                    Node::Known(head, _) if head.class() > class => return Err(Mismatch::Outside(class)),
                    _ => {}
                }
                self.each_unknown(other, &mut |ty, own| {
                    *own = level.min(*own);
                    if ty == unknown { Err(Mismatch::Infinite) } else { Ok(()) }
                })?;
                self.nodes[unknown] = Node::Link(other);
                Ok(())
            }
            _ => Err(Mismatch::Shape),
        }
    }

    /// `visit` may change each one's level.
    fn each_unknown(
        &mut self,
        ty: Ty,
        visit: &mut impl FnMut(Ty, &mut u32) -> Result<(), Mismatch>,
    ) -> Result<(), Mismatch> {
        let (ty, node) = self.step(ty)?;
        match (node, &mut self.nodes[ty]) {
            (Node::Known(_, parts), _) => {
                parts.into_iter().try_for_each(|part| self.each_unknown(part, visit))
            }
            (_, Node::Unknown { level, .. }) => visit(ty, level),
            _ => unreachable!("links have been followed"),
        }
    }

    pub fn generalise(&mut self, ty: Ty) -> Result<(), Mismatch> {
        let outer = self.level;
        self.fuel = FUEL;
        self.each_unknown(ty, &mut |_, level| {
            *level = if *level > outer { GENERIC } else { *level };
            Ok(())
        })
    }

    pub fn instantiate(&mut self, scheme: Ty) -> Result<Ty, Mismatch> {
        self.fuel = FUEL;
        self.copy(scheme, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>) -> Result<Ty, Mismatch> {
        let (ty, node) = self.step(ty)?;
        let copy = match node {
            _ if let Some(&known) = copies.get(&ty) => known,
            Node::Unknown { level: GENERIC, class } => self.unknown(class),
            Node::Known(head, parts) if !parts.is_empty() => {
                let parts =
                    parts.into_iter().map(|part| self.copy(part, copies)).collect::<Result<_, _>>()?;
                self.known(head, parts)
            }
            _ => ty,
        };
        copies.insert(ty, copy);
        Ok(copy)
    }

    /// The unknowns have the same letters in all of them.
    pub fn show<const N: usize>(&self, types: [Ty; N]) -> [String; N] {
        let mut letters = Vec::new();
        types.map(|ty| {
            let mut text = String::new();
            self.write(ty, 0, &mut letters, &mut text);
            text
        })
    }

    /// `tightness` is 1 left of an arrow, and 2 for a type's argument.
    fn write(&self, ty: Ty, tightness: u8, letters: &mut Vec<Ty>, text: &mut String) {
        let ty = self.find(ty);
        let (head, parts) = match &self.nodes[ty] {
            _ if text.len() > MAX_CHARACTERS => return text.push('…'),
            Node::Known(head, parts) => (*head, parts),
            Node::Unknown { class: Class::Num, .. } => return text.push_str("Num"),
            _ => {
                letters.extend((!letters.contains(&ty)).then_some(ty));
                let number = letters.iter().take_while(|&&known| known != ty).count();
                text.push(char::from(b'a' + (number % 26) as u8));
                return text.extend(std::iter::repeat_n('\'', number / 26));
            }
        };
        let is_bracketed = !parts.is_empty() && tightness > u8::from(head != Head::Function);
        text.extend(is_bracketed.then_some('('));
        match head {
            Head::Function => {
                self.write(parts[0], 1, letters, text);
                text.push_str(" -> ");
                self.write(parts[1], 0, letters, text);
            }
            Head::Data(data) => {
                text.push_str(&self.data[data].name.text);
                for &part in parts {
                    text.push(' ');
                    self.write(part, 2, letters, text);
                }
            }
            _ => text.extend(PRIMITIVES.iter().filter(|(_, own)| *own == head).map(|(name, _)| *name)),
        }
        text.extend(is_bracketed.then_some(')'));
    }
}
