//! Models that are written in place: as a closure on plain numbers, or by `ode!`.

use core::fmt;

use super::Ode;
use super::forms::leading;
use crate::scalar::plain::{Differences, ROOM, lift};
use crate::scalar::{Real, Scalar};

/// The model of [`Solver::ode_fn`](crate::Solver::ode_fn).
#[derive(Clone, Copy)]
pub struct OdeFn<F>(pub(crate) F);

impl<F> fmt::Debug for OdeFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OdeFn").finish_non_exhaustive()
    }
}

#[diagnostic::do_not_recommend]
impl<F: Fn(R, &[R; N]) -> [R; N], const N: usize, R: Real> Ode<N, R> for OdeFn<F> {
    #[inline]
    fn rhs<T: Scalar<R>>(&self, t: T, x: &[T; N]) -> [T; N] {
        let inputs = x.iter().copied().chain([t]);
        if N == 0 || (T::DERIVATIVE_ORDER == 0 && !T::zero().samples().is_empty()) {
            // No switch follows the closure, so an enclosure has nothing to learn from a call.
            return [inputs.map(T::handed_over).sum::<T>().opaque(); N];
        }
        let routine =
            |point: &[R], out: &mut [R]| out.copy_from_slice(&self.0(point[N], &leading(point)));
        let (mut point, mut room, mut out) = ([[R::ZERO; N]; 2], [[R::ZERO; N]; ROOM], [t; N]);
        lift(
            inputs,
            &mut out,
            routine,
            &mut point.as_flattened_mut()[..=N],
            room.as_flattened_mut(),
        );
        out
    }

    /// All columns from one value at the point.
    fn jacobian(&self, t: R, x: &[R; N]) -> Option<[[R; N]; N]> {
        let routine = |point: &[R], out: &mut [R]| out.copy_from_slice(&self.0(t, &leading(point)));
        let (mut point, mut room, mut rows) = (*x, [self.0(t, x); ROOM], [[R::ZERO; N]; N]);
        let mut differences = Differences::new(&routine, &mut point, room.as_flattened_mut());
        for j in 0..N {
            rows.iter_mut().zip(differences.column(j)).for_each(|(row, &slope)| row[j] = slope);
        }
        Some(rows)
    }
}

/// An [`Ode`] in `f64` with exact derivatives, written like a closure.
///
/// The body is generic code, in which the [`Scalar`] is called `T`. If it is just an array, its
/// entries may be plain numbers too. It cannot capture variables: name them in a third list, which
/// makes the model a [`Parametric`](crate::Parametric) with their present values.
///
/// ```
/// use collocate::prelude::*;
///
/// let fall = ode!(|_t, [_height, speed]| [speed, -9.81]);
/// let mut solver = Solver::ode(fall, 0.0, [0.0, 0.0]).build()?;
/// solver.advance_to(2.0)?;
/// assert!((solver.state()[0] + 19.62).abs() < 1e-6);
///
/// let rate = 0.5;
/// let reaction = ode!(|_t, [a, _b], [rate]| {
///     let flow = rate * a * a;
///     [-flow, flow]
/// });
/// let mut solver = Solver::ode(reaction, 0.0, [1.0, 0.0]).sensitivities([Vary::Parameter(0)]).build()?;
/// solver.advance_to(2.0)?;
/// assert!((solver.sensitivities()[0][0] + 0.5).abs() < 1e-5);
/// # Ok::<(), collocate::Error>(())
/// ```
#[macro_export]
macro_rules! ode {
    (|$t:pat_param, [$($x:pat_param),+ $(,)?] $(, [$($p:ident),* $(,)?])?| [$($rate:expr),+ $(,)?]) => {
        $crate::ode!(|$t, [$($x),+] $(, [$($p),*])?| { [$(::core::convert::Into::<T>::into($rate)),+] })
    };
    (|$t:pat_param, [$($x:pat_param),+ $(,)?] $(, [])?| $body:expr) => {{
        #[derive(Clone, Copy, Debug)]
        struct InlineOde;
        const INLINE_ODE_SIZE: usize = [$(stringify!($x)),+].len();
        impl $crate::Ode<INLINE_ODE_SIZE> for InlineOde {
            fn rhs<T: $crate::Scalar>(&self, $t: T, &[$($x),+]: &[T; INLINE_ODE_SIZE]) -> [T; INLINE_ODE_SIZE] {
                $body
            }
        }
        InlineOde
    }};
    (|$t:pat_param, [$($x:pat_param),+ $(,)?], [$($p:ident),+ $(,)?]| $body:expr) => {{
        #[derive(Clone, Copy, Debug)]
        struct InlineOde;
        const INLINE_ODE_SIZE: usize = [$(stringify!($x)),+].len();
        const INLINE_ODE_PARAMETERS: usize = [$(stringify!($p)),+].len();
        impl $crate::ParametricOde<INLINE_ODE_SIZE, INLINE_ODE_PARAMETERS> for InlineOde {
            fn rhs<T: $crate::Scalar>(
                &self,
                $t: T,
                &[$($x),+]: &[T; INLINE_ODE_SIZE],
                &[$($p),+]: &[T; INLINE_ODE_PARAMETERS],
            ) -> [T; INLINE_ODE_SIZE] {
                $body
            }
        }
        $crate::Parametric::<_, INLINE_ODE_PARAMETERS, f64>::new(InlineOde, [$($p),+])
    }};
}
