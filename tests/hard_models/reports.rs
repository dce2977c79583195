//! A failure names the component that held the steps back, and the remedy.

use collocate::{Cause, Failure};

use crate::models::{Model, dae, ode, reached};

over_methods! { every:
    fn a_blow_up_names_its_component() {
        let error = reached!(ode(Model::BlowUp, [1.0; 2]).method(METHOD), 2.0).unwrap_err();
        assert_eq!(error.component(), Some(1), "{error}");
        for message in [error.to_string(), format!("{error:?}")] {
            assert!(message.contains("component 1") && message.contains("`atol`"), "{message}");
            assert!(!message.contains("index"), "{message}");
        }
    }

    fn so_does_a_domain_that_is_left() {
        let error = reached!(ode(Model::Drain, [1.0; 2]).method(METHOD), 2.0).unwrap_err();
        assert_eq!((error.cause(), error.component()), (Cause::StepTooSmall(Failure::NotFinite), Some(1)));
        assert!(error.to_string().contains("`atol`"), "{error}");
    }

    fn and_the_step_limit() {
        let builder = ode(Model::Logistic([1e-3, 1.0]), [0.5, 1e-6]).max_steps(4).method(METHOD);
        let error = reached!(builder, 100.0).unwrap_err();
        assert_eq!((error.cause(), error.component()), (Cause::StepLimit, Some(1)));
    }
}

#[test]
fn only_a_dae_is_told_of_its_index() {
    let error = reached!(dae(Model::BlowUp, [1.0; 2]), 2.0).unwrap_err();
    assert!(
        matches!(error.component(), Some(1 | 3)) && error.to_string().contains("`index`"),
        "{error}"
    );
}
