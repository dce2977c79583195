//! Every function that a model may call, with its derivative: none needs `f64`.

#![no_std]
#![no_main]

use core::hint::black_box;

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::OdeProblem;
use firmware::{Fault, Outcome, compare};
use static_cell::StaticCell;

/// x' = -x, written as a product of identities that hold from x = 1/4 to 1.
struct Identities;

impl Ode<1, f32> for Identities {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] {
        let same_as_x = [
            x.sin().asin(),
            x.cos().acos(),
            x.tan().atan(),
            x.sin().atan2(x.cos()),
            x.sinh().asinh(),
            x.cosh().acosh(),
            x.tanh().atanh(),
            x.exp().ln(),
            x.exp2().log2(),
            x.exp_m1().ln_1p(),
            T::from(10.0).powf(x).log10(),
            x.powi(3).cbrt(),
            x.mul_add(x, x * x).sqrt() * x / x.hypot(x),
            x + x.floor() + x.trunc() + x.ceil() - (x + 0.25).round(),
        ];
        [-same_as_x.into_iter().fold(x, |product, factor| product * factor / x)]
    }
}

type Case = Solver<OdeProblem<Identities, 1, f32>, RungeKutta<RadauIIA<3>, 3>>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::ode(Identities, 0.0, [black_box(0.9)])
        .method(RadauIIA::<3>)
        .control(Embedded::default())
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(solver: &mut Case) -> Outcome {
    solver.advance_to(1.0)?;
    compare("end", solver.state(), &[0.9 / core::f32::consts::E], 1e-5)?;
    Ok(size_of_val(solver))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
