//! A module may name only those that come before it.

use std::fs;
use std::path::Path;

const LAYERS: [&str; 10] = [
    "error",
    "scalar",
    "linalg",
    "tableau",
    "problem",
    "iteration",
    "method",
    "control",
    "solver",
    "testing",
];

/// The lines of code under `path` that name one of the `later` modules.
fn offences(path: &Path, later: &[&str]) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.flat_map(|entry| offences(&entry.unwrap().path(), later)).collect();
    }
    let names = |line: &str| later.iter().any(|layer| line.contains(&format!("crate::{layer}")));
    let source = fs::read_to_string(path).unwrap();
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.filter(|line| names(line)).map(|line| format!("{}: {line}", path.display())).collect()
}

#[test]
fn imports_follow_the_layers() {
    for (depth, layer) in LAYERS.into_iter().enumerate() {
        let module = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer);
        let path = if module.is_dir() { module } else { module.with_extension("rs") };
        assert_eq!(offences(&path, &LAYERS[depth + 1..]), [""; 0]);
    }
}
