//! Tableaux whose coefficients are known only at run time.

use collocate_theory::{Coefficients, Extended, Flaw, Interpolant, Method, collocate};

use super::{DenseWeights, Scheme, Tableau};
use crate::scalar::Coefficient;

/// A tableau of `S` stages as a value, for coefficients that are computed or read at run time.
///
/// It is checked when a solver is built or when it is analysed. Entries are `f64` or [`Coefficient`].
///
/// ```
/// use collocate::tableau::Butcher;
///
/// let theta = 0.55;
/// let method = Butcher::new([[0.0, 0.0], [1.0 - theta, theta]], [1.0 - theta, theta], [0.0, 1.0]);
/// assert_eq!(method.b()[1].to_f64(), 0.55);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Butcher<const S: usize> {
    a: [[Coefficient; S]; S],
    b: [Coefficient; S],
    c: [Coefficient; S],
    embedded: Option<[Coefficient; S]>,
    dense: Option<DenseWeights<S>>,
    declared_order: Option<usize>,
    uncertainty: Option<f64>,
}

impl<const S: usize> Butcher<S> {
    /// The tableau with matrix `a` (row by row), weights `b` and nodes `c`.
    pub fn new<T: Into<Coefficient>>(a: [[T; S]; S], b: [T; S], c: [T; S]) -> Self {
        let convert = |entries: [T; S]| entries.map(T::into);
        Self {
            a: a.map(convert),
            b: convert(b),
            c: convert(c),
            embedded: None,
            dense: None,
            declared_order: None,
            uncertainty: None,
        }
    }

    /// The coefficients and declared order of a tableau type.
    pub fn of<T: Tableau<S>>(_tableau: T) -> Self {
        let (embedded, declared_order, uncertainty) = (T::EMBEDDED, Some(T::ORDER), T::UNCERTAINTY);
        Self { a: T::A, b: T::B, c: T::C, embedded, dense: T::DENSE, declared_order, uncertainty }
    }

    #[doc(hidden)]
    pub const fn from_macro(
        a: [[Coefficient; S]; S],
        b: [Coefficient; S],
        c: [Coefficient; S],
        embedded: Option<[Coefficient; S]>,
        dense: Option<DenseWeights<S>>,
        order: usize,
        uncertainty: f64,
    ) -> Self {
        Self {
            a,
            b,
            c,
            embedded,
            dense,
            declared_order: Some(order),
            uncertainty: Some(uncertainty),
        }
    }

    /// The collocation method on `nodes`, which must be distinct.
    pub fn collocation<T: Into<Coefficient>>(nodes: [T; S]) -> Self {
        let nodes = nodes.map(|node| Extended::from(node.into()));
        let (mut a, mut b) = ([[Extended::ZERO; S]; S], [Extended::ZERO; S]);
        collocate(&nodes, a.as_flattened_mut(), &mut b);
        Self::new(a, b, nodes)
    }

    /// Adds the weights of an embedded formula.
    #[must_use]
    pub fn with_embedded<T: Into<Coefficient>>(self, weights: [T; S]) -> Self {
        Self { embedded: Some(weights.map(T::into)), uncertainty: None, ..self }
    }

    /// Declares the order, so that the tableau is refused if it falls short.
    #[must_use]
    pub fn with_order(self, order: usize) -> Self {
        Self { declared_order: Some(order), ..self }
    }

    /// The matrix, row by row.
    pub fn a(&self) -> &[[Coefficient; S]; S] {
        &self.a
    }

    /// The weights.
    pub fn b(&self) -> &[Coefficient; S] {
        &self.b
    }

    /// The nodes.
    pub fn c(&self) -> &[Coefficient; S] {
        &self.c
    }

    /// The weights of the embedded formula.
    pub fn embedded(&self) -> Option<&[Coefficient; S]> {
        self.embedded.as_ref()
    }

    /// What the stepper runs on, or why the tableau is refused.
    pub(crate) fn scheme(&self) -> Result<Scheme<Coefficient, S>, &'static str> {
        let derive = || {
            let method = self.method()?;
            method.check(self.declared_order)?;
            self.with_interpolant(|given| method.scheme_with(given))
        };
        derive().map(|scheme| scheme.map(Coefficient::from)).map_err(|flaw| flaw.summary())
    }

    pub(crate) fn with_interpolant<T>(&self, read: impl FnOnce(Option<Interpolant>) -> T) -> T {
        let Some(DenseWeights { terms, uncertainty }) = &self.dense else { return read(None) };
        let terms = terms.map(|row| row.map(Extended::from));
        read(Some(Interpolant { terms: terms.as_flattened(), uncertainty: *uncertainty }))
    }

    pub(super) fn method(&self) -> Result<Method<S>, Flaw> {
        let mut dense = self.dense.iter().flat_map(|dense| dense.terms.as_flattened());
        if dense.any(|term| !term.to_f64().is_finite()) {
            return Err(Flaw::NotFinite);
        }
        let widen = |entries: [Coefficient; S]| entries.map(Extended::from);
        Method::new(Coefficients {
            a: self.a.map(widen).as_flattened(),
            b: &widen(self.b),
            c: &widen(self.c),
            embedded: self.embedded.map(widen).as_ref().map(|weights| &weights[..]),
            uncertainty: self.uncertainty,
        })
    }
}

impl<T: Tableau<S>, const S: usize> From<T> for Butcher<S> {
    fn from(tableau: T) -> Self {
        Self::of(tableau)
    }
}
