//! Nodes of Vec3's syntax tree, at a dialect's spans.
//!
//! A path such as `number.add` or `value.Value` names a member of a module in `stdlib/dialects`.

use crate::source::Span;
use crate::syntax::ast::{
    Expr, ExprKind, Literal, ModuleId, NAME_SUFFIX, Name, Path, Pattern, PatternKind, RecBinding, Statement,
    StatementKind, Symbol, TypeExpr, TypeExprKind,
};

/// A whole number that `number.vec3` counts as `Small`.
pub fn small(literal: &Literal) -> Option<i64> {
    let Literal::Big(whole) = literal else { return None };
    i64::try_from(whole).ok().filter(|small| small.unsigned_abs() < 1 << 62)
}

/// A name that clashes with no other, and still shows as `name`.
pub fn unique(name: &str, number: usize) -> Symbol {
    format!("{name}{NAME_SUFFIX}{number}").into()
}

#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.0 }
    }

    fn statement(self, kind: StatementKind) -> Statement {
        Statement { kind, span: self.0 }
    }

    fn name(self, text: impl Into<Symbol>) -> Name {
        Name { text: text.into(), span: self.0 }
    }

    pub fn variable(self, name: &Symbol) -> Expr {
        self.expr(ExprKind::Name(name.clone()))
    }

    pub fn literal(self, literal: Literal) -> Expr {
        self.expr(ExprKind::Literal(literal))
    }

    pub fn int(self, value: usize) -> Expr {
        self.literal(Literal::Int(value as i64))
    }

    pub fn text(self, text: &str) -> Expr {
        self.literal(Literal::Text(text.to_owned()))
    }

    /// A `number.Number`.
    pub fn number(self, literal: &Literal) -> Expr {
        let constructor = if matches!(literal, Literal::Big(_)) { "number.Large" } else { "number.Real" };
        match small(literal) {
            Some(small) => self.support("number.Small", [self.literal(Literal::Int(small))]),
            None => self.support(constructor, [self.literal(literal.clone())]),
        }
    }

    pub fn list(self, items: Vec<Expr>) -> Expr {
        self.expr(ExprKind::List(items))
    }

    pub fn member(self, path: &str) -> Expr {
        let (module, name) = path.split_once('.').expect("a path names its module");
        self.expr(ExprKind::Field {
            record: Box::new(self.variable(&unique(module, 0))),
            name: self.name(name),
        })
    }

    pub fn support(self, path: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        self.call(self.member(path), arguments)
    }

    pub fn call(self, callee: Expr, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        self.expr(ExprKind::Call { callee: Box::new(callee), arguments: arguments.into_iter().collect() })
    }

    pub fn choice(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let (condition, then) = (Box::new(condition), Box::new(then));
        self.expr(ExprKind::If { condition, then, otherwise: Some(Box::new(otherwise)) })
    }

    /// Of Vec3's own operators.
    pub fn infix(self, operator: &str, left: Expr, right: Expr) -> Expr {
        self.expr(ExprKind::Infix {
            operator: self.name(operator),
            left: Box::new(left),
            right: Box::new(right),
        })
    }

    pub fn block(self, mut statements: Vec<Statement>, value: Expr) -> Expr {
        if statements.is_empty() {
            return value;
        }
        statements.push(self.run(value));
        self.expr(ExprKind::Block(statements))
    }

    /// The types are paths, the names of built-in types, or one of those in square brackets.
    pub fn lambda(
        self,
        parameters: impl IntoIterator<Item = (Symbol, &'static str)>,
        result: &str,
        body: Expr,
    ) -> Expr {
        let parameters = parameters.into_iter().map(|(name, ty)| {
            self.pattern(PatternKind::Annotated {
                pattern: Box::new(self.binder(name)),
                annotation: self.ty(ty),
            })
        });
        self.expr(ExprKind::Lambda {
            parameters: parameters.collect(),
            result: Some(self.ty(result)),
            body: Box::new(body),
        })
    }

    fn ty(self, written: &str) -> TypeExpr {
        let named = |module, name| TypeExprKind::Named {
            path: Path { module, name: self.name(name) },
            arguments: Vec::new(),
        };
        let kind = match (written.strip_prefix('['), written.split_once('.')) {
            (Some(rest), _) => {
                TypeExprKind::List { element: Box::new(self.ty(&rest[..rest.len() - 1])), length: None }
            }
            (None, Some((module, name))) => named(Some(self.name(unique(module, 0))), name),
            (None, None) => named(None, written),
        };
        TypeExpr { kind, span: self.0 }
    }

    fn pattern(self, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.0 }
    }

    fn binder(self, name: Symbol) -> Pattern {
        self.pattern(PatternKind::Name(name))
    }

    pub fn run(self, expr: Expr) -> Statement {
        self.statement(StatementKind::Expr(expr))
    }

    pub fn bind(self, name: &Symbol, value: Expr) -> Statement {
        self.statement(StatementKind::Let { pattern: self.binder(name.clone()), value, doc: None })
    }

    /// Takes a tuple apart.
    pub fn bind_all(self, names: &[Symbol], value: Expr) -> Statement {
        let pattern =
            self.pattern(PatternKind::Tuple(names.iter().map(|name| self.binder(name.clone())).collect()));
        self.statement(StatementKind::Let { pattern, value, doc: None })
    }

    /// Definitions that may mention each other.
    pub fn recursive(self, members: impl IntoIterator<Item = (Name, Expr)>) -> Statement {
        let member = |(name, value)| RecBinding { name, notation: None, annotation: None, value, doc: None };
        self.statement(StatementKind::LetRec(members.into_iter().map(member).collect()))
    }

    pub fn import(self, name: &str, module: ModuleId) -> Statement {
        self.statement(StatementKind::Import { module, alias: Some(self.name(unique(name, 0))) })
    }
}
