//! A start that is refused says what is at fault.

use collocate::{Cause, Error};

use crate::models::Kind::*;

fn named(error: Error) -> [Vec<usize>; 2] {
    [error.equations().collect(), error.variables().collect()]
}

#[test]
fn variables_above_the_declared_index_are_named_with_their_own() {
    let start = || Pendulum.start(&[1.0, 0.0, 0.0, 0.0, 0.0]);
    let undeclared = start().build().unwrap_err();
    assert_eq!(named(undeclared), [vec![], vec![2, 3, 4]]);
    let message = undeclared.to_string();
    assert!(
        message.contains("variables 2 and 3 have index 2, and variable 4 has index 3"),
        "{message}"
    );

    let too_low = start().index(2).build().unwrap_err();
    assert_eq!(too_low.cause(), Cause::IndexTooLow { shown: 3 });
    assert_eq!(named(too_low), [vec![], vec![4]]);
    assert!(too_low.to_string().contains("`detect_index`"));
}

#[test]
fn a_structurally_singular_model_is_told_its_equations_and_variables() {
    let start = || Unread.start(&[1.0; 3]);
    for (builder, cause) in [
        (start(), Cause::NotIndexOne),
        (start().detect_index(), Cause::SingularModel),
        (start().index(2), Cause::SingularModel),
    ] {
        let error = builder.build().unwrap_err();
        assert_eq!((error.cause(), named(error)), (cause, [vec![0, 1, 2], vec![2]]));
        let message = error.to_string();
        assert!(
            message.contains("equations 0, 1 and 2") && message.contains("variable 2 is"),
            "{message}"
        );
        assert!(!message.contains("detect_index"));
    }
}

#[test]
fn a_redundant_constraint_is_named_with_its_multipliers() {
    let error =
        Redundant.start(&[0.6, -0.8, 0.0, 0.0, 0.0, 0.0]).detect_index().build().unwrap_err();
    let [equations, variables] = named(error);
    assert_eq!((error.cause(), variables), (Cause::SingularModel, vec![4, 5]));
    assert!(equations == [4] || equations == [5], "{error}");
}

#[test]
fn the_last_call_about_the_index_counts() -> Result<(), Error> {
    let start = || Floating.start(&Floating.solution(0.0));
    assert_eq!(start().index(3).detect_index().build()?.indices(), Floating.index());
    assert_eq!(start().detect_index().index(3).build()?.indices(), [3; 4]);
    assert_eq!(Bridge.start(&[1.0, -1.0]).index(3).detect_index().build()?.indices(), [1; 2]);
    Ok(())
}
