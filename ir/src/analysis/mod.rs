//! Facts about the upper IR that several passes need. Nothing here changes a program.

mod bounds;
mod call_graph;
mod cost;
mod effects;
mod uses;

pub use bounds::Bounds;
pub use call_graph::{CallGraph, Node};
pub use cost::is_instruction;
pub use effects::{Behaviour, Effects, ListTypes, Summary};
pub use uses::count_uses;
