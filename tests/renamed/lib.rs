//! `tableau!` in a `no_std` crate that knows the library under another name.

#![no_std]

solvers::tableau! {
    /// The trapezoidal rule, with backward Euler embedded.
    pub struct Trapezoidal: order 2 {
        0 | 0,   0;
        1 | 1/2, 1/2;
          | 1/2, 1/2;
          | 0,   1;
    }
}

#[test]
fn the_macro_works_without_std_under_a_renamed_dependency() {
    assert_eq!(solvers::tableau::Analysis::of(Trapezoidal).unwrap().order(), 2);
}
