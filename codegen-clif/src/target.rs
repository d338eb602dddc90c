//! Cranelift's settings.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};

use crate::{Error, Options};

#[derive(PartialEq)]
pub enum Placement {
    /// At addresses that are known before it runs, as in the JIT.
    Fixed,
    Anywhere,
}

pub fn host(options: Options, placement: Placement) -> Result<OwnedTargetIsa, Error> {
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
        ("log2_min_function_alignment", "5"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    cranelift_native::builder_with_options(options.native_cpu)
        .map_err(|reason| Error(reason.to_owned()))?
        .finish(settings::Flags::new(flags))
        .map_err(|error| Error(error.to_string()))
}
