//! From a method to its [`Scheme`].

use core::ops::Range;

use crate::collocation::centred;
use crate::complex::Complex;
use crate::dense::Extension;
use crate::matrix::{Matrix, Vector};
use crate::modal::ModalForm;
use crate::polynomial::Polynomial;
use crate::{Extended, Facts, Flaw, Interpolant, Method, Mode, Scheme, StageKind};

impl<const N: usize> Method<N> {
    /// The scheme, in the first [`Self::stages`] rows and columns.
    pub fn scheme(&self) -> Result<Scheme<Extended, N>, Flaw> {
        self.scheme_with(None)
    }

    /// The same with the `given` dense output, in place of the best that the stages allow.
    pub fn scheme_with(&self, given: Option<Interpolant<'_>>) -> Result<Scheme<Extended, N>, Flaw> {
        let source = self.solving_order();
        let method = self.permuted(&source);
        let stages = method.stages();
        let mut scheme = method.blank_scheme();
        let mut eigenvalues = [Complex::ZERO; N];
        let mut start = 0;
        for block in self.blocks() {
            let end = start + block.count_ones() as usize;
            method.fill_block(start..end, &mut scheme, &mut eigenvalues)?;
            start = end;
        }
        for i in 0..stages {
            let same = |&j: &usize| {
                (scheme.kind[j], scheme.mode[j]) == (scheme.kind[i], scheme.mode[i])
                    && (eigenvalues[j] - eigenvalues[i]).size() <= 1e-8 * eigenvalues[i].size()
            };
            scheme.same_as[i] = (0..i).find(same).map_or(i as u8, |j| scheme.same_as[j]);
        }
        scheme.facts.single_block =
            usize::from(scheme.block_end[0]) == stages && scheme.kind[0] == StageKind::Implicit;
        let mut extension = self.extension(given, None);
        extension.weights = Matrix::from_fn(stages, |k, j| extension.weights[k][source[j]]);
        method.fill_weights(&extension, &mut scheme);
        scheme.facts.estimate_covers_dense =
            method.is_explicit() && method.estimate_covers(&extension, &scheme.facts);
        if scheme.facts.single_block && scheme.facts.collocation {
            method.fill_probe(&mut scheme);
        }
        Ok(scheme)
    }

    /// The coefficients and the facts that do not depend on the blocks.
    pub(crate) fn blank_scheme(&self) -> Scheme<Extended, N> {
        let (vector, matrix) = ([Extended::ZERO; N], [[Extended::ZERO; N]; N]);
        let facts = Facts {
            order: self.order(),
            stage_order: self.stage_order(),
            dense_order: 0,
            embedded_order: self.embedded().map(|method| method.order()),
            estimate_covers_dense: false,
            stiffly_accurate: self.solution_stage() == Some(self.stages() - 1),
            solution_stage: self.solution_stage().map(|stage| stage as u8),
            collocation: self.is_collocation(),
            single_block: false,
            explicit_stages: 0,
            first_stage_explicit: self.a.row(0).largest() == 0.0,
            singular_block: false,
            triangular_coupling: false,
            nodes_in_step: self.c.iter().all(|&c| (c - 0.5).abs().high() <= 0.5 + self.tolerance),
            rho: self.rho().map(|rho| rho as f32),
            dae_order: [1, 2, 3]
                .map(|index| self.dae_order(index).map_or(0, |order| order.min(127) as i8)),
        };
        Scheme {
            facts,
            nodes: self.c.entries,
            a: self.a.rows,
            block_end: [0; N],
            kind: [StageKind::Explicit; N],
            inverse: matrix,
            transform: matrix,
            transform_inverse: matrix,
            modal: matrix,
            mode: [Mode::Real; N],
            same_as: [0; N],
            weights: vector,
            b: self.b.entries,
            error_weights: vector,
            dense: matrix,
            probe_node: Extended::ZERO,
            probe_value: vector,
            probe_slope: vector,
            start_slope: vector,
            start_gain: Extended::ZERO,
        }
    }

