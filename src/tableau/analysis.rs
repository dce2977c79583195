//! The properties of a tableau, found from its coefficients.

use core::fmt;

use collocate_theory::{Coefficients, Extended, MAX_STAGES, Method};

use super::{AlgebraicOrder, Butcher, Condition, Flaw, StabilityFunction, Tree};
use crate::scalar::Coefficient;

/// Answers questions about a tableau of at most `S` stages. It prints as a table of the answers.
///
/// The arithmetic has about 31 digits. A condition counts as met if it holds to the precision of the
/// coefficients; see [`tolerance`](Self::tolerance). Nothing is allocated.
///
/// ```
/// use collocate::tableau::{Analysis, RadauIIA};
///
/// let radau = Analysis::of(RadauIIA::<3>)?;
/// assert_eq!((radau.order(), radau.stage_order()), (5, 3));
/// assert!(radau.is_l_stable() && !radau.is_symplectic());
/// assert_eq!(radau.dae_order(2), Some(3));
/// # Ok::<(), collocate::tableau::Flaw>(())
/// ```
#[derive(Clone, Debug)]
pub struct Analysis<const S: usize = MAX_STAGES> {
    method: Method<S>,
    /// The order of the dense output, if the tableau brings its own.
    given_dense_order: Option<usize>,
}

impl Analysis {
    /// Analyses a tableau whose stage count, at most 40, is known only at run time.
    ///
    /// It fails if the shapes disagree, an entry is not finite or a row does not sum to its node.
    /// The work is done on the stack, and takes up to 1 MiB of it in a debug build.
    ///
    /// ```
    /// use collocate::tableau::Analysis;
    ///
    /// let rows = vec![vec![0.0, 0.0], vec![1.0, 0.0]];
    /// let heun = Analysis::from_slices(&rows, &[0.5, 0.5], &[0.0, 1.0])?;
    /// assert_eq!(heun.order(), 2);
    /// # Ok::<(), collocate::tableau::Flaw>(())
    /// ```
    pub fn from_slices<T: Copy + Into<Coefficient>>(
        a: &[impl AsRef<[T]>],
        b: &[T],
        c: &[T],
    ) -> Result<Self, Flaw> {
        let stages = b.len();
        Flaw::check_stage_count(stages, MAX_STAGES)?;
        if a.len() != stages
            || c.len() != stages
            || a.iter().any(|row| row.as_ref().len() != stages)
        {
            return Err(Flaw::Shape);
        }
        let mut entries = [Extended::ZERO; (MAX_STAGES + 2) * MAX_STAGES];
        for (slot, &entry) in
            entries.iter_mut().zip(b.iter().chain(c).chain(a.iter().flat_map(AsRef::as_ref)))
        {
            *slot = entry.into().into();
        }
        let (b, rest) = entries[..(stages + 2) * stages].split_at(stages);
        let (c, a) = rest.split_at(stages);
        Method::new(Coefficients { a, b, c, embedded: None, uncertainty: None })
            .map(|method| Self { method, given_dense_order: None })
    }
}

impl<const S: usize> Analysis<S> {
    /// Analyses a [`Tableau`](super::Tableau) or a [`Butcher`]. The declared order plays no part.
    ///
    /// It fails if an entry is not finite or a row does not sum to its node.
    pub fn of(tableau: impl Into<Butcher<S>>) -> Result<Self, Flaw> {
        let tableau = tableau.into();
        let method = tableau.method()?;
        let given_dense_order =
            tableau.with_interpolant(|given| given.map(|_| method.dense_order(given)));
        Ok(Self { method, given_dense_order })
    }

    /// How far a condition whose terms have size 1 may miss and still count as met.
    ///
    /// It is 50 units in the last place of the least precise entry: 5e-27 for exact entries in
    /// [`tableau!`](crate::tableau!), 1e-13 for `f64`, and 5e-11 for entries rounded to 12 decimals.
    pub fn tolerance(&self) -> f64 {
        self.method.tolerance()
    }

