//! Entrants in another process, so that each side has its own build flags and is rebuilt alone.
//!
//! The two ends exchange lines of JSON: first the worker's labels, then one outcome per request.
//! The worker does its own timing.

use crate::entrant::{Entrant, Fallible, Label, Outcome, Tolerance};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::rc::Rc;

/// Answers requests on standard input until it closes.
pub fn serve(mut entrants: Vec<Entrant>) -> Fallible<()> {
    // Fortran solvers print their complaints, which must not get between the replies.
    let mut replies = File::from(rustix::io::dup(io::stdout())?);
    rustix::stdio::dup2_stdout(File::create("/dev/null")?)?;
    send(&mut replies, &entrants.iter().map(|entrant| &entrant.label).collect::<Vec<_>>())?;
    for request in io::stdin().lines() {
        let (index, tolerance): (usize, Tolerance) = serde_json::from_str(&request?)?;
        send(&mut replies, &(entrants[index].run)(tolerance))?;
    }
    Ok(())
}

/// Starts a program that calls [`serve`], and returns its entrants.
pub fn start(command: &mut Command) -> Fallible<Vec<Entrant>> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let replies = BufReader::new(child.stdout.take().expect("stdout is piped"));
    let mut worker = Worker { child, replies };
    let labels: Vec<Label> = worker.receive()?;
    let worker = Rc::new(RefCell::new(worker));
    let remote = |(index, label): (usize, Label)| {
        let (worker, name) = (Rc::clone(&worker), format!("{label:?}"));
        // A crashed peer must end the run, or its absence would count as our win.
        let run = move |tolerance| {
            let reply = worker.borrow_mut().ask(index, tolerance);
            reply.unwrap_or_else(|error| panic!("the worker died on {name}: {error}"))
        };
        Entrant { label, run: Box::new(run) }
    };
    Ok(labels.into_iter().enumerate().map(remote).collect())
}

struct Worker {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Worker {
    fn ask(&mut self, index: usize, tolerance: Tolerance) -> Fallible<Outcome> {
        send(self.child.stdin.as_mut().expect("stdin is piped"), &(index, tolerance))?;
        self.receive()
    }

    fn receive<T: DeserializeOwned>(&mut self) -> Fallible<T> {
        let mut line = String::new();
        self.replies.read_line(&mut line)?;
        Ok(serde_json::from_str(&line)?)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Waiting closes the worker's input, which ends it.
        let _ = self.child.wait();
    }
}

fn send(pipe: &mut impl Write, message: &impl Serialize) -> Fallible<()> {
    Ok(pipe.write_all((serde_json::to_string(message)? + "\n").as_bytes())?)
}
