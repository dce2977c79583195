//! A tableau's coefficients in the solver's number type, laid out for the stage kernels.

use crate::scalar::{Coefficient, Real};
use crate::tableau::{Facts, Scheme, StageKind};

/// The fields of a [`Scheme`], padded with zeros to `W` stages. Matrices are `[column][row]`.
#[derive(Clone)]
#[repr(C)]
pub struct Formula<R, const W: usize> {
    pub nodes: [R; W],
    pub a: [[R; W]; W],
    pub inverse: [[R; W]; W],
    pub dense: [[R; W]; W],
    pub b: [R; W],
    pub weights: [R; W],
    pub error_weights: [R; W],
    /// The weights of the value at the probe, and of the slopes there, at the start and at the end.
    pub probes: [[R; 4]; W],
    pub probe_node: R,
    pub start_gain: R,
    pub facts: Facts,
    pub block_end: [u8; W],
    pub kind: [StageKind; W],
}

const NO_FACTS: Facts = Facts {
    order: 0,
    stage_order: 0,
    dense_order: 0,
    embedded_order: None,
    estimate_covers_dense: false,
    stiffly_accurate: false,
    solution_stage: None,
    collocation: false,
    single_block: false,
    explicit_stages: 0,
    first_stage_explicit: false,
    singular_block: false,
    triangular_coupling: false,
    nodes_in_step: false,
    rho: None,
    dae_order: [0; 3],
};

/// Copies the matrix into the leading part of `columns`, transposed.
pub fn load_columns<R: Real, const S: usize, const W: usize>(
    columns: &mut [[R; W]; W],
    rows: &[[Coefficient; S]; S],
) {
    for (j, column) in columns.iter_mut().enumerate().take(S) {
        *column = [R::ZERO; W];
        for (value, row) in column.iter_mut().zip(rows) {
            *value = R::from_coefficient(row[j]);
        }
    }
}

fn load<R: Real, const S: usize, const W: usize>(values: &mut [R; W], from: &[Coefficient; S]) {
    *values = [R::ZERO; W];
    values.iter_mut().zip(from).for_each(|(value, &from)| *value = R::from_coefficient(from));
}

impl<R: Real, const W: usize> Formula<R, W> {
    /// Room for what [`Formula::load`] fills in: zeros in one piece, which the compiler can write in
    /// place rather than by way of the stack.
    pub const BLANK: Self = {
        let row = [R::ZERO; W];
        Self {
            facts: NO_FACTS,
            nodes: row,
            a: [row; W],
            inverse: [row; W],
            dense: [row; W],
            b: row,
            weights: row,
            error_weights: row,
            probes: [[R::ZERO; 4]; W],
            probe_node: R::ZERO,
            start_gain: R::ZERO,
            block_end: [0; W],
            kind: [StageKind::Explicit; W],
        }
    };

    pub fn load<const S: usize>(&mut self, scheme: &Scheme<Coefficient, S>) {
        self.facts = scheme.facts;
        load(&mut self.nodes, &scheme.nodes);
        load_columns(&mut self.a, &scheme.a);
        load_columns(&mut self.inverse, &scheme.inverse);
        load_columns(&mut self.dense, &scheme.dense);
        load(&mut self.b, &scheme.b);
        load(&mut self.weights, &scheme.weights);
        load(&mut self.error_weights, &scheme.error_weights);
        for (j, probes) in self.probes.iter_mut().enumerate().take(S) {
            let rows = [
                &scheme.probe_value,
                &scheme.probe_slope,
                &scheme.start_slope,
                &scheme.inverse[S - 1],
            ];
            probes
                .iter_mut()
                .zip(rows)
                .for_each(|(probe, row)| *probe = R::from_coefficient(row[j]));
        }
        self.probe_node = R::from_coefficient(scheme.probe_node);
        self.start_gain = R::from_coefficient(scheme.start_gain);
        self.block_end[..S].copy_from_slice(&scheme.block_end);
        self.kind[..S].copy_from_slice(&scheme.kind);
    }
}

/// Whether the error is estimated from the defect of the collocation polynomial.
pub const fn estimates_by_defect(facts: &Facts) -> bool {
    facts.embedded_order.is_none()
        && facts.collocation
        && facts.single_block
        && facts.stiffly_accurate
        && facts.nodes_in_step
}