    /// Judges the conditions with another tolerance, which is kept between 5e-27 and 1e-3.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { method: self.method.with_tolerance(tolerance), ..self }
    }

    /// The number of stages, those for dense output included.
    pub fn stages(&self) -> usize {
        self.method.stages()
    }

    /// The classical order, for ordinary differential equations.
    ///
    /// Butcher's simplifying assumptions prove what they can, and rooted trees decide the rest.
    /// An order above [`Tree::MAX_ORDER`] is found only if the assumptions prove it.
    pub fn order(&self) -> usize {
        self.method.order()
    }

    /// A condition that keeps the method from the next order.
    pub fn first_failure(&self) -> Condition {
        self.method.first_failure()
    }

    /// The elementary weight of `tree` less 1/γ: zero if its order condition holds.
    pub fn residual(&self, tree: &Tree) -> f64 {
        self.method.residual(tree)
    }

    /// The largest k for which each of B(k), C(k) and D(k) holds, up to twice the number of stages.
    pub fn simplifying_assumptions(&self) -> [usize; 3] {
        self.method.simplifying_assumptions()
    }

    /// The largest k for which both B(k) and C(k) hold.
    pub fn stage_order(&self) -> usize {
        self.method.stage_order()
    }

    /// The uniform order q of the solver's dense output, whose local error is O(h^(q+1)).
    pub fn dense_order(&self) -> usize {
        self.given_dense_order.unwrap_or_else(|| self.method.dense_order(None))
    }

    /// The analysis of the embedded formula, if there is one.
    pub fn embedded(&self) -> Option<Self> {
        self.method.embedded().map(|method| Self { method, given_dense_order: None })
    }

    /// Whether the stages can be evaluated in some order without solving anything.
    pub fn is_explicit(&self) -> bool {
        self.method.is_explicit()
    }

    /// Whether the stages can be solved one at a time in some order, and not all are explicit.
    pub fn is_diagonally_implicit(&self) -> bool {
        self.method.is_triangular() && !self.is_explicit()
    }

    /// Whether the stages are the values of a collocation polynomial.
    pub fn is_collocation(&self) -> bool {
        self.method.is_collocation()
    }

    /// Whether the weights are a row of the matrix, so that a stage is the result of the step.
    ///
    /// In an explicit method the same property is known as "first same as last".
    pub fn is_stiffly_accurate(&self) -> bool {
        self.method.is_stiffly_accurate()
    }

    /// The function R for which one step on x' = λx multiplies x by R(hλ).
    ///
    /// ```
    /// use collocate::tableau::{Analysis, RadauIIA};
    ///
    /// let backward_euler = Analysis::of(RadauIIA::<1>)?.stability_function();
    /// assert_eq!(backward_euler.at(-3.0, 0.0), (0.25, 0.0));
    /// assert!(backward_euler.denominator().eq([1.0, -1.0]));
    /// # Ok::<(), collocate::tableau::Flaw>(())
    /// ```
    pub fn stability_function(&self) -> StabilityFunction {
        self.method.stability_function()
    }

    /// Whether |R| <= 1 on the left half-plane. This is decided from the polynomials of R, not by sampling.
    pub fn is_a_stable(&self) -> bool {
        self.stability_function().is_a_stable()
    }

    /// Whether the method is A-stable and R vanishes at infinity.
    pub fn is_l_stable(&self) -> bool {
        self.stability_function().is_l_stable()
    }

    /// Whether b >= 0 and the matrix of b_i a_ij + b_j a_ji - b_i b_j is positive semidefinite.
    pub fn is_algebraically_stable(&self) -> bool {
        self.method.is_algebraically_stable()
    }

    /// Whether b_i a_ij + b_j a_ji = b_i b_j for all i and j.
    pub fn is_symplectic(&self) -> bool {
        self.method.is_symplectic()
    }

    /// Brenan and Petzold's ρ = 1 - b^T A^-1 1, which is R at infinity. `None` if A is singular.
    ///
    /// It is exactly 0, 1 or -1 if it is so to the precision of the coefficients.
    pub fn rho(&self) -> Option<f64> {
        self.method.rho()
    }

    /// Brenan and Petzold's algebraic order for `index`.
    ///
    /// `None` if A is singular or the index is not from 1 to 40.
    pub fn algebraic_order(&self, index: usize) -> Option<AlgebraicOrder> {
        self.method.algebraic_order(index)
    }

    /// The global order of the worst variable on linear systems of `index` with constant coefficients.
    ///
    /// For |ρ| < 1 this is Brenan and Petzold's Theorem 2.1. For |ρ| = 1 errors are not damped, and each
    /// level of the index costs two orders. An order of 0 or less means no convergence. `None` if A is
    /// singular, |ρ| > 1 or the index is not from 1 to 40.
    pub fn dae_order(&self, index: usize) -> Option<i32> {
        self.method.dae_order(index)
    }

    /// Lower bounds on the orders of the differential and the algebraic variables on nonlinear
    /// semi-explicit systems of index 2, by Brenan and Petzold's Theorem 3.1. `None` unless |ρ| < 1.
    pub fn nonlinear_index2_orders(&self) -> Option<(usize, usize)> {
        let stage_order = self.stage_order();
        self.rho()
            .filter(|rho| rho.abs() < 1.0)
            .map(|_| (self.order().min(stage_order + 1), stage_order))
    }
}

impl<const S: usize> fmt::Display for Analysis<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let structure = match (self.is_explicit(), self.is_diagonally_implicit()) {
            (true, _) => "explicit",
            (_, true) => "diagonally implicit",
            _ => "implicit",
        };
        writeln!(f, "{:22}{}, {structure}", "stages", self.stages())?;
        writeln!(f, "{:22}{} ({})", "order", self.order(), self.first_failure())?;
        writeln!(f, "{:22}{}", "stage order", self.stage_order())?;
        writeln!(f, "{:22}{}", "dense output order", self.dense_order())?;
        if let Some(embedded) = self.embedded() {
            writeln!(f, "{:22}{}", "embedded order", embedded.order())?;
        }
        for (name, holds) in [
            ("A-stable", self.is_a_stable()),
            ("L-stable", self.is_l_stable()),
            ("algebraically stable", self.is_algebraically_stable()),
            ("stiffly accurate", self.is_stiffly_accurate()),
            ("symplectic", self.is_symplectic()),
        ] {
            writeln!(f, "{name:22}{}", if holds { "yes" } else { "no" })?;
        }
        match self.rho() {
            Some(rho) => write!(f, "{:22}{rho}", "rho")?,
            None => write!(f, "{:22}none: A is singular", "rho")?,
        }
        match [1, 2, 3].map(|index| self.dae_order(index)) {
            [Some(one), Some(two), Some(three)] => {
                write!(f, "\n{:22}{one}, {two}, {three}", "order, index 1 to 3")
            }
            _ => Ok(()),
        }
    }
}
