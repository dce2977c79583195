//! A model's events on slices, whether their number is a constant or not.

use super::{Event, Events, Response};
use crate::linalg::size::{Const, Size};
use crate::scalar::{Real, Scalar};

/// A number of conditions, which also tells by which trait the model states them.
pub trait Count<Model, R: Real>: Size {
    fn conditions<T: Scalar<R>>(model: &Model, t: T, x: &[T], out: &mut [T]);
    fn conditions_lifted<T: Scalar<R>>(
        model: &Model,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    );
    fn jump<T: Scalar<R>>(model: &Model, event: Event, t: T, x: &mut [T]);
    fn jump_lifted<T: Scalar<R>>(
        model: &Model,
        event: Event,
        t: T,
        x: &mut [T],
        lift: impl Fn(usize, R) -> T,
    );
    fn respond(model: &mut Model, event: Event, t: R, x: &[R]) -> Response;
    fn schedule(model: &Model) -> &[R];
}

/// The methods that read the same in both traits.
macro_rules! handed_on {
    () => {
        fn jump<T: Scalar<R>>(model: &Model, event: Event, t: T, x: &mut [T]) {
            model.jump(event, t, x);
        }
        fn jump_lifted<T: Scalar<R>>(
            model: &Model,
            event: Event,
            t: T,
            x: &mut [T],
            lift: impl Fn(usize, R) -> T,
        ) {
            model.jump_lifted(event, t, x, lift);
        }
        fn respond(model: &mut Model, event: Event, t: R, x: &[R]) -> Response {
            Model::respond(model, event, t, x)
        }
        #[inline]
        fn schedule(model: &Model) -> &[R] {
            model.schedule()
        }
    };
}

impl<Model: Events<K, R>, R: Real, const K: usize> Count<Model, R> for Const<K> {
    #[inline]
    fn conditions<T: Scalar<R>>(model: &Model, t: T, x: &[T], out: &mut [T]) {
        out.copy_from_slice(&model.conditions(t, x));
    }
    fn conditions_lifted<T: Scalar<R>>(
        model: &Model,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        out.copy_from_slice(&model.conditions_lifted(t, x, lift));
    }
    handed_on!();
}

#[cfg(feature = "alloc")]
impl<Model: super::LargeEvents<R>, R: Real> Count<Model, R> for crate::linalg::size::Dynamic {
    fn conditions<T: Scalar<R>>(model: &Model, t: T, x: &[T], out: &mut [T]) {
        out.fill(T::zero());
        model.conditions(t, x, out);
    }
    fn conditions_lifted<T: Scalar<R>>(
        model: &Model,
        t: T,
        x: &[T],
        lift: impl Fn(usize, R) -> T,
        out: &mut [T],
    ) {
        out.fill(T::zero());
        model.conditions_lifted(t, x, lift, out);
    }
    handed_on!();
}
