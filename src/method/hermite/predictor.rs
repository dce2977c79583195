//! Where the iteration starts.

use super::coefficients::weights;
use super::step::HermiteStep;
use super::terms::{Terms, Vectors, in_lanes};
use crate::iteration::Predictor;
use crate::linalg::size::Size;
use crate::scalar::{Lanes, Real};

/// The unknowns of a step, from the two halves of the coefficients of a polynomial in θ.
#[inline]
fn unknowns_of<R: Real, V: Lanes<R>, const P: usize>(
    lower: Terms<V, P>,
    upper: Terms<V, P>,
) -> Terms<V, P> {
    Terms::<_, P>::from_fn(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |k| {
            let [low, high] =
                if k == 0 { &weights::<P>().halfway } else { &weights::<P>().shift[k - 1] };
            lower.dot(low, k.max(2) - 1).plus(upper.dot(high, 0))
        },
    )
}

/// What the predictors have to go on.
pub struct Outlook<'a, R: Real, Z: Size, const P: usize> {
    /// The Taylor coefficients at the start of the step.
    pub from: &'a Vectors<R, Z, P>,
    /// The step before, and the ratio of this step's size to its own.
    pub previous: Option<(&'a HermiteStep<R, Z, P>, R)>,
    pub weights: &'a [R],
}

impl<R: Real, Z: Size, const P: usize> Outlook<'_, R, Z, P> {
    /// Sets the unknowns, and returns whether they are more than a rough guess.
    #[inline]
    pub fn predict(&self, predictor: Predictor, unknowns: &mut Vectors<R, Z, P>) -> bool {
        let degree = match predictor {
            Predictor::Trivial => 0,
            Predictor::Taylor(degree) => degree as usize,
            Predictor::Extrapolating if self.extrapolate(unknowns) => return true,
            Predictor::Extrapolating => self.shrinking_terms(),
        };
        self.taylor(degree, unknowns);
        false
    }

    #[inline]
    fn size_of_term(&self, k: usize) -> R {
        let terms = self.from[k].iter().zip(self.weights);
        terms.fold(R::ZERO, |most, (&term, &weight)| most.larger(term.abs() * weight))
    }

    /// Continues the polynomial of the step before. That is refused if its upper half outweighs
    /// the Taylor terms, as it does after a kink or when it magnifies round-off.
    #[inline]
    fn extrapolate(&self, unknowns: &mut Vectors<R, Z, P>) -> bool {
        let Some((previous, ratio)) = self.previous else { return false };
        let mut power = ratio.powi(P as i32 + 1);
        let powers = Terms::<R, P>::from_fn(|_| {
            power *= ratio;
            power
        });
        let mut sizes = [R::ZERO; 2];
        in_lanes!(R, self.weights.len(), |i| self
            .continue_lanes(i, previous, &powers, unknowns, &mut sizes));
        sizes[1] <= sizes[0]
    }

    /// Also raises `sizes` to those of the last term of the lower half and of the upper.
    #[inline]
    fn continue_lanes<V: Lanes<R>>(
        &self,
        i: usize,
        previous: &HermiteStep<R, Z, P>,
        powers: &Terms<R, P>,
        unknowns: &mut Vectors<R, Z, P>,
        sizes: &mut [R; 2],
    ) {
        let lower = Terms::<V, P>::gather(self.from, i);
        let upper = Terms::<_, P>::from_fn(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| previous.upper_term::<V>(k, i).times(V::splat(powers[k])),
        );
        unknowns_of::<R, V, P>(lower, upper).scatter(unknowns, i);
        for (size, last) in sizes.iter_mut().zip([lower[P + 1], upper[P + 1]]) {
            *size = size.larger(last.absolute().times(V::load(&self.weights[i..])).largest_lane());
        }
    }

    /// The degree up to which the Taylor series is of use. In a stiff transient its terms grow.
    #[inline(never)]
    fn shrinking_terms(&self) -> usize {
        let first = self.size_of_term(1);
        let tame = (2..P + 2).all(|k| self.size_of_term(k) <= first);
        if tame && P > 0 { P + 1 } else { 0 }
    }

    #[inline(never)]
    fn taylor(&self, degree: usize, unknowns: &mut Vectors<R, Z, P>) {
        for i in 0..self.from[0].len() {
            let lower =
                Terms::<_, P>::from_fn(|k| if k <= degree { self.from[k][i] } else { R::ZERO });
            unknowns_of::<R, R, P>(lower, Terms::<_, P>::from_fn(|_| R::ZERO)).scatter(unknowns, i);
        }
    }
}
