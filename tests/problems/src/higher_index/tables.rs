//! The runs behind Brenan and Petzold's Tables 4.1 to 4.3.

use collocate::method::IntoMethod;
use collocate::tableau::{Dirk5, Extrap7, Sirk2, Sirk3};
use collocate::{Error, Fixed, Solver};

use super::{IndexTwo, StabilisedPendulum, TimeVarying, Trajectory};

/// The paper's methods, in the order of its tables.
pub const METHODS: [&str; 4] = ["SIRK2", "DIRK5", "SIRK3", "EXTRAP7"];
/// Its problems, in the order of the tables.
pub const PROBLEMS: [&str; 3] = ["linear", "pendulum", "trajectory"];
/// The orders in x and y that it reports, for each problem and method.
pub const PRINTED_ORDERS: [[[u32; 2]; 4]; 3] = [
    [[2, 2], [4, 1], [3, 2], [3, 3]],
    [[2, 2], [2, 1], [3, 2], [3, 3]],
    [[2, 2], [2, 1], [3, 3], [3, 3]],
];

/// How one method does on one problem, in x and in y.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    /// The errors at the end, after 256 equal steps.
    pub errors: [f64; 2],
    /// log₂ of the errors after 128 steps over those.
    pub orders: [f64; 2],
}

/// Runs every method on every problem.
// Inline, so that only its callers compile the twelve solvers.
#[inline]
pub fn observe() -> Result<[[Observation; 4]; 3], Error> {
    Ok([
        on_each_problem(Sirk2)?,
        on_each_problem(Dirk5)?,
        on_each_problem(Sirk3)?,
        on_each_problem(Extrap7)?,
    ])
    .map(|by_method| [0, 1, 2].map(|problem| by_method.map(|row| row[problem])))
}

fn on_each_problem<Kind>(method: impl IntoMethod<Kind> + Copy) -> Result<[Observation; 3], Error> {
    // A macro, since the sizes of a semi-explicit solver cannot be generic.
    macro_rules! observe {
        ($problem:ident, $index:expr) => {{
            let errors = |steps: f64| {
                let (x0, y0) = $problem::START;
                let mut solver = Solver::semi_explicit($problem, 0.0, x0, y0)
                    .index($index)
                    .method(method)
                    .control(Fixed::step($problem::END_TIME / steps))
                    .build()?;
                solver.advance_to($problem::END_TIME).map(|_| $problem::errors(solver.state()))
            };
            let (coarse, errors) = (errors(128.0)?, errors(256.0)?);
            Observation { errors, orders: [0, 1].map(|i| (coarse[i] / errors[i]).log2()) }
        }};
    }
    Ok([
        observe!(TimeVarying, [1, 1, 1, 1, 2]),
        observe!(StabilisedPendulum, [1, 1, 1, 1, 2, 2]),
        observe!(Trajectory, [1, 1, 1, 1, 1, 1, 2, 2]),
    ])
}
