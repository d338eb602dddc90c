//! Tells the passes where a program will run.

use target_lexicon::{Architecture, HOST, Triple};
use vec3_ir::{Machine, Settings};

use crate::Backend;

/// On this machine, with the threads that `VEC3_THREADS` allows now.
pub fn to_run(backend: Backend, optimise: bool) -> Settings {
    let threads = vec3_runtime::thread_count().is_ok_and(|count| count > 1);
    Settings { threads, ..to_ship(backend, optimise, &HOST, true) }
}

pub fn to_ship(backend: Backend, optimise: bool, target: &Triple, native_cpu: bool) -> Settings {
    let machine = match backend {
        Backend::Vm => Machine::Interpreter,
        _ if matches!(target.architecture, Architecture::Riscv64(_)) => Machine::Native { lanes: 1 },
        Backend::C if native_cpu => Machine::Native { lanes: widest_vector() },
        // Cranelift has no wider vectors, and every other target has these.
        Backend::C | Backend::Cranelift => Machine::Native { lanes: 2 },
    };
    Settings { optimise, threads: true, machine }
}

fn widest_vector() -> u8 {
    #[cfg(target_arch = "x86_64")]
    for (is_present, lanes) in
        [(is_x86_feature_detected!("avx512f"), 8), (is_x86_feature_detected!("avx"), 4)]
    {
        if is_present {
            return lanes;
        }
    }
    2
}
