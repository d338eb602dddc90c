//! Run-time errors.

/// What a check in compiled code found wrong, and the ints that go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// The index and the length.
    Index,
    /// The start, the end and the length.
    Slice,
    /// The lengths of two vectors that are combined element by element.
    LengthsDiffer,
    /// The length that was found and the one that is needed.
    WrongLength,
}
