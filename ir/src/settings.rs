//! What the passes know of where a program will run.

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub optimise: bool,
    /// Whether loops may share their rounds among threads by themselves.
    pub threads: bool,
    pub machine: Machine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    /// One call costs it less than a few instructions, and it has neither vectors nor the context.
    Interpreter,
    /// A vector holds 2, 4 or 8 floats, or 1 if there are none.
    Native { lanes: u8 },
}

impl Settings {
    /// For one thread of any CPU.
    pub fn portable(optimise: bool) -> Settings {
        Settings { optimise, threads: false, machine: Machine::Native { lanes: 2 } }
    }
}
