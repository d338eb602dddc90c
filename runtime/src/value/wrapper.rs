//! Turns the rows of the table into functions that compiled code can call.

use std::slice;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::context::set_further_results;
use super::foreign;
use super::heap::Object;
use super::list::List;
use crate::complex::Complex;
use crate::failure::Outcome;
use crate::table::Scalar;
use crate::write::Writer;

/// What a primitive can return.
pub trait Output: Sized {
    /// Its first word.
    type First;

    /// Hands it to compiled code.
    fn deliver(self) -> Outcome<Self::First>;

    fn scalar(self) -> Option<Scalar> {
        None
    }
}

impl<T: Output> Output for Outcome<T> {
    type First = T::First;

    fn deliver(self) -> Outcome<T::First> {
        self?.deliver()
    }

    fn scalar(self) -> Option<Scalar> {
        self.ok()?.scalar()
    }
}

/// What a primitive can take.
pub trait Input: Sized {
    /// The next of the arguments that the compiler knows.
    fn next(_: &mut slice::Iter<Scalar>) -> Option<Self> {
        None
    }
}

macro_rules! scalars {
    ($($variant:ident: $ty:ty as $word:ty),*) => {$(
        impl Output for $ty {
            type First = $word;

            fn deliver(self) -> Outcome<$word> {
                Ok(self as $word)
            }

            fn scalar(self) -> Option<Scalar> {
                Some(Scalar::$variant(self))
            }
        }

        impl Input for $ty {
            fn next(arguments: &mut slice::Iter<Scalar>) -> Option<$ty> {
                if let Scalar::$variant(value) = arguments.next()? { Some(*value) } else { None }
            }
        }
    )*};
}

scalars!(Bool: bool as i64, Char: char as i64, Int: i64 as i64, Float: f64 as f64);

impl Input for Complex {}
impl<T: ?Sized> Input for &T {}
impl Input for &mut String {}

macro_rules! outputs {
    ($($ty:ty => $first:ty: |$value:pat_param| $delivery:expr;)*) => {$(
        impl Output for $ty {
            type First = $first;

            fn deliver(self) -> Outcome<$first> {
                let $value = self;
                $delivery
            }
        }
    )*};
}

outputs! {
    () => (): |()| Ok(());
    IBig => Object: |big| foreign::new(big);
    RBig => Object: |rational| foreign::new(rational);
    Writer => Object: |writer| foreign::new(writer);
    Complex => f64: |z| {
        set_further_results([z.im.to_bits()]);
        Ok(z.re)
    };
    String => Object: |text| List::of_text(&text).map(deliver_list);
    Vec<f64> => Object: |floats| List::of_numbers(&floats).map(deliver_list);
    Vec<i64> => Object: |ints| List::of_numbers(&ints).map(deliver_list);
}

fn deliver_list(list: List) -> Object {
    let (buffer, first, length) = list.into_words();
    set_further_results([first as u64, length as u64]);
    buffer
}

/// The Rust type of the first word of a `Kind` or a `Word`.
macro_rules! word {
    () => {
        ()
    };
    (Never) => {
        ()
    };
    (Unit) => {
        ()
    };
    (Bool) => {
        i64
    };
    (Char) => {
        i64
    };
    (Int) => {
        i64
    };
    (Float) => {
        f64
    };
    (Complex) => {
        f64
    };
    (Action) => {
        i64
    };
    ($reference:ident $($further:ident)*) => {
        $crate::value::heap::Object
    };
}

/// Defines `wrapper` for one primitive. It takes the kinds one at a time, and gathers the wrapper's
/// words, the primitive's arguments, the writer among them, and the site.
macro_rules! wrapper {
    ($row:tt [$($words:tt)*] [$($arguments:tt)*] [] $site:tt Writer $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row [$($words)* writer: $crate::value::heap::Object,]
            [$($arguments)* writer.text(),] [writer] $site $($rest)*);
    };
    ($row:tt [$($words:tt)*] $arguments:tt $writer:tt $none:tt Site $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row [$($words)* site: i64,] $arguments $writer site $($rest)*);
    };
    ($row:tt [$($words:tt)*] [$($arguments:tt)*] $writer:tt $site:tt Complex $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row [$($words)* re: f64, im: f64,]
            [$($arguments)* $crate::complex::Complex { re, im },] $writer $site $($rest)*);
    };
    ($row:tt [$($words:tt)*] [$($arguments:tt)*] $writer:tt $site:tt Action $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row [$($words)* code: i64, environment: $crate::value::heap::Object,]
            [$($arguments)* $crate::value::action::LentAction::new(code, environment),] $writer $site $($rest)*);
    };
    ($row:tt $words:tt $arguments:tt $writer:tt $site:tt Text $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row $words $arguments $writer $site [char] $($rest)*);
    };
    ($row:tt $words:tt $arguments:tt $writer:tt $site:tt Floats $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row $words $arguments $writer $site [f64] $($rest)*);
    };
    ($row:tt $words:tt $arguments:tt $writer:tt $site:tt Ints $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row $words $arguments $writer $site [i64] $($rest)*);
    };
    ($row:tt [$($words:tt)*] [$($arguments:tt)*] $writer:tt $site:tt [$element:ty] $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row
            [$($words)* _: $crate::value::heap::Object, first: i64, length: i64,]
            [$($arguments)* $crate::value::list::elements::<$element>(first, length),] $writer $site $($rest)*);
    };
    ($row:tt [$($words:tt)*] [$($arguments:tt)*] $writer:tt $site:tt $kind:ident $($rest:ident)*) => {
        $crate::value::wrapper::wrapper!($row [$($words)* word: $crate::value::wrapper::word!($kind),]
            [$($arguments)* $crate::value::wrapper::argument!($kind word),] $writer $site $($rest)*);
    };
    (($name:ident $result:ident) [$($word:tt: $ty:ty,)*] [$($arguments:tt)*] [$($writer:ident)?] $site:tt) => {
        $crate::value::thunk::thunk!($($ty),*);

        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("vec3_", stringify!($name)))]
        unsafe extern "C" fn wrapper($($word: $ty),*) -> $crate::value::wrapper::word!($result) {
            use $crate::value::entry::or_leave;
            // SAFETY: compiled code passes the words of this row. Whatever the call owned has been
            // dropped by the end of the inner block, before a failure leaves.
            unsafe {
                let outcome = {
                    $(let mut $writer =
                        or_leave($crate::value::foreign::UniqueWriter::claim($writer), $site);)?
                    $crate::value::wrapper::deliver!($result $($writer)?; $name($($arguments)*))
                };
                or_leave(outcome, $site)
            }
        }
    };
}

