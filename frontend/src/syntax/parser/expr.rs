//! Operators: infix, prefix and postfix, and the rational literal that looks like one.

use dashu_int::IBig;

use super::{Context, Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Literal, Name, Notation};
use crate::syntax::operators::{Associativity, Fixity, ORDER_LEVEL, POWER_LEVEL, PRODUCT_LEVEL};
use crate::syntax::token::{Bracket, Keyword, TokenKind};

/// Whether the operator before a whole number keeps it from becoming a numerator.
///
/// `^` always does: `x^2/2`. An operator as tight as `/` does when it touches the number: `x/2/3` and
/// `x*2/3` go from left to right, while the spaces in `1/2 / 3/4` set two rationals apart. A sign
/// passes the question on to the operator before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    Free,
    Claimed,
}

/// A left operand and its operator, waiting for the right operand.
struct Pending {
    left: Expr,
    operator: Name,
    fixity: Fixity,
}

impl Pending {
    fn finish(self, right: Expr) -> Expr {
        let span = self.left.span.to(right.span);
        let (left, right) = (Box::new(self.left), Box::new(right));
        Expr { kind: ExprKind::Infix { operator: self.operator, left, right }, span }
    }
}

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parse<Expr> {
        let value = self.operation()?;
        if self.at_trailing_if() { self.trailing_if(value) } else { Ok(value) }
    }

    /// An expression without `a if c else b` at its top.
    pub(super) fn operation(&mut self) -> Parse<Expr> {
        self.operation_from(0, Claim::Free)
    }

    /// Operands joined by operators of level `loosest` or tighter. The stack of pending operators
    /// stands in for recursion, so a long chain costs no depth.
    fn operation_from(&mut self, loosest: u8, claim: Claim) -> Parse<Expr> {
        self.chained(|parser| {
            let mut stack: Vec<Pending> = Vec::new();
            let mut operand = parser.operand(claim)?;
            while let Some((operator, fixity)) = parser.infix().filter(|(_, fixity)| fixity.level >= loosest)
            {
                while let Some(earlier) =
                    stack.pop_if(|earlier| parser.goes_first(earlier, &operator, fixity))
                {
                    operand = earlier.finish(operand);
                }
                parser.take_operator(&operator);
                stack.push(Pending { left: operand, operator, fixity });
                let claims = fixity.level > PRODUCT_LEVEL
                    || fixity.level == PRODUCT_LEVEL && parser.touches_previous();
                operand = parser.operand(if claims { Claim::Claimed } else { Claim::Free })?;
                parser.link()?;
            }
            Ok(stack.into_iter().rfold(operand, |right, pending| pending.finish(right)))
        })
    }

    /// The infix operator at the cursor, if the expression goes on with one.
    fn infix(&self) -> Option<(Name, Fixity)> {
        let mut span = self.span();
        let spelling = match self.kind() {
            TokenKind::Keyword(Keyword::And) => "&&",
            TokenKind::Keyword(Keyword::Or) => "||",
            // At the start of a line `X` is a name, unless it could not be one.
            TokenKind::Name if self.text_of(self.token()) == "X" => {
                let next = self.ahead(1);
                (!self.after_break() || next.kind == TokenKind::Name && !next.starts_line).then_some("X")?
            }
            TokenKind::Symbols => {
                let piece = self.piece_of(self.symbols());
                if self.after_break() && self.prefix_length().is_some_and(|length| length >= piece.len()) {
                    return None;
                }
                span.end = span.start + piece.len() as u32;
                piece
            }
            _ => return None,
        };
        let operator = self.operators.get(spelling)?;
        Some((Name { text: operator.name.clone(), span }, operator.fixity()))
    }

    /// The length of the prefix operator that a new statement would start with here. That may be the
    /// one which the line above defines.
    fn prefix_length(&self) -> Option<usize> {
        let in_scope = self.operators.longest_at(self.symbols(), Notation::Prefix).map(|(length, _)| length);
        match &self.defining {
            Some((spelling, Notation::Prefix)) if self.symbols().starts_with(&**spelling) => {
                in_scope.max(Some(spelling.len()))
            }
            _ => in_scope,
        }
    }

    fn take_operator(&mut self, operator: &Name) {
        match self.kind() {
            TokenKind::Symbols => self.take_symbols(operator.span.range().len()),
            _ => self.advance(),
        };
    }

    /// Whether the operand between two operators belongs to the earlier one.
    fn goes_first(&mut self, earlier: &Pending, later: &Name, fixity: Fixity) -> bool {
        if earlier.fixity.level != fixity.level {
            return earlier.fixity.level > fixity.level;
        }
        match (earlier.fixity.associativity, fixity.associativity) {
            (Associativity::Left, Associativity::Left) => true,
            (Associativity::Right, Associativity::Right) => false,
            _ => {
                // One error serves for all of `a < b < c < d`.
                if self.diagnostics.last().is_none_or(|last| last.span.start < earlier.left.span.start) {
                    self.report(ungrouped(&earlier.operator, later, fixity));
                }
                true
            }
        }
    }

    fn operand(&mut self, claim: Claim) -> Parse<Expr> {
        let operand = self.whole_operand(claim);
        self.or_hole(operand)
    }

    fn whole_operand(&mut self, claim: Claim) -> Parse<Expr> {
        if self.at(TokenKind::Symbols) {
            return self.prefixed(claim);
        }
        let primary = match self.fraction() {
            Some((numerator, denominator)) if claim == Claim::Free => {
                self.rational(numerator, denominator)?
            }
            _ => self.primary()?,
        };
        self.postfixed(primary)
    }

    fn prefixed(&mut self, claim: Claim) -> Parse<Expr> {
        if self.symbols() == "$" && self.ahead(1).kind == TokenKind::Open(Bracket::Curly) {
            let first = self.take_symbols(1);
            let value = self.primary()?;
            return self
                .postfixed(Expr { span: first.to(value.span), kind: ExprKind::Lazy(Box::new(value)) });
        }
        let Some((length, operator)) = self.operators.longest_at(self.symbols(), Notation::Prefix) else {
            return self.expected_expression();
        };
        let operator = Name { text: operator.name.clone(), span: self.take_symbols(length) };
        let is_sign = matches!(&*operator.text, "-" | "+");
        let claim = if !is_sign && self.touches_previous() { Claim::Claimed } else { claim };
        let operand = self.nested(|parser| parser.operation_from(POWER_LEVEL, claim))?;
        let span = operator.span.to(operand.span);
        let kind = match &operand.kind {
            ExprKind::Literal(Literal::Big(size))
                if &*operator.text == "-" && -size == IBig::from(i64::MIN) =>
            {
                ExprKind::Literal(Literal::Int(i64::MIN))
            }
            _ => ExprKind::Prefix { operator, operand: Box::new(operand) },
        };
        Ok(Expr { kind, span })
    }

    /// The parts of `3/4`, if the next three tokens spell a rational.
    pub(super) fn fraction(&self) -> Option<(IBig, IBig)> {
        let whole = |token| match self.literal_of(token)? {
            Literal::Int(value) => Some(IBig::from(*value)),
            Literal::Big(value) => Some(value.clone()),
            _ => None,
        };
        let (above, slash, below) = (self.token(), self.ahead(1), self.ahead(2));
        if above.end != slash.start || slash.end != below.start || self.symbols_of(slash) != "/" {
            return None;
        }
        Some((whole(above)?, whole(below).filter(|value| *value != IBig::ZERO)?))
    }

    fn rational(&mut self, numerator: IBig, denominator: IBig) -> Parse<Expr> {
        let (start, first) = (self.cursor.index, self.span());
        self.jump_to(start + 3);
        if self.infix().is_none_or(|(_, fixity)| fixity.level <= PRODUCT_LEVEL) {
            let kind = ExprKind::Literal(Literal::Rational(numerator, denominator));
            return Ok(Expr { kind, span: self.span_from(first) });
        }
        self.jump_to(start);
        let numerator = Box::new(self.primary()?);
        self.advance();
        let denominator = Box::new(self.nested(|parser| parser.operation_from(POWER_LEVEL, Claim::Claimed))?);
        Ok(Expr { kind: ExprKind::ExactDivision { numerator, denominator }, span: self.span_from(first) })
    }

    /// Calls, indexes, fields and casts.
    fn postfixed(&mut self, mut expr: Expr) -> Parse<Expr> {
        loop {
            let first = expr.span;
            let kind = if self.continues_with(Bracket::Round) {
                if is_number(&expr) {
                    return self.expected("an operator");
                }
                ExprKind::Call { callee: Box::new(expr), arguments: self.items(Bracket::Round, Self::expr)? }
            } else if self.continues_with(Bracket::Square) {
                self.index(Box::new(expr))?
            } else if self.at_piece(".") {
                ExprKind::Field { name: self.field_after(&expr)?, record: Box::new(expr) }
            } else if !self.context.ends_at_colon && self.eat_piece(":") {
                ExprKind::Cast { value: Box::new(expr), target: self.cast_target()? }
            } else {
                return Ok(expr);
            };
            expr = Expr { kind, span: self.span_from(first) };
            self.link()?;
        }
    }

    fn field_after(&mut self, record: &Expr) -> Parse<Name> {
        if self.symbols() != "." {
            return self.expected("the name of a field");
        }
        let point = self.advance();
        if is_number(record) {
            let error = Diagnostic::error(point, "a decimal point needs a digit after it");
            return self.fail(error.help("write `2.0` rather than `2.`"));
        }
        if self.at(TokenKind::Open(Bracket::Round)) && !self.is_mending {
            return self
                .expected_with("the name of a field", "call a function on each element with `map(xs, f)`");
        }
        let name = self.field_name();
        self.mended(name, || self.missing_name())
    }

    fn index(&mut self, subject: Box<Expr>) -> Parse<ExprKind> {
        self.bracketed(Bracket::Square, |parser| {
            parser.context = Context { ends_at_colon: true, ..Context::BRACKETS };
            let at_separator = |parser: &Self| parser.at_piece("..") || parser.at_piece(":");
            let start = if at_separator(parser) { None } else { Some(Box::new(parser.expr()?)) };
            let kind = match start {
                Some(index) if !at_separator(parser) => ExprKind::Index { subject, index },
                start => {
                    parser.take_symbols(parser.piece_of(parser.symbols()).len());
                    let end = if parser.at_closer() { None } else { Some(Box::new(parser.expr()?)) };
                    ExprKind::Slice { subject, start, end }
                }
            };
            if parser.at(TokenKind::Comma) && matches!(parser.ahead(1).kind, TokenKind::Close(_)) {
                parser.advance();
            } else if parser.at(TokenKind::Comma) {
                return parser.expected_with("`]`", "index a matrix one level at a time: `m[i][j]`");
            } else if at_separator(parser) {
                return parser.expected_with("`]`", super::habits::SLICE_STEP);
            }
            Ok(kind)
        })
    }
}

fn is_number(expr: &Expr) -> bool {
    let ExprKind::Literal(literal) = &expr.kind else { return false };
    !matches!(literal, Literal::Bool(_) | Literal::Char(_) | Literal::Text(_))
}

/// The error for two operators of one level that do not say which goes first.
fn ungrouped(earlier: &Name, later: &Name, fixity: Fixity) -> Diagnostic {
    let (first, second) = (&earlier.text, &later.text);
    let is_order = |name: &str| matches!(name, "<" | "<=" | ">" | ">=");
    if fixity.level == ORDER_LEVEL && is_order(first) && is_order(second) {
        return Diagnostic::error(later.span, "comparisons cannot be chained")
            .related(earlier.span, "the first comparison")
            .help(format!("join them with `&&`: `a {first} b && b {second} c`"));
    }
    Diagnostic::error(later.span, format!("`{first}` followed by `{second}` needs brackets"))
        .related(
            earlier.span,
            format!("both have level {}, and they do not group the same way", fixity.level),
        )
        .help(format!("write `(a {first} b) {second} c` or `a {first} (b {second} c)`"))
}
