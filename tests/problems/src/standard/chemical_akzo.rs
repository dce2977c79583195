use super::{Problem, diagonal};
use collocate::{Ode, SemiExplicit, scalar::Scalar};

const KS: f64 = 115.83;

/// A reactor fed with carbon dioxide (Stortelder, 1998): a DAE of index 1 in mass-matrix form.
/// The model returns NaN where the second component is negative.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChemicalAkzo;

impl Ode<6> for ChemicalAkzo {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, &[y1, y2, y3, y4, y5, y6]: &[T; 6]) -> [T; 6] {
        let root = y2.sqrt();
        let r1 = 18.7 * y1.powi(4) * root;
        let r2 = 0.58 * y3 * y4;
        let r3 = (0.58 / 34.4) * y1 * y5;
        let r4 = 0.09 * y1 * y4 * y4;
        let r5 = 0.42 * y6 * y6 * root;
        let inflow = 3.3 * (0.9 / 737.0 - y2);
        [
            r2 - 2.0 * r1 - r3 - r4,
            inflow - 0.5 * r1 - r4 - 0.5 * r5,
            r1 - r2 + r3,
            r3 - r2 - 2.0 * r4,
            r2 - r3 + r5,
            KS * y1 * y4 - y6,
        ]
    }
}

impl Problem<6> for ChemicalAkzo {
    const NAME: &'static str = "CHEMAKZO";
    const START: [f64; 6] = [0.444, 0.00123, 0.0, 0.007, 0.0, KS * 0.444 * 0.007];
    const END_TIME: f64 = 180.0;
    const REFERENCE: [f64; 6] = [
        0.1150794920661702,
        0.1203831471567715e-2,
        0.1611562887407974,
        0.3656156421249283e-3,
        0.1708010885264404e-1,
        0.4873531310307455e-2,
    ];
    const MASS: Option<[[f64; 6]; 6]> = Some(diagonal([1.0, 1.0, 1.0, 1.0, 1.0, 0.0]));
}

/// The equations of [`ChemicalAkzo`] in semi-explicit form, with the same start and solution.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChemicalAkzoSemiExplicit;

impl SemiExplicit<5, 1> for ChemicalAkzoSemiExplicit {
    fn rhs<T: Scalar>(&self, t: T, &[a, b, c, d, e]: &[T; 5], &[y]: &[T; 1]) -> [T; 5] {
        let [slopes @ .., _] = ChemicalAkzo.rhs(t, &[a, b, c, d, e, y]);
        slopes
    }

    fn constraint<T: Scalar>(&self, t: T, &[a, b, c, d, e]: &[T; 5], &[y]: &[T; 1]) -> [T; 1] {
        [ChemicalAkzo.rhs(t, &[a, b, c, d, e, y])[5]]
    }
}
