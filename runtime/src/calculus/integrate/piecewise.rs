//! `abs` and `sign` of a linear function: each side is integrated alone, and the two are joined.

use super::super::Formula;
use super::super::Function::*;
use super::shape::{arguments_of, distribute, slope, value};
use super::{Search, n};

pub fn by_sign(search: &mut Search, f: &Formula) -> Option<Formula> {
    let (a, u) = arguments_of(f, &[Abs, Sign]).into_iter().find_map(|u| Some((slope(&u)?, u)))?;
    let corner = -u.substitute(&n(0)) / &a;
    let mut side = |sign: i64| {
        let found =
            search.integrate(&f.replace(&u.apply(Abs), &(n(sign) * &u)).replace(&u.apply(Sign), &n(sign)))?;
        // Each side sees only its own half of the line, so it cannot swamp or spoil the other.
        let folded = &corner + n(sign) * u.apply(Abs) / &a;
        found.at(value(&corner)).is_finite().then(|| found.substitute(&folded) - found.substitute(&corner))
    };
    let (above, below) = (side(1)?, side(-1)?);
    Some(distribute(&((&above + &below) / n(2))) + u.apply(Sign) * distribute(&((above - below) / n(2))))
}
