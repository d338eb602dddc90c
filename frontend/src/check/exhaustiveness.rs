//! Whether a match covers every value, and whether each arm can be reached.
//!
//! Both are the one question of Maranget, "Warnings for pattern matching" (2007): is there a value
//! that this row of patterns matches and none of the rows above it does? It is answered column by
//! column. Given the rows `Red` and `Green`, the row `_` is split into the type's constructors;
//! `Amber` then meets no row, so it is the witness that the message shows.

use std::rc::Rc;

use vec3_ir::table::Table;

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::names::tree::{
    Constructor, DataId, DataType, Expr, Literal, Match, Pattern, PatternKind, Symbol, Variant,
};
use crate::source::Span;

/// The question is NP-hard, so the search gives up after this many rows.
const FUEL: usize = 2_000_000;

#[derive(Clone, PartialEq)]
pub enum Tag {
    Variant(Constructor),
    Literal(Literal),
    Tuple(usize),
    /// A list that must have this length.
    Vector(usize),
    Record(Rc<[Symbol]>),
    Empty,
    Cons,
}

/// A pattern without names. Nothing stands for `_`.
type Case = Option<Rc<(Tag, Vec<Part>)>>;

#[derive(Clone)]
pub struct Part(Case);

pub const ANY: Part = Part(None);

pub fn tagged(tag: Tag, parts: Vec<Part>) -> Part {
    Part(Some(Rc::new((tag, parts))))
}

/// What a pattern such as `[a, b]` does with a list of another length.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lengths {
    Tested,
    /// Outside a match that is an error, as for any other wrong length.
    Required,
}

/// Nothing, where the pattern has an error in it.
fn simplify(pattern: &Pattern, lengths: Lengths) -> Option<Part> {
    let simplify = |pattern: &Pattern| simplify(pattern, lengths);
    let all = |patterns: &[Pattern]| patterns.iter().map(simplify).collect::<Option<Vec<_>>>();
    Some(match &pattern.kind {
        PatternKind::Error(_) => return None,
        PatternKind::Wildcard | PatternKind::Bind(_) => ANY,
        PatternKind::Annotated(inner, _) => simplify(inner)?,
        PatternKind::Literal(Literal::Text(text)) if text.is_empty() => tagged(Tag::Empty, Vec::new()),
        PatternKind::Literal(literal) => tagged(Tag::Literal(literal.clone()), Vec::new()),
        PatternKind::Constructor(constructor, fields) => tagged(Tag::Variant(*constructor), all(fields)?),
        PatternKind::Tuple(items) => tagged(Tag::Tuple(items.len()), all(items)?),
        PatternKind::Record(fields) => tagged(
            Tag::Record(fields.iter().map(|(name, _)| name.text.clone()).collect()),
            fields.iter().map(|(_, field)| simplify(field)).collect::<Option<_>>()?,
        ),
        PatternKind::List { items, rest: None } if lengths == Lengths::Required => {
            tagged(Tag::Vector(items.len()), all(items)?)
        }
        PatternKind::List { items, rest } => {
            let end = rest.as_deref().map_or(Some(tagged(Tag::Empty, Vec::new())), simplify)?;
            all(items)?.into_iter().rfold(end, |tail, head| tagged(Tag::Cons, vec![head, tail]))
        }
    })
}

/// A row of patterns, with the first column last.
type Row = Vec<Part>;

struct OutOfFuel;

pub struct Search<'a> {
    data: &'a Table<DataId, DataType>,
    fuel: usize,
}

impl<'a> Search<'a> {
    pub fn new(data: &'a Table<DataId, DataType>) -> Self {
        Search { data, fuel: FUEL }
    }

    /// Whether the rows above surely match all that this one does.
    pub fn is_covered(&mut self, above: &[Row], row: &Row) -> bool {
        matches!(self.witness(above, row), Ok(None))
    }

    fn variant(&self, constructor: Constructor) -> &Variant {
        &self.data[constructor.data].variants[constructor.variant]
    }

