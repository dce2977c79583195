//! Calling code that takes plain numbers only, from a model that is generic.

mod differences;

pub use differences::{Differences, ROOM};

use crate::scalar::{Real, Scalar};

/// Calls a `routine` that takes plain numbers, such as a C function or a property table, on the `T`
/// of a model. Its derivatives come from differences.
///
/// A value costs one call. Where the solver wants derivatives, each input that moves costs two calls
/// more, or about four if it is below 0.01, with steps that suit its size and each result. They are
/// good to about eight digits in `f64`, which serves Jacobians, events, index 2 and sensitivities.
/// What needs higher derivatives is refused: Hermite methods, and constraints above index 2.
///
/// The solver cannot see a jump or a pulse inside the routine, unless an input is zero there.
/// Declare it as a break point or an event.
///
/// ```
/// use collocate::prelude::*;
///
/// fn vapour_pressure(kelvin: f64) -> f64 {
///     (11.0 - 4000.0 / kelvin).exp()
/// }
///
/// /// A liquid that boils at a pressure which rises with time.
/// struct Boiler;
///
/// impl SemiExplicit<1, 1> for Boiler {
///     fn rhs<T: Scalar>(&self, _t: T, &[pressure]: &[T; 1], _: &[T; 1]) -> [T; 1] {
///         [pressure]
///     }
///     fn constraint<T: Scalar>(&self, _t: T, &[pressure]: &[T; 1], &[kelvin]: &[T; 1]) -> [T; 1] {
///         let [saturated] = call_plain([kelvin], |[kelvin]| [vapour_pressure(kelvin)]);
///         [saturated - pressure]
///     }
/// }
///
/// let mut solver = Solver::semi_explicit(Boiler, 0.0, [1.0], [350.0]).build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[1] - 400.0).abs() < 1e-3);
/// # Ok::<(), collocate::Error>(())
/// ```
#[inline]
pub fn call_plain<R: Real, T: Scalar<R>, const N: usize, const M: usize>(
    inputs: [T; N],
    routine: impl Fn([R; N]) -> [R; M],
) -> [T; M] {
    let (mut out, mut room) = ([T::zero(); M], [[R::ZERO; M]; ROOM]);
    let routine = |point: &[R], out: &mut [R]| {
        out.copy_from_slice(&routine(core::array::from_fn(|j| point[j])));
    };
    lift(inputs.into_iter(), &mut out, routine, &mut [R::ZERO; N], room.as_flattened_mut());
    out
}

/// [`call_plain`] for slices, with the memory that it needs. Needs the feature `alloc`.
///
/// Keep one in the model. It allocates at its first call, which `build` makes for a right side. Every
/// result counts as depending on every input, so on a grid call [`call_plain`] cell by cell.
///
/// ```
/// use collocate::{prelude::*, scalar::PlainCall};
///
/// fn cascade(t: f64, x: &[f64], out: &mut [f64]) {
///     for i in 0..x.len() {
///         out[i] = if i == 0 { t } else { x[i - 1] } - x[i];
///     }
/// }
///
/// struct Wrapped(PlainCall);
///
/// impl LargeOde for Wrapped {
///     fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
///         let inputs = [t].into_iter().chain(x.iter().copied());
///         self.0.call(inputs, out, |all, out| cascade(all[0], &all[1..], out));
///     }
/// }
///
/// let mut solver = Solver::large_ode(Wrapped(PlainCall::new()), 0.0, [0.0; 9], DenseJacobian).build()?;
/// solver.advance_to(100.0)?;
/// assert!((solver.state()[8] - 91.0).abs() < 1e-3);
/// # Ok::<(), collocate::Error>(())
/// ```
#[cfg(feature = "alloc")]
#[derive(Clone, Debug, Default)]
pub struct PlainCall<R = f64>(core::cell::RefCell<alloc::vec::Vec<R>>);

#[cfg(feature = "alloc")]
impl<R: Real> PlainCall<R> {
    /// One that has no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes to `out` what `routine` makes of `inputs`. Its own output arrives filled with zeros.
    pub fn call<T: Scalar<R>>(
        &self,
        inputs: impl IntoIterator<Item = T, IntoIter: Clone>,
        out: &mut [T],
        routine: impl Fn(&[R], &mut [R]),
    ) {
        // Taken out, so that the routine is free to call this again.
        let (inputs, mut memory) = (inputs.into_iter(), self.0.take());
        let count = inputs.clone().count();
        memory.resize(count + ROOM * out.len(), R::ZERO);
        let (point, room) = memory.split_at_mut(count);
        let routine = |point: &[R], out: &mut [R]| {
            out.fill(R::ZERO);
            routine(point, out);
        };
        lift(inputs, out, routine, point, room);
        self.0.replace(memory);
    }
}

/// Evaluates `routine` on any scalar. `point` has a place for each input, and `room` has [`ROOM`]
/// for each result.
#[inline]
pub fn lift<R: Real, T: Scalar<R>>(
    inputs: impl Iterator<Item = T> + Clone,
    out: &mut [T],
    routine: impl Fn(&[R], &mut [R]),
    point: &mut [R],
    room: &mut [R],
) {
    let samples = T::zero().samples().len();
    if samples > 0 && T::DERIVATIVE_ORDER == 0 {
        out.fill(inputs.clone().map(T::handed_over).sum());
    } else {
        lift_value(inputs.clone().map(T::without_samples), out, &routine, point, room);
    }
    let results = &mut room[..out.len()];
    for k in 0..samples {
        point.iter_mut().zip(inputs.clone()).for_each(|(to, mut x)| *to = x.samples()[k]);
        routine(point, results);
        out.iter_mut().zip(&*results).for_each(|(out, &result)| out.samples()[k] = result);
    }
    if samples > 0 {
        out.iter_mut().for_each(|out| *out = out.opaque());
    }
}

/// The same for the value of a scalar, and what it carries.
#[inline]
fn lift_value<R: Real, T: Scalar<R>>(
    inputs: impl Iterator<Item = T> + Clone,
    out: &mut [T],
    routine: impl Fn(&[R], &mut [R]),
    point: &mut [R],
    room: &mut [R],
) {
    let results = &mut room[..out.len()];
    point.iter_mut().zip(inputs.clone()).for_each(|(to, x)| *to = x.value());
    routine(point, results);
    out.iter_mut().zip(&*results).for_each(|(out, &result)| *out = T::from(result));
    // Each is zero, and carries what its input carries.
    let moving = inputs.enumerate().filter(|(_, x)| !x.is_constant() && x.value().is_finite());
    let mut motions = moving.map(|(j, x)| (j, x - x.value())).peekable();
    if motions.peek().is_none() {
        return;
    } else if const { T::DERIVATIVE_ORDER == 0 } {
        let all: T = motions.map(|(_, motion)| motion).sum();
        out.iter_mut().for_each(|out| *out += all);
    } else {
        let mut differences = Differences::new(&routine, point, room);
        for (j, motion) in motions {
            out.iter_mut()
                .zip(differences.column(j))
                .for_each(|(out, &slope)| *out += motion * slope);
        }
    }
    out.iter_mut().for_each(|out| *out = out.opaque());
}