macro_rules! argument {
    (Bool $word:ident) => {
        $word != 0
    };
    (Char $word:ident) => {
        char::from_u32_unchecked($word as u32)
    };
    (Big $word:ident) => {
        &*$crate::value::foreign::content::<dashu_int::IBig>($word)
    };
    (Rational $word:ident) => {
        &*$crate::value::foreign::content::<dashu_ratio::RBig>($word)
    };
    ($number:ident $word:ident) => {
        $word
    };
}

macro_rules! deliver {
    (Writer $writer:ident; $call:expr) => {{
        $call;
        Ok($writer.into_object())
    }};
    ($result:ident $($writer:ident)?; $call:expr) => {
        $crate::value::wrapper::Output::deliver($call)
    };
}

/// Calls a primitive on the scalars that an iterator gives.
macro_rules! apply {
    ($name:ident $scalars:ident [$($arguments:tt)*] $(Site)?) => {
        $crate::value::wrapper::Output::scalar($name($($arguments)*))
    };
    ($name:ident $scalars:ident [$($arguments:tt)*] $kind:ident $($rest:ident)*) => {
        $crate::value::wrapper::apply!($name $scalars
            [$($arguments)* $crate::value::wrapper::Input::next($scalars)?,] $($rest)*)
    };
}

/// What primitives and services have in common.
macro_rules! routines {
    ($(#[$doc:meta])* $table:ident { $($variant:ident $name:ident { $($wrapper:tt)* })* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $table { $($variant),* }

        impl $table {
            pub const ALL: &[$table] = &[$($table::$variant),*];

            fn symbol(self) -> &'static str {
                match self {
                    $($table::$variant => concat!("vec3_", stringify!($name))),*
                }
            }

            fn ways_in(self) -> (*const u8, $crate::value::thunk::Thunk) {
                match self {
                    $($table::$variant => {
                        $($wrapper)*
                        (wrapper as *const u8, thunk)
                    })*
                }
            }
        }
    };
}

macro_rules! primitives {
    ($($variant:ident = $effect:ident $name:ident($($parameter:ident),*) -> $result:ident;)*) => {
        $crate::value::wrapper::routines! {
            /// A runtime function that the upper IR and the library can call.
            Primitive {
                $($variant $name {
                    $crate::value::wrapper::wrapper!(($name $result) [] [] [] 0 $($parameter)*);
                })*
            }
        }

        impl Primitive {
            pub fn signature(self) -> &'static Signature {
                match self {
                    $(Primitive::$variant => &Signature {
                        name: stringify!($name),
                        parameters: &[$(Kind::$parameter),*],
                        result: Kind::$result,
                        effect: Effect::$effect,
                    }),*
                }
            }

            fn apply(self, arguments: &[Scalar]) -> Option<Scalar> {
                let scalars = &mut arguments.iter();
                match self {
                    $(Primitive::$variant => $crate::value::wrapper::apply!($name scalars [] $($parameter)*)),*
                }
            }
        }
    };
}

macro_rules! services {
    ($($variant:ident = $effect:ident $name:ident($($parameter:ident: $word:ident),*)
        -> ($($result:ident),*);)*) => {
        $crate::value::wrapper::routines! {
            /// A runtime function that only the low IR and the backends call.
            Service {
                $($variant $name {
                    $crate::value::thunk::thunk!($($crate::value::wrapper::word!($word)),*);

                    #[allow(unsafe_code)]
                    #[unsafe(export_name = concat!("vec3_", stringify!($name)))]
                    unsafe extern "C" fn wrapper(
                        $($parameter: $crate::value::wrapper::word!($word)),*
                    ) -> $crate::value::wrapper::word!($($result)*) {
                        // SAFETY: compiled code passes the words of this row.
                        unsafe { $crate::value::service::$name($($parameter),*) }
                    }
                })*
            }
        }

        impl Service {
            fn effect(self) -> Effect {
                match self {
                    $(Service::$variant => Effect::$effect),*
                }
            }

            fn parameters(self) -> &'static [Word] {
                match self {
                    $(Service::$variant => &[$(Word::$word),*]),*
                }
            }

            fn results(self) -> &'static [Word] {
                match self {
                    $(Service::$variant => &[$(Word::$result),*]),*
                }
            }
        }
    };
}

pub(crate) use {apply, argument, deliver, primitives, routines, services, word, wrapper};
