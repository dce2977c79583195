//! The macro in a `no_std` crate that knows the library under another name.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const SOURCE: &str = "
#![no_std]
#![deny(warnings)]

solvers::tableau! {
    pub struct Trapezoidal: order 2 {
        0 | 0,   0;
        1 | 1/2, 1/2;
          | 1/2, 1/2;
          | 0,   1;
    }
}

const _: () = assert!(<Trapezoidal as solvers::tableau::Tableau<2>>::ORDER == 2);

// A second panic handler, from std, would be an error.
#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
";

#[test]
fn the_macro_works_without_std_under_a_renamed_dependency() {
    let (library, package) =
        (env!("CARGO_MANIFEST_DIR"), Path::new(env!("CARGO_TARGET_TMPDIR")).join("renamed"));
    let manifest = format!(
        "[package]\nname = 'renamed'\nedition = '2021'\n[workspace]\n[dependencies]\n\
         solvers = {{ package = 'collocate', path = '{library}', default-features = false }}\n"
    );
    fs::create_dir_all(package.join("src")).unwrap();
    fs::write(package.join("Cargo.toml"), manifest).unwrap();
    fs::write(package.join("src/lib.rs"), SOURCE).unwrap();
    fs::copy(Path::new(library).join("Cargo.lock"), package.join("Cargo.lock")).unwrap();
    let arguments = ["check", "--offline", "--target-dir", "target"];
    let output = Command::new(env!("CARGO")).args(arguments).current_dir(package).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
