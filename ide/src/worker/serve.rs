//! A worker's life: one thread hears the window, while another does its jobs.

use std::io::{self, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::process::{self, ExitCode};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use rustix::process::{Signal, getpgrp, getpid, kill_current_process_group, kill_process};
use vec3::{Session, host};

use super::jobs::Jobs;
use super::outbox::{self, outbox};
use super::protocol::{self, Reply, Request};
use super::running::running;

/// Serves the window that started this process, until that has gone.
pub fn serve() -> ExitCode {
    let socket = || io::stdin().as_fd().try_clone_to_owned().map(UnixStream::from);
    let (Ok(incoming), Ok(outgoing)) = (socket(), socket()) else { return ExitCode::FAILURE };
    vec3_runtime::report_faults();
    outbox().socket = Some(outgoing);
    host::receive(|shown| {
        outbox().show(shown);
        Ok(())
    });
    host::set_input_host(read_line);
    thread::spawn(|| {
        loop {
            thread::sleep(outbox::INTERVAL);
            outbox().flush();
        }
    });

    let (sender, started) = mpsc::channel();
    thread::spawn(move || {
        let mut jobs = Jobs::default();
        for (setting, job) in started {
            // The panic has been printed, and the window will say that the session is lost.
            let ending = panic::catch_unwind(AssertUnwindSafe(|| jobs.perform(&setting, job)))
                .unwrap_or_else(|_| process::exit(101));
            running().ended += 1;
            outbox().finish(ending);
        }
    });

    let (mut incoming, mut begun) = (BufReader::new(incoming), 0);
    while let Some(request) = protocol::receive(&mut incoming) {
        match request {
            Request::Start(setting, job) => {
                (begun, running().is_interrupted) = (begun + 1, false);
                sender.send((setting, job)).expect("the thread of jobs ends only with the process");
            }
            Request::Interrupt => drop(thread::spawn(move || interrupt(begun))),
            Request::Input(line) => give_input(line),
        }
    }
    if getpgrp() == getpid() {
        // What it has started must not outlive a window that crashed.
        let _ = kill_current_process_group(Signal::KILL);
    }
    ExitCode::SUCCESS
}

/// Keeps at it until job number `job` has ended, since one that is still being compiled hears nothing.
fn interrupt(job: usize) {
    loop {
        let mut running = running();
        if running.ended >= job {
            return;
        }
        (running.is_interrupted, running.reader) = (true, None);
        if let Some((executable, _)) = running.executable.take() {
            // It fails only if the program has just ended.
            let _ = kill_process(executable, Signal::INT);
        }
        Session::interrupt();
        drop(running);
        thread::sleep(Duration::from_millis(10));
    }
}

fn read_line() -> Option<String> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let (sender, line) = mpsc::channel();
    running().reader = Some(sender);
    outbox().send(Reply::WantsInput);
    line.recv().ok()
}

fn give_input(line: String) {
    let mut running = running();
    // A program that has stopped reading misses nothing.
    if let Some(reader) = running.reader.take() {
        let _ = reader.send(line);
    } else if let Some((_, input)) = &mut running.executable {
        let _ = writeln!(input, "{line}");
        outbox().send(Reply::WantsInput);
    }
}
