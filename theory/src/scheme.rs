//! Everything a stepper needs to know about a tableau, as plain data.

/// How a stage is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageKind {
    /// From earlier stages, without solving.
    Explicit,
    /// With the other stages of a nonsingular block.
    Implicit,
    /// With the other stages of a singular block.
    Singular,
}

/// The part that a row plays in [`Scheme::modal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It holds a real eigenvalue.
    Real,
    /// It holds α and -β, with β > 0.
    PairFirst,
    /// It holds β and α.
    PairSecond,
}

/// The properties of a [`Scheme`] that do not depend on its size or number type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facts {
    /// The classical order found from the coefficients, which is at least the declared one.
    pub order: usize,
    /// The stage order.
    pub stage_order: usize,
    /// The uniform order q of the dense output, whose local error is O(h^(q+1)).
    pub dense_order: usize,
    /// The order of the embedded formula.
    pub embedded_order: Option<usize>,
    /// The tableau is explicit, and its dense output errs no more than a few times its embedded formula.
    pub estimate_covers_dense: bool,
    /// The last stage is the result of the step. That stage may be explicit.
    pub stiffly_accurate: bool,
    /// The stage that is the result of the step, if any is.
    pub solution_stage: Option<u8>,
    /// The stages are the values of a collocation polynomial.
    pub collocation: bool,
    /// One nonsingular block holds all stages.
    pub single_block: bool,
    /// The number of [`StageKind::Explicit`] stages.
    pub explicit_stages: usize,
    /// The first row of A is zero.
    pub first_stage_explicit: bool,
    /// Some stages are [`StageKind::Singular`].
    pub singular_block: bool,
    /// [`Scheme::modal`] has entries below its 1x1 and 2x2 diagonal blocks.
    pub triangular_coupling: bool,
    /// All nodes lie in [0, 1].
    pub nodes_in_step: bool,
    /// The stability function at infinity, or `None` if A is singular.
    pub rho: Option<f32>,
    /// The predicted global order of the worst variable at index 1, 2 and 3; 0 if A is singular or |ρ| > 1.
    pub dae_order: [i8; 3],
}

/// A tableau with its stages ordered so that A is block lower triangular, with irreducible blocks.
///
/// Matrices are `[row][column]`. V_j stands for the stage increment X_j - x0 if
/// [`Facts::single_block`], and otherwise for the step times the stage slope. The probe and start
/// entries are zero except for collocation in a single block; there ω(θ) = Π (θ - c_i).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scheme<T, const S: usize> {
    /// Orders and structure.
    pub facts: Facts,
    /// The nodes c.
    pub nodes: [T; S],
    /// The matrix A.
    pub a: [[T; S]; S],
    /// For each stage, one past the last stage of its block.
    pub block_end: [u8; S],
    /// How each stage is found.
    pub kind: [StageKind; S],
    /// Block diagonal: the inverse of an implicit block, zero for an explicit one, I for a singular one.
    pub inverse: [[T; S]; S],
    /// Block diagonal: the basis of `modal`.
    pub transform: [[T; S]; S],
    /// The inverse of `transform`.
    pub transform_inverse: [[T; S]; S],
    /// Block diagonal: `inverse` (for a singular block, the block of A) in the basis `transform`.
    ///
    /// Within a block the real eigenvalues come first, then pairs as `[[α, -β], [β, α]]`.
    pub modal: [[T; S]; S],
    /// The part that each row plays in `modal`.
    pub mode: [Mode; S],
    /// The first stage with the same eigenvalue, kind and mode.
    pub same_as: [u8; S],
    /// x1 = x0 + Σ weights_j V_j.
    pub weights: [T; S],
    /// The plain weights.
    pub b: [T; S],
    /// x1 - embedded x1 = Σ error_weights_j V_j; zero without an embedded formula.
    pub error_weights: [T; S],
    /// `u(θ) = x0 + θ Σ_k (2θ - 1)^k Σ_j dense[k][j] V_j`, with u(1) = x1.
    pub dense: [[T; S]; S],
    /// The highest local maximum θ* of |θ ω(θ)| inside (0, 1), or 1/2 if there is none.
    pub probe_node: T,
    /// u(θ*) = x0 + Σ probe_value_j V_j.
    pub probe_value: [T; S],
    /// h u'(θ*) = Σ probe_slope_j V_j.
    pub probe_slope: [T; S],
    /// h u'(0) = Σ start_slope_j V_j.
    pub start_slope: [T; S],
    /// |ω(θ*) / ω(0)|.
    pub start_gain: T,
}

impl<T: Copy, const S: usize> Scheme<T, S> {
    /// The same scheme in another number type.
    pub fn map<U>(&self, convert: impl Fn(T) -> U) -> Scheme<U, S> {
        let vector = |entries: [T; S]| entries.map(&convert);
        Scheme {
            facts: self.facts,
            nodes: vector(self.nodes),
            a: self.a.map(vector),
            block_end: self.block_end,
            kind: self.kind,
            inverse: self.inverse.map(vector),
            transform: self.transform.map(vector),
            transform_inverse: self.transform_inverse.map(vector),
            modal: self.modal.map(vector),
            mode: self.mode,
            same_as: self.same_as,
            weights: vector(self.weights),
            b: vector(self.b),
            error_weights: vector(self.error_weights),
            dense: self.dense.map(vector),
            probe_node: convert(self.probe_node),
            probe_value: vector(self.probe_value),
            probe_slope: vector(self.probe_slope),
            start_slope: vector(self.start_slope),
            start_gain: convert(self.start_gain),
        }
    }
}
