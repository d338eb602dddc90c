//! A formula of one variable: an immutable, shared graph in canonical form.
//!
//! Only the constructors of `canonical` make compound nodes, so formulas that differ merely in the
//! order or grouping of terms and factors are equal. Each node carries a 128-bit fingerprint of its
//! structure, which makes `==` and hashing take constant time. A walk over a formula must remember
//! the nodes that it has seen: written out as a tree, a formula may be exponentially larger.

use std::cmp::Ordering;
use std::f64::consts::{E, PI};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use dashu_ratio::RBig;

use super::{Evaluator, Function, Number};
use crate::failure::Outcome;

#[derive(Clone)]
pub struct Formula(Arc<Shared>);

struct Shared {
    node: Node,
    fingerprint: u128,
    is_constant: bool,
    size: u32,
    depth: u32,
}

pub enum Node {
    Number(Number),
    /// `E` is `exp(1)`.
    Pi,
    Variable,
    /// Two or more unlike terms in falling powers, none of them a sum or a number times one.
    Sum(Vec<Formula>),
    /// Two or more factors with different bases, none of them a product. Only the first may be a number.
    Product(Vec<Formula>),
    /// A base and an exponent. A quotient has a negative exponent, and a square root the exponent 1/2.
    Power(Formula, Formula),
    Apply(Function, Formula),
    /// `atan2(y, x)`.
    Atan2(Formula, Formula),
    /// An integral up to the value of the formula.
    Integral(Arc<Integral>, Formula),
}

/// Integrates a function between two limits.
pub type Quadrature = fn(&Evaluator, f64, f64) -> Outcome<f64>;

/// An antiderivative with no closed form.
pub struct Integral {
    /// In a variable of its own, which substitution leaves alone.
    pub integrand: Formula,
    pub from: f64,
    pub(super) evaluator: Evaluator,
    pub(super) quadrature: Quadrature,
}

impl Integral {
    pub fn up_to(&self, limit: f64) -> Outcome<f64> {
        (self.quadrature)(&self.evaluator, self.from, limit)
    }
}

impl Formula {
    /// `node` must be canonical already.
    pub(super) fn from_node(node: Node) -> Formula {
        let mut hasher = DefaultHasher::new();
        node.rank().hash(&mut hasher);
        let (mut size, mut depth) = (1u32, 0);
        match &node {
            Node::Number(number) => number.hash(&mut hasher),
            Node::Apply(function, _) => function.hash(&mut hasher),
            Node::Integral(integral, _) => {
                (&integral.integrand, integral.from.to_bits()).hash(&mut hasher);
                (size, depth) = (integral.integrand.0.size, integral.integrand.0.depth);
            }
            _ => {}
        }
        let mut is_constant = !matches!(node, Node::Variable);
        for child in node.children() {
            child.hash(&mut hasher);
            is_constant &= child.is_constant();
            size = size.saturating_add(child.0.size);
            depth = depth.max(child.0.depth);
        }
        let low = hasher.finish();
        hasher.write_u8(0);
        let fingerprint = u128::from(hasher.finish()) << 64 | u128::from(low);
        Formula(Arc::new(Shared { node, fingerprint, is_constant, size, depth: depth + 1 }))
    }

    pub fn variable() -> Formula {
        Formula::from_node(Node::Variable)
    }

    pub fn pi() -> Formula {
        Formula::from_node(Node::Pi)
    }

    pub fn number(number: Number) -> Formula {
        Formula::from_node(Node::Number(number))
    }