    fn arity(&self, tag: &Tag) -> usize {
        match tag {
            Tag::Variant(constructor) => self.variant(*constructor).fields.len(),
            Tag::Literal(_) | Tag::Empty => 0,
            Tag::Tuple(items) | Tag::Vector(items) => *items,
            Tag::Record(names) => names.len(),
            Tag::Cons => 2,
        }
    }

    /// Every tag of the type that `tag` belongs to, unless there are endlessly many.
    fn siblings(&self, tag: &Tag, column: &[&Tag]) -> Option<Vec<Tag>> {
        Some(match tag {
            Tag::Variant(Constructor { data, .. }) => {
                let variants = 0..self.data[*data].variants.len();
                variants.map(|variant| Tag::Variant(Constructor { data: *data, variant })).collect()
            }
            Tag::Literal(Literal::Bool(_)) => {
                [true, false].map(|value| Tag::Literal(Literal::Bool(value))).into()
            }
            Tag::Literal(_) => return None,
            Tag::Tuple(_) | Tag::Vector(_) => vec![tag.clone()],
            Tag::Empty | Tag::Cons => vec![Tag::Empty, Tag::Cons],
            Tag::Record(_) => {
                let each = column
                    .iter()
                    .filter_map(|tag| if let Tag::Record(names) = tag { Some(names.iter()) } else { None });
                let mut names: Vec<_> = each.flatten().cloned().collect();
                names.sort();
                names.dedup();
                vec![Tag::Record(names.into())]
            }
        })
    }

    /// The row for values whose first column has this tag, with that column's parts in its place.
    fn specialise(&self, row: &Row, tag: &Tag) -> Option<Row> {
        let (first, others) = row.split_last()?;
        let parts = match (first.0.as_deref(), tag) {
            (None, _) => vec![ANY; self.arity(tag)],
            (Some((Tag::Record(own), parts)), Tag::Record(names)) => {
                let part =
                    |name| own.iter().position(|own| own == name).map_or(ANY, |index| parts[index].clone());
                names.iter().map(part).collect()
            }
            (Some((own, parts)), _) if own == tag => parts.clone(),
            _ => return None,
        };
        Some(others.iter().cloned().chain(parts.into_iter().rev()).collect())
    }

