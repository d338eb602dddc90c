//! Cranelift's settings.

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::Architecture;

use crate::{Error, Options};

#[derive(PartialEq)]
pub enum Placement {
    /// At addresses that are known before it runs, as in the JIT.
    Fixed,
    Anywhere,
}

pub fn isa(options: &Options, placement: Placement) -> Result<OwnedTargetIsa, Error> {
    let switch = |on| if on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if options.optimise { "speed" } else { "none" }),
        ("is_pic", switch(placement == Placement::Anywhere)),
        ("enable_verifier", switch(cfg!(debug_assertions))),
        // Tail calls need it.
        ("preserve_frame_pointers", "true"),
        // The context lives in a register of its own, so that no call has to pass or save it.
        ("enable_pinned_reg", "true"),
        // RISC-V returns only two words in registers.
        (
            "enable_multi_ret_implicit_sret",
            switch(matches!(options.target.architecture, Architecture::Riscv64(_))),
        ),
        ("log2_min_function_alignment", "5"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let builder = if options.native_cpu {
        cranelift_native::builder().map_err(str::to_owned)
    } else {
        isa::lookup(options.target.clone()).map_err(|error| error.to_string())
    };
    builder.map_err(Error)?.finish(settings::Flags::new(flags)).map_err(|error| Error(error.to_string()))
}