    pub fn integer(value: i64) -> Formula {
        Formula::number(value.into())
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Formula {
        Formula::integer(numerator) / Formula::integer(denominator)
    }

    pub fn exact(value: RBig) -> Formula {
        Formula::number(Number::exact(value))
    }

    /// A simple fraction or a well-known constant such as `PI/2` or `sqrt(3)`, if one has this value.
    pub fn float(value: f64) -> Formula {
        let number = Number::float(value);
        if number.as_exact().is_some() || !(1e-3..1e4).contains(&value.abs()) {
            return Formula::number(number);
        }
        let of = |function, whole: f64| Formula::integer(whole.round() as i64).apply(function);
        let size = value.abs();
        let is_whole = |x: f64| x < 1000.0 && x > 1.5 && (x - x.round()).abs() < 1e-9;
        let named = if size == E {
            of(Function::Exp, 1.0)
        } else if is_whole(size * size) {
            Formula::integer((size * size).round() as i64).sqrt()
        } else if is_whole(size.exp()) {
            of(Function::Ln, size.exp())
        } else if let Some(parts) = (1..=12).chain([180]).find(|&parts| {
            let multiple = size / PI * parts as f64;
            (multiple - multiple.round()).abs() < 1e-9
        }) {
            Formula::ratio((size / PI * parts as f64).round() as i64, parts) * Formula::pi()
        } else {
            return Formula::number(number);
        };
        let named = if value < 0.0 { -named } else { named };
        if named.at(0.0) == value { named } else { Formula::number(number) }
    }

    /// The integral of `integrand` from `from` to the variable, whose values `quadrature` computes.
    pub fn integral(integrand: Formula, from: f64, quadrature: Quadrature) -> Formula {
        let integral = Integral { evaluator: Evaluator::new(&integrand), integrand, from, quadrature };
        Formula::from_node(Node::Integral(Arc::new(integral), Formula::variable()))
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub(super) fn fingerprint(&self) -> u128 {
        self.0.fingerprint
    }

    /// Whether the variable does not occur.
    pub fn is_constant(&self) -> bool {
        self.0.is_constant
    }

    /// How many nodes it would have as a tree, saturating.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    pub fn as_number(&self) -> Option<&Number> {
        match self.node() {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        self.as_number()?.as_integer()
    }

    pub fn is_zero(&self) -> bool {
        self.as_number().is_some_and(Number::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.as_number().is_some_and(Number::is_one)
    }

    /// The terms of a sum, or else the formula alone.
    pub fn terms(&self) -> &[Formula] {
        match self.node() {
            Node::Sum(terms) => terms,
            _ => std::slice::from_ref(self),
        }
    }

    /// The factors of a product, or else the formula alone.
    pub fn factors(&self) -> &[Formula] {
        match self.node() {
            Node::Product(factors) => factors,
            _ => std::slice::from_ref(self),
        }
    }

    /// Its numeric factor, and the other factors.
    pub fn coefficient_and_factors(&self) -> (Number, &[Formula]) {
        let factors = self.factors();
        match factors[0].as_number() {
            Some(number) => (number.clone(), &factors[1..]),
            None => (1.into(), factors),
        }
    }

    /// The parts of a power, or else the formula and 1.
    pub fn base_and_exponent(&self) -> (Formula, Formula) {
        match self.node() {
            Node::Power(base, exponent) => (base.clone(), exponent.clone()),
            _ => (self.clone(), Formula::integer(1)),
        }
    }

    /// Whether its numeric factor is negative.
    pub fn has_minus_sign(&self) -> bool {
        self.factors()[0].as_number().is_some_and(Number::is_negative)
    }

    /// Its value at one point, or NaN. An [`Evaluator`] is faster for many.
    pub fn at(&self, x: f64) -> f64 {
        Evaluator::new(self).at(x)
    }
}

impl Node {
    /// The formulas directly below it, without an integral's integrand.
    pub fn children(&self) -> impl Iterator<Item = &Formula> {
        let (many, last): (&[Formula], _) = match self {
            Node::Number(_) | Node::Pi | Node::Variable => (&[], None),
            Node::Sum(parts) | Node::Product(parts) => (parts, None),
            Node::Power(first, second) | Node::Atan2(first, second) => {
                (std::slice::from_ref(first), Some(second))
            }
            Node::Apply(_, argument) | Node::Integral(_, argument) => (&[], Some(argument)),
        };
        many.iter().chain(last)
    }

    fn rank(&self) -> u8 {
        match self {
            Node::Number(_) => 0,
            Node::Pi => 1,
            Node::Variable => 2,
            Node::Power(..) => 3,
            Node::Product(_) => 4,
            Node::Sum(_) => 5,
            Node::Apply(..) => 6,
            Node::Atan2(..) => 7,
            Node::Integral(..) => 8,
        }
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        self.0.fingerprint == other.0.fingerprint
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint.hash(state);
    }
}

impl PartialOrd for Formula {
    fn partial_cmp(&self, other: &Formula) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The order in which factors are written: constants, the variable, sums, then functions.
impl Ord for Formula {
    fn cmp(&self, other: &Formula) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        let class = |formula: &Formula| (!formula.is_constant(), formula.node().rank());
        (class(self).cmp(&class(other)))
            .then_with(|| match (self.node(), other.node()) {
                (Node::Number(left), Node::Number(right)) => left.order(right),
                (Node::Apply(left, _), Node::Apply(right, _)) => left.cmp(right),
                (Node::Integral(left, _), Node::Integral(right, _)) => {
                    left.integrand.cmp(&right.integrand).then(left.from.total_cmp(&right.from))
                }
                _ => Ordering::Equal,
            })
            .then_with(|| self.node().children().cmp(other.node().children()))
    }
}
