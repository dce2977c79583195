//! Every problem here solves with `detect_index` as it does with its index declared.

use collocate::problem::System;
use collocate::{Builder, prelude::*};
use collocate_problems::higher_index::{
    IndexTwo, Nested, Pendulum, StabilisedPendulum, TimeVarying, Trajectory,
};
use collocate_problems::{CarAxis, Problem};
use proptest::prelude::*;

use crate::config;
use crate::implicit::Model;
use crate::nilpotent::pencils;
use crate::same_run::assert_same_run;
use crate::zoo::{KINDS, Kind, Posed};

fn check<P: System<Real = f64>>(pose: impl Fn() -> Builder<P>, index: &[u8], end: f64) {
    assert_same_run(pose().index(index).build(), pose().detect_index().build(), end);
}

#[test]
fn the_zoo() {
    for kind in KINDS.into_iter().chain([Kind::Rectified, Kind::Cam, Kind::Impact]) {
        for t in [0.0, 0.2 * kind.end()] {
            check(|| Posed::new(kind).start_from(t, &kind.solution(t)), kind.index(), kind.end());
        }
    }
}

#[test]
fn the_standard_problems() {
    let (x, y) = StabilisedPendulum::START;
    check(|| Solver::semi_explicit(Pendulum, 0.0, x, [0.0]), &Pendulum::INDEX, 1.0);
    check(|| Solver::semi_explicit(StabilisedPendulum, 0.0, x, y), &[1, 1, 1, 1, 2, 2], 1.0);
    let (x, y) = TimeVarying::START;
    check(|| Solver::semi_explicit(TimeVarying, 0.0, x, y), &[1, 1, 1, 1, 2], 1.0);
    let (x, y) = Trajectory::START;
    check(|| Solver::semi_explicit(Trajectory, 0.0, x, y), &[1, 1, 1, 1, 1, 1, 2, 2], 300.0);
    let pose = || Solver::mass_matrix(CarAxis, CarAxis::MASS.unwrap(), 0.0, CarAxis::START);
    check(pose, &CarAxis::INDEX, CarAxis::END_TIME);
}

#[test]
fn implicit_problems() {
    for model in [Model::Curved, Model::Chain(2), Model::Chain(3)] {
        check(|| Solver::implicit(model, 0.5, model.solution(0.5), [0.0; 3]), &model.index(), 5.0);
    }
    let turning = Model::Turning(1.0);
    let pose = || {
        let builder = Solver::implicit(turning, 0.5, turning.solution(0.5), [0.0; 3]);
        builder.method(RadauIIA::<3>).control(Embedded::default()).iteration(Newton::default())
    };
    assert_same_run(pose().index(turning.index()).build(), pose().detect_index().build(), 5.0);
}

#[test]
fn index_four_is_found_and_needs_fixed_steps() {
    let pose = || Solver::implicit(Nested, 0.0, Nested::solution(0.0), [0.0; 4]);
    let fixed = || pose().method(Block::<2, 4>).control(Fixed::step(0.01));
    assert_same_run(fixed().index(Nested::INDEX).build(), fixed().detect_index().build(), 1.0);
    let guessed = Solver::implicit(Nested, 0.0, [7.0, 1.0, 0.0, 1.0], [0.0; 4]).detect_index();
    let found = guessed.method(Block::<2, 4>).control(Fixed::step(0.01)).build().unwrap();
    assert!((found.state()[0] - 1.0).abs() < 1e-12);
    let refusal = pose().detect_index().build().unwrap_err();
    assert_eq!(refusal.cause(), collocate::Cause::Invalid(collocate::Setting::Index));
}

proptest! {
    #![proptest_config(config())]

    /// Every equation reads every variable and every slope, so the pattern tells nothing.
    #[test]
    fn mixed_pencils(pencils in [pencils(1), pencils(2), pencils(3), pencils(4)]) {
        for pencil in pencils {
            let method = collocate::tableau::Butcher::from(RadauIIA::<3>);
            let pose = || pencil.start().method(method).control(Fixed::step(0.125));
            assert_same_run(pose().build(), pose().detect_index().build(), 1.0);
        }
    }
}
