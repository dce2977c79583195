//! Pins the messages of mistakes that are caught while compiling.

#[test]
fn mistakes_get_plain_messages() {
    trybuild::TestCases::new().compile_fail("tests/compile_errors/*/*.rs");
}
