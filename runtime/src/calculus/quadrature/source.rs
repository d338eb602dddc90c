//! Where a search gets the function's values.
//!
//! The runtime cannot call compiled code. So a search for the library stops where values run out, and
//! is replayed from a *transcript* once the library has added them. A part that has finished is
//! there as its area alone, which keeps replays short.

use super::super::Evaluator;
use super::{Area, Halt};

const FINISHED: f64 = 1.0;
const UNFINISHED: f64 = 0.0;

pub enum Source<'a> {
    Formula { integrand: &'a Evaluator, samples_left: usize },
    Transcript { unread: &'a [f64], next: Vec<f64> },
}

impl Source<'_> {
    pub fn sample(&mut self, points: Vec<f64>) -> Result<Vec<f64>, Halt> {
        match self {
            Source::Formula { integrand, samples_left } => {
                *samples_left = samples_left.checked_sub(points.len()).ok_or(Halt::Exhausted)?;
                points.into_iter().map(|x| integrand.checked_at(x).map_err(Halt::Failed)).collect()
            }
            Source::Transcript { unread, next } => {
                let values = unread.split_off(..points.len()).ok_or(Halt::Wanted(points))?;
                next.extend(values);
                Ok(values.to_vec())
            }
        }
    }

    /// What `find` gives, or gave in an earlier replay.
    pub fn part(&mut self, find: impl FnOnce(&mut Self) -> Result<Area, Halt>) -> Result<Area, Halt> {
        let Source::Transcript { unread, next } = self else { return find(self) };
        let start = next.len();
        let area = match **unread {
            [FINISHED, value, error, mass, peak, ref rest @ ..] => {
                *unread = rest;
                Area { value, error, mass, peak }
            }
            _ => {
                unread.split_off_first();
                next.push(UNFINISHED);
                find(self)?
            }
        };
        if let Source::Transcript { next, .. } = self {
            next.truncate(start);
            next.extend([FINISHED, area.value, area.error, area.mass, area.peak]);
        }
        Ok(area)
    }
}
