//! The checkout, its scripts and its build folder, as `benches/run` announces them.

use crate::{Curve, Entrant, Fallible, worker};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

fn folder(variable: &str) -> Fallible<PathBuf> {
    Ok(env::var_os(variable).ok_or("start the suites with `benches/run`")?.into())
}

/// The root of the repository.
pub fn root() -> Fallible<PathBuf> {
    folder("BENCH_ROOT")
}

/// The folder for downloads and build output.
pub fn target() -> Fallible<PathBuf> {
    folder("BENCH_TARGET")
}

/// Whether the command line has this flag.
pub fn flag(name: &str) -> bool {
    env::args().any(|argument| argument == name)
}

/// Runs a file of `benches/scripts` and returns what it prints.
pub fn script(name: &str, arguments: &[&str]) -> Fallible<String> {
    let path = root()?.join("benches/scripts").join(name);
    let output = Command::new(path).args(arguments).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("benches/scripts/{name} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?.trim().into())
}

/// The entrants of a program in `benches/peers/src/bin`, which is built if need be.
pub fn peers(name: &str) -> Fallible<Vec<Entrant>> {
    worker::start(&mut Command::new(script("build", &["peers", name])?))
}

/// The entrants that a suite serves under `--serve`, built without `target-cpu=native`.
pub fn portable(suite: &str) -> Fallible<Vec<Entrant>> {
    worker::start(Command::new(script("build", &["portable", suite])?).arg("--serve"))
}

fn saved(suite: &str) -> Fallible<PathBuf> {
    Ok(target()?.join(format!("{suite}.json")))
}

/// Keeps curves for [`load`].
pub fn save(suite: &str, curves: &[&Curve]) -> Fallible<()> {
    Ok(fs::write(saved(suite)?, serde_json::to_string(curves)?)?)
}

/// The curves that this suite last saved.
pub fn load(suite: &str) -> Fallible<Vec<Curve>> {
    let text = fs::read_to_string(saved(suite)?)
        .map_err(|_| format!("no saved peer times: run `benches/run {suite}` in full first"))?;
    Ok(serde_json::from_str(&text)?)
}
