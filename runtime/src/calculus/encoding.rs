//! A formula as a text, which is how compiled code holds one.
//!
//! A text needs no new kind of object, crosses threads, and can be a constant of a built program.
//! It starts with the formula's fingerprint, by which each thread finds its decoded copy, and goes on
//! with a word for each distinct node, children first. The empty text stands for no formula.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;
use std::sync::OnceLock;

use super::{Evaluator, Formula, Node, Number, Operation, Quadrature};

const MARK: char = 'ƒ';
const HEADER_LENGTH: usize = 33;

/// Integrals are made only at run time, so whoever decodes one shares a process with its maker.
static QUADRATURE: OnceLock<Quadrature> = OnceLock::new();

pub struct Decoded {
    header: [char; HEADER_LENGTH],
    pub formula: Formula,
    evaluator: OnceCell<Evaluator>,
    pub derivative: OnceCell<String>,
}

impl Decoded {
    pub fn evaluator(&self) -> &Evaluator {
        self.evaluator.get_or_init(|| Evaluator::new(&self.formula))
    }
}

/// `text` is an encoded formula.
pub fn decoded(text: &[char]) -> Rc<Decoded> {
    const SLOTS: usize = 1021;
    thread_local!(static CACHE: RefCell<Vec<Option<Rc<Decoded>>>> = RefCell::new(vec![None; SLOTS]));
    let (header, nodes) = text.split_first_chunk().expect("the library passes only encoded formulas");
    let slot = header[1..5].iter().fold(0, |hash, &digit| hash * 61 + digit as usize) % SLOTS;
    CACHE.with_borrow_mut(|cache| match &cache[slot] {
        Some(known) if known.header == *header => known.clone(),
        _ => {
            let formula = read(&String::from_iter(nodes)).expect("the library passes only encoded formulas");
            let decoded =
                Decoded { header: *header, formula, evaluator: OnceCell::new(), derivative: OnceCell::new() };
            cache[slot].insert(Rc::new(decoded)).clone()
        }
    })
}

impl Formula {
    pub fn encode(&self) -> String {
        let mut text = format!("{MARK}{:032x}", self.fingerprint());
        write_node(self, &mut HashMap::new(), &mut text);
        text
    }

    /// `None` for the empty text.
    pub fn decode(text: &[char]) -> Option<Formula> {
        (!text.is_empty()).then(|| decoded(text).formula.clone())
    }
}

fn write_node(formula: &Formula, numbers: &mut HashMap<Formula, usize>, text: &mut String) -> usize {
    if let Some(&known) = numbers.get(formula) {
        return known;
    }
    let children: Vec<usize> =
        formula.node().children().map(|child| write_node(child, numbers, text)).collect();
    let head = match formula.node() {
        Node::Number(Number::Exact(value)) => format!("exact:{value}"),
        Node::Number(Number::Float(value)) => format!("float:{value:e}"),
        Node::Pi => "pi:".into(),
        Node::Variable => "x:".into(),
        Node::Sum(_) => "+:".into(),
        Node::Product(_) => "*:".into(),
        Node::Power(..) => "^:".into(),
        Node::Apply(function, _) => format!("apply:{}", Operation::Apply(*function).code()),
        Node::Atan2(..) => "atan2:".into(),
        Node::Integral(integral, _) => {
            QUADRATURE.get_or_init(|| integral.quadrature);
            format!("integral:{:e},{}", integral.from, write_node(&integral.integrand, numbers, text))
        }
    };
    *text += " ";
    *text += &head;
    children.iter().for_each(|child| write!(text, ",{child}").expect("a string takes any text"));
    numbers.insert(formula.clone(), numbers.len());
    numbers.len() - 1
}

fn read(text: &str) -> Option<Formula> {
    let mut formulas: Vec<Formula> = Vec::new();
    for word in text.split_whitespace() {
        let (kind, rest) = word.split_once(':')?;
        let mut fields = rest.split(',');
        let detail = fields.next()?;
        let children: Vec<Formula> =
            fields.map(|field| formulas.get(field.parse::<usize>().ok()?).cloned()).collect::<Option<_>>()?;
        let node = match (kind, &children[..]) {
            ("exact", []) => Node::Number(Number::Exact(detail.parse().ok()?)),
            ("float", []) => Node::Number(Number::Float(detail.parse().ok()?)),
            ("pi", []) => Node::Pi,
            ("x", []) => Node::Variable,
            ("+", _) => Node::Sum(children),
            ("*", _) => Node::Product(children),
            ("^", [base, exponent]) => Node::Power(base.clone(), exponent.clone()),
            ("apply", [argument]) => match Operation::ALL.get(detail.parse::<usize>().ok()?)? {
                Operation::Apply(function) => Node::Apply(*function, argument.clone()),
                _ => return None,
            },
            ("atan2", [y, x]) => Node::Atan2(y.clone(), x.clone()),
            ("integral", [integrand, limit]) => {
                let integral = Formula::integral(integrand.clone(), detail.parse().ok()?, *QUADRATURE.get()?);
                formulas.push(integral.map_children(|_| limit.clone()));
                continue;
            }
            _ => return None,
        };
        formulas.push(Formula::from_node(node));
    }
    formulas.pop()
}