    pub(crate) fn fill_block(
        &self,
        range: Range<usize>,
        scheme: &mut Scheme<Extended, N>,
        eigenvalues: &mut [Complex; N],
    ) -> Result<(), Flaw> {
        let block = self.a.block(range.clone());
        let (kind, inverse) = match block.inverse_within(self.tolerance) {
            Some(inverse) => (StageKind::Implicit, inverse),
            None if block.len == 1 => (StageKind::Explicit, Matrix::zero(1)),
            None => (StageKind::Singular, Matrix::identity(block.len)),
        };
        let decoupled = if kind == StageKind::Singular { &block } else { &inverse };
        let form = ModalForm::of(decoupled, self.tolerance).ok_or(Flaw::IllConditioned)?;
        scheme.facts.explicit_stages += usize::from(kind == StageKind::Explicit);
        scheme.facts.singular_block |= kind == StageKind::Singular;
        scheme.facts.triangular_coupling |= form.coupled;
        for (local, stage) in range.clone().enumerate() {
            for (whole, part) in [
                (&mut scheme.inverse, &inverse),
                (&mut scheme.transform, &form.transform),
                (&mut scheme.transform_inverse, &form.transform_inverse),
                (&mut scheme.modal, &form.modal),
            ] {
                whole[stage][range.clone()].copy_from_slice(&part.row(local));
            }
            eigenvalues[stage] = form.eigenvalues[local];
            scheme.block_end[stage] = range.end as u8;
            scheme.kind[stage] = kind;
            scheme.mode[stage] = match eigenvalues[stage].im.high() {
                im if im > 0.0 => Mode::PairFirst,
                im if im < 0.0 => Mode::PairSecond,
                _ => Mode::Real,
            };
        }
        Ok(())
    }

    pub(crate) fn fill_weights(&self, extension: &Extension<N>, scheme: &mut Scheme<Extended, N>) {
        let (stages, facts, minus) = (self.stages(), scheme.facts, -Extended::ONE);
        let basis = if facts.single_block {
            Matrix { len: stages, rows: scheme.inverse }
        } else {
            Matrix::identity(stages)
        };
        let weights = if facts.single_block && facts.stiffly_accurate {
            Vector::unit(stages, stages - 1)
        } else {
            basis.apply_left(&self.b)
        };
        scheme.weights = weights.entries;
        if let Some(embedded) = &self.embedded {
            scheme.error_weights = basis.apply_left(&self.b.plus(minus, embedded)).entries;
        }
        let mut dense = extension.weights.product(&basis);
        // Rounded coefficients would leave a jump at the end of the step.
        let jump = weights.plus(minus, &dense.apply_left(&Vector::ones(stages)));
        dense.add_outer(&Vector::unit(stages, 0), &jump);
        scheme.dense = dense.rows;
        scheme.facts.dense_order = extension.order.min(facts.order);
    }

    fn fill_probe(&self, scheme: &mut Scheme<Extended, N>) {
        let theta = Extended::from(probe_node(&self.c));
        for j in 0..self.stages() {
            let mean = Polynomial::from_fn(self.stages() - 1, |k| scheme.dense[k][j]);
            let value = mean.at(centred(theta));
            scheme.probe_value[j] = theta * value;
            scheme.probe_slope[j] = value + theta * 2.0 * mean.derivative().at(centred(theta));
            scheme.start_slope[j] = mean.at(-Extended::ONE);
        }
        scheme.probe_node = theta;
        scheme.start_gain =
            self.c.iter().fold(Extended::ONE, |gain, &c| gain * (theta - c) / c).abs();
    }
}

/// The highest local maximum of |θ Π (θ - c_i)| inside (0, 1), or 1/2 if there is none.
fn probe_node(nodes: &[Extended]) -> f64 {
    let zeros = || nodes.iter().map(|node| node.high()).chain([0.0]);
    let height = |theta: f64| zeros().map(|zero| (theta - zero).abs()).product::<f64>();
    // Between neighbouring zeros the logarithmic derivative falls from +∞ to -∞.
    let peaks = zeros().filter_map(|left| {
        let right = zeros().filter(|&zero| zero > left).min_by(f64::total_cmp)?;
        let halve = |(low, high): (f64, f64), _| {
            let middle = 0.5 * (low + high);
            let rising = zeros().map(|zero| 1.0 / (middle - zero)).sum::<f64>() > 0.0;
            if rising { (middle, high) } else { (low, middle) }
        };
        Some((0..60).fold((left, right), halve).1)
    });
    peaks
        .filter(|&theta| 0.0 < theta && theta < 1.0)
        .max_by(|&p, &q| height(p).total_cmp(&height(q)))
        .unwrap_or(0.5)
}
