//! A module may name only those that come before it, and the parts of one form no circle.

use std::collections::{BTreeMap, BTreeSet};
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

/// The one line against the layers. Only a bound in the trait itself reaches code that is generic
/// over `Method`.
const EXCEPTION: &str = "type Estimate: crate::control::DefaultControl;";

/// The lines of code under `path` that name one of the `later` modules.
fn offences(path: &Path, later: &[&str]) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries.flat_map(|entry| offences(&entry.unwrap().path(), later)).collect();
    }
    let names = |line: &str| later.iter().any(|layer| line.contains(&format!("crate::{layer}")));
    let source = fs::read_to_string(path).unwrap();
    let code = source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//") && line.trim() != EXCEPTION);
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

/// The parts of `layer` that the code under `path` imports. `depth` counts the modules below the layer.
fn imports(path: &Path, layer: &str, depth: usize) -> BTreeSet<String> {
    if path.is_dir() {
        let files = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        let is_test = |file: &Path| file.file_stem().is_some_and(|stem| stem == "tests");
        let below = |file: &Path| depth + usize::from(!file.ends_with("mod.rs"));
        let files = files.filter(|file| !is_test(file));
        return files.flat_map(|file| imports(&file, layer, below(&file))).collect();
    }
    let prefixes = [format!("use crate::{layer}::"), format!("use {}", "super::".repeat(depth))];
    let imported = |line: &str| {
        let rest = prefixes.iter().find_map(|prefix| line.strip_prefix(prefix))?;
        rest.split([':', ';']).next().map(String::from)
    };
    fs::read_to_string(path).unwrap().lines().filter_map(imported).collect()
}

#[test]
fn the_parts_of_a_layer_form_no_circle() {
    for layer in ["linalg", "method"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer);
        let mut parts = BTreeMap::new();
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            parts.insert(name, imports(&path, layer, 1));
        }
        assert!(parts.values().any(|imported| imported.iter().any(|it| parts.contains_key(it))));
        // What is left after taking away, again and again, a part that imports no other.
        while let Some((name, _)) = parts.iter().find(|(name, imported)| {
            imported.iter().all(|it| it == *name || !parts.contains_key(it))
        }) {
            parts.remove(&name.clone());
        }
        assert!(parts.is_empty(), "{layer}: {parts:#?}");
    }
}
