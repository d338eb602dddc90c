//! Finds the clauses that no value reaches, by the search that checks Vec3's matches.

use vec3_ir::table::{Id, Table};

use crate::check::exhaustiveness::{ANY, Part, Search, Tag, tagged};
use crate::dialects::curried::tree::{self, Clause, Pattern, Program};
use crate::names::tree::{Annotation, Constructor, Contents, DataId, DataType, Variant};

pub struct Coverage<'a> {
    program: &'a Program,
    /// The search needs only the number of each constructor's fields.
    data: Table<DataId, DataType>,
}

impl<'a> Coverage<'a> {
    pub fn new(program: &'a Program) -> Self {
        let outline = |data: &tree::DataType| {
            let variants = data.constructors.iter().map(|(own, fields)| Variant {
                name: own.name.text.clone(),
                fields: vec![Annotation::Error; fields.len()],
            });
            DataType {
                name: data.name.text.clone(),
                parameters: 0,
                variants: variants.collect(),
                holds: Contents::default(),
            }
        };
        Coverage { program, data: program.types.iter().map(outline).collect() }
    }

    /// Their patterns must be well typed.
    pub fn unreachable<'c>(&self, clauses: &'c [Clause]) -> Vec<&'c Clause> {
        let (mut search, mut above, mut found) = (Search::new(&self.data), Vec::new(), Vec::new());
        for clause in clauses {
            let row: Vec<_> = clause.patterns.iter().map(|pattern| self.part(pattern)).collect();
            found.extend(search.is_covered(&above, &row).then_some(clause));
            above.extend((!clause.may_decline()).then_some(row));
        }
        found
    }

    fn part(&self, pattern: &Pattern) -> Part {
        match pattern {
            Pattern::Wildcard | Pattern::Variable(_) => ANY,
            Pattern::Literal(literal, _) => tagged(Tag::Literal(literal.clone()), Vec::new()),
            Pattern::Constructor(name, fields) => {
                let own = self.program.binders[name.binder()]
                    .constructor
                    .expect("only a constructor has a capital");
                let tag = Tag::Variant(Constructor { data: DataId::new(own.data), variant: own.variant });
                tagged(tag, fields.iter().map(|field| self.part(field)).collect())
            }
        }
    }
}