    /// Values that `row` matches and no row of `above` does.
    fn witness(&mut self, above: &[Row], row: &Row) -> Result<Option<Row>, OutOfFuel> {
        self.fuel = self.fuel.checked_sub(above.len() + row.len()).ok_or(OutOfFuel)?;
        if above.iter().any(|other| other.iter().all(|part| part.0.is_none())) {
            return Ok(None);
        }
        let Some((first, others)) = row.split_last() else { return Ok(Some(Vec::new())) };
        let firsts = above.iter().filter_map(|other| other.last()).chain([first]);
        let column: Vec<&Tag> = firsts.filter_map(|part| part.0.as_deref()).map(|(tag, _)| tag).collect();
        let tags = match first.0.as_deref() {
            Some((tag @ Tag::Record(_), _)) => self.siblings(tag, &column).unwrap_or_default(),
            Some((tag, _)) => vec![tag.clone()],
            None => {
                let all = column.iter().find_map(|tag| self.siblings(tag, &column));
                let is_absent = |tag: &&Tag| !matches!(tag, Tag::Record(_)) && !column.contains(tag);
                match (all.iter().flatten().find(is_absent).cloned(), all) {
                    (None, Some(all)) => all,
                    (absent, _) => {
                        let open = above.iter().filter_map(|other| other.split_last());
                        let open: Vec<_> = open
                            .filter(|(first, _)| first.0.is_none())
                            .map(|(_, rest)| rest.to_vec())
                            .collect();
                        let example =
                            absent.map_or(ANY, |tag| tagged(tag.clone(), vec![ANY; self.arity(&tag)]));
                        return Ok(self
                            .witness(&open, &others.to_vec())?
                            .map(|rest| [rest, vec![example]].concat()));
                    }
                }
            }
        };
        for tag in tags {
            let rows: Vec<_> = above.iter().filter_map(|other| self.specialise(other, &tag)).collect();
            let own = self.specialise(row, &tag).expect("the tag is one that the row matches");
            if let Some(mut found) = self.witness(&rows, &own)? {
                let parts = found.split_off(found.len() - self.arity(&tag));
                found.push(tagged(tag, parts.into_iter().rev().collect()));
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn show(&self, part: &Part) -> String {
        let Some((tag, parts)) = part.0.as_deref() else { return "_".to_owned() };
        let shown = || parts.iter().map(|part| self.show(part)).collect::<Vec<_>>();
        match tag {
            Tag::Variant(constructor) if parts.is_empty() => self.variant(*constructor).name.to_string(),
            Tag::Variant(constructor) => {
                format!("{}({})", self.variant(*constructor).name, shown().join(", "))
            }
            Tag::Literal(Literal::Bool(value)) => value.to_string(),
            Tag::Literal(_) => "_".to_owned(),
            Tag::Tuple(_) => format!("({})", shown().join(", ")),
            Tag::Vector(_) => format!("[{}]", shown().join(", ")),
            Tag::Record(names) => {
                let fields: Vec<_> =
                    names.iter().zip(shown()).map(|(name, part)| format!("{name} = {part}")).collect();
                format!("{{{}}}", fields.join(", "))
            }
            Tag::Empty | Tag::Cons => {
                let (mut items, mut rest) = (Vec::new(), part);
                while let Some((Tag::Cons, parts)) = rest.0.as_deref() {
                    items.push(self.show(&parts[0]));
                    rest = &parts[1];
                }
                if rest.0.is_some() {
                    format!("[{}]", items.join(", "))
                } else {
                    items.join(" :: ") + " :: _"
                }
            }
        }
    }
}

impl Checker<'_> {
    /// A value that no row matches, as a pattern.
    fn missing_case(&mut self, span: Span, rows: &[Row]) -> Option<String> {
        let mut search = Search::new(&self.program.data);
        match search.witness(rows, &vec![ANY]) {
            Ok(found) => found.map(|row| search.show(&row[0])),
            Err(OutOfFuel) => {
                let error = Diagnostic::error(span, "these patterns are too intricate to check");
                self.diagnostics.push(error.help("end the match with an arm `_ -> …`, or split it"));
                None
            }
        }
    }

    pub(super) fn check_coverage(&mut self, expr: &Expr, matching: &Match) {
        let Some(cases) = matching
            .arms
            .iter()
            .map(|arm| simplify(&arm.pattern, Lengths::Tested))
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let mut search = Search::new(&self.program.data);
        let mut rows = Vec::new();
        for (arm, case) in matching.arms.iter().zip(cases) {
            let row = vec![case];
            if search.is_covered(&rows, &row) {
                let warning = Diagnostic::warning(arm.pattern.span, "this arm can never be reached");
                self.diagnostics.push(warning.label("the arms above it match all that it does"));
            }
            if arm.guard.is_none() {
                rows.push(row);
            }
        }
        let span = expr.span.to(matching.scrutinee.span);
        if let Some(case) = self.missing_case(span, &rows) {
            let message = match case.as_str() {
                "_" => "this match does not cover every value".to_owned(),
                _ => format!("this match does not cover `{case}`"),
            };
            let mut error = Diagnostic::error(span, message).help(format!("add an arm: `{case} -> …`"));
            if rows.len() < matching.arms.len() {
                error = error.help("an arm with a guard does not count, since the guard may be false");
            }
            self.diagnostics.push(error);
        }
    }

    pub(super) fn require_irrefutable(&mut self, pattern: &Pattern) {
        self.require_lengths(pattern);
        if self.is_first_check()
            && let Some(case @ Part(Some(_))) = simplify(pattern, Lengths::Required)
            && let Some(missing) = self.missing_case(pattern.span, &[vec![case]])
        {
            let label = if missing.chars().all(|c| "_(), ".contains(c) || missing != "[]" && "[]".contains(c))
            {
                "other values".to_owned()
            } else {
                format!("`{missing}`")
            };
            let error = Diagnostic::error(pattern.span, "this pattern can fail, so it needs a `match`");
            self.diagnostics.push(error.label(format!("it does not match {label}")));
        }
    }
}
