//! The trait that makes a type a tableau, and the macro that implements it.

use super::Scheme;
use crate::scalar::Coefficient;

/// The coefficients of a Runge-Kutta method with `S` stages.
///
/// [`tableau!`](crate::tableau!) implements this trait and checks the coefficients while compiling. An
/// implementation by hand is checked when a solver is built.
///
/// ```
/// use collocate::scalar::Coefficient;
/// use collocate::tableau::Tableau;
///
/// #[derive(Clone, Copy)]
/// struct Midpoint;
///
/// impl Tableau<1> for Midpoint {
///     const A: [[Coefficient; 1]; 1] = [[Coefficient::ratio(1, 2)]];
///     const B: [Coefficient; 1] = [Coefficient::new(1.0)];
///     const C: [Coefficient; 1] = [Coefficient::ratio(1, 2)];
///     const ORDER: usize = 2;
/// }
/// ```
pub trait Tableau<const S: usize>: Copy {
    /// The matrix, row by row.
    const A: [[Coefficient; S]; S];
    /// The weights.
    const B: [Coefficient; S];
    /// The nodes, which are the row sums of the matrix.
    const C: [Coefficient; S];
    /// The classical order.
    const ORDER: usize;
    /// The weights of an embedded formula, for estimating the error.
    const EMBEDDED: Option<[Coefficient; S]> = None;
    /// The absolute error of an entry, known from its printed digits.
    #[doc(hidden)]
    const UNCERTAINTY: Option<f64> = None;
    /// What the stepper runs on, worked out while compiling.
    #[doc(hidden)]
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = None;
}

/// Defines a Runge-Kutta method from its tableau, as a paper prints it, and checks it while compiling.
///
/// The result is a unit struct that implements [`Tableau`](crate::tableau::Tableau), `Clone`, `Copy`,
/// `Debug`, `Default`, `Eq` and `Hash`.
///
/// ```
/// collocate::tableau! {
///     /// Alexander's L-stable method. The second row of weights is an embedded formula.
///     pub struct Alexander: order 2 {
///         const gamma = 1 - sqrt(2)/2;
///         gamma | gamma,     0;
///         1     | 1 - gamma, gamma;
///               | 1 - gamma, gamma;
///               | 1,         0;
///     }
/// }
/// ```
///
/// Entries are made of integers, decimals of any length, `+ - * /`, whole powers with `^`, `sqrt`,
/// parentheses and the constants defined above them. They are evaluated to about 31 digits.
///
/// A ragged row, a row that does not sum to its node, a division by zero and a false order are compile
/// errors. The checks allow for the digits given: a decimal of six or more significant digits counts as
/// rounded in its last place.
#[macro_export]
macro_rules! tableau {
    ($($tableaux:tt)*) => {
        $crate::tableau::expand! { $crate $($tableaux)* }
    };
}

/// The coefficient whose high and low parts have these bits.
pub const fn from_bits(high: u64, low: u64) -> Coefficient {
    Coefficient::from_parts(f64::from_bits(high), f64::from_bits(low))
}
