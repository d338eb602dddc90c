//! Lets an interpreter call every routine in the same way.

use super::heap::Object;

/// Calls a routine on the words at an address, and gives the bits of its first result, if any.
pub type Thunk = unsafe fn(arguments: *const u64) -> u64;

/// What travels as one word.
pub trait Bits {
    fn from_word(word: u64) -> Self;
    fn into_word(self) -> u64;
}

macro_rules! bits {
    ($($ty:ty: |$word:pat_param| $from:expr, |$value:pat_param| $into:expr;)*) => {$(
        impl Bits for $ty {
            fn from_word($word: u64) -> Self {
                $from
            }

            fn into_word(self) -> u64 {
                let $value = self;
                $into
            }
        }
    )*};
}

bits! {
    (): |_| {}, |()| 0;
    i64: |word| word as i64, |n| n as u64;
    f64: |word| f64::from_bits(word), |x| x.to_bits();
    Object: |word| word as Object, |object| object as u64;
}

/// Defines `thunk` for the `wrapper` beside it, which takes these types.
macro_rules! thunk {
    ($($ty:ty),*) => {
        #[allow(unsafe_code, unused_mut, unused_variables)]
        unsafe fn thunk(arguments: *const u64) -> u64 {
            use $crate::value::thunk::Bits;
            // SAFETY: the caller laid out the words of this row, as compiled code would pass them.
            unsafe {
                let mut words = (0..).map(|index| arguments.add(index).read());
                wrapper($(<$ty>::from_word(words.next().unwrap_unchecked())),*).into_word()
            }
        }
    };
}

pub(crate) use thunk;
