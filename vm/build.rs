//! Lets one instruction jump straight to the next, in builds that turn a last call into a jump.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    let is_among = |name, values: [&str; 2]| env::var(name).is_ok_and(|value| values.contains(&&*value));
    if is_among("OPT_LEVEL", ["2", "3"])
        && is_among("CARGO_CFG_TARGET_ARCH", ["x86_64", "aarch64"])
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
    {
        println!("cargo::rustc-cfg=threaded");
    }
}
