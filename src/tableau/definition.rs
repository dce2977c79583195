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
    /// The dense output, if it is given.
    #[doc(hidden)]
    const DENSE: Option<DenseWeights<S>> = None;
    /// What the stepper runs on, worked out while compiling.
    #[doc(hidden)]
    const SCHEME: Option<&'static Scheme<Coefficient, S>> = None;
}

/// The weights of a given dense output: see [`collocate_theory::Interpolant`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DenseWeights<const S: usize> {
    /// Row k holds the coefficients of θ^(k+1).
    pub terms: [[Coefficient; S]; S],
    /// The absolute error of an entry.
    pub uncertainty: f64,
}

/// Defines a Runge-Kutta method from its tableau, as a paper prints it, and checks it while compiling.
///
/// The result is a unit struct that implements [`Tableau`](crate::tableau::Tableau), `Clone`, `Copy`,
/// `Debug`, `Default`, `Eq` and `Hash`.
///
/// ```
/// collocate::tableau! {
///     /// The pair of Bogacki and Shampine. The second order is that of the second row of weights.
///     pub struct Bogacki: order 3(2) {
///         0   | ;
///         1/2 | 1/2;
///         3/4 | 0, 3/4;
///         1   | 2/9, 1/3, 4/9;
///             | 2/9, 1/3, 4/9, 0;
///             | 7/24, 1/4, 1/3, 1/8;
///     }
///
///     /// Alexander's L-stable method, with error weights and with dense output.
///     pub struct Alexander: order 2(1) {
///         const gamma = 1 - sqrt(2)/2;
///         gamma | gamma;
///         1     | 1 - gamma, gamma;
///               | 1 - gamma, gamma;
///         error | -gamma,    gamma;
///         dense(theta): order 2 {
///             | theta*(2 - theta)/sqrt(2), theta*(theta - 2*gamma)/sqrt(2);
///         }
///     }
///
///     /// All explicit methods of order 2 with two stages.
///     pub fn two_stages(c): order 2 {
///         0 | ;
///         c | c;
///           | 1 - 1/(2*c), 1/(2*c);
///     }
/// }
///
/// assert_eq!(two_stages(0.5).b()[1].to_f64(), 1.0);
/// ```
///
/// | Write | For |
/// |---|---|
/// | `node \| entries;` | A stage. Any row may stop at its last nonzero entry |
/// | `\| entries;` | The weights b, and then the embedded weights b̂ |
/// | `error \| entries;` | b - b̂, in place of b̂ |
/// | `const name = entry;` | A constant, for the rows below it |
/// | `dense(theta): order q { ... }` | Extra stages, which count toward `S`, and the weights b(θ): as polynomials, or in rows such as `theta^2 \| entries;` that are summed |
/// | `fn name(parameters)` | A family: a function of `f64`s or [`Coefficient`](crate::scalar::Coefficient)s that returns a [`Butcher`](crate::tableau::Butcher) |
/// | `explicit { ... } implicit { ... }` | An [`AdditiveTableau`](crate::tableau::AdditiveTableau) |
///
/// Entries are made of integers, decimals of any length, `+ - * / ^`, `sqrt`, `cos`, `sin`, `pi`,
/// parentheses and constants. They are evaluated to about 31 digits.
///
/// A row that does not sum to its node, a division by zero and any false order are compile errors. The
/// checks allow for the digits given: a decimal of six or more significant digits counts as rounded in
/// its last place.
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
