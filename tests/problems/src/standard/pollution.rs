use super::{AnalyticJacobian, Problem};
use collocate::{Ode, scalar::Scalar};

/// Air pollution chemistry: 20 species in 25 reactions (the RIVM model; Verwer, 1994).
#[derive(Clone, Copy, Debug, Default)]
pub struct Pollution;

/// The rate constants.
const K: [f64; 25] = [
    0.35, 26.6, 1.23e4, 8.6e-4, 8.2e-4, 1.5e4, 1.3e-4, 2.4e4, 1.65e4, 9e3, 0.022, 1.2e4, 1.88,
    1.63e4, 4.8e6, 3.5e-4, 0.0175, 1e8, 4.44e11, 1240.0, 2.1, 5.78, 0.0474, 1780.0, 3.12,
];

impl Ode<20> for Pollution {
    #[inline]
    fn rhs<T: Scalar>(&self, _t: T, y: &[T; 20]) -> [T; 20] {
        let (r1, r2, r3) = (K[0] * y[0], K[1] * y[1] * y[3], K[2] * y[4] * y[1]);
        let (r4, r5, r6) = (K[3] * y[6], K[4] * y[6], K[5] * y[6] * y[5]);
        let (r7, r8, r9) = (K[6] * y[8], K[7] * y[8] * y[5], K[8] * y[10] * y[1]);
        let (r10, r11, r12) = (K[9] * y[10] * y[0], K[10] * y[12], K[11] * y[9] * y[1]);
        let (r13, r14, r15) = (K[12] * y[13], K[13] * y[0] * y[5], K[14] * y[2]);
        let (r16, r17, r18) = (K[15] * y[3], K[16] * y[3], K[17] * y[15]);
        let (r19, r20, r21) = (K[18] * y[15], K[19] * y[16] * y[5], K[20] * y[18]);
        let (r22, r23, r24) = (K[21] * y[18], K[22] * y[0] * y[3], K[23] * y[18] * y[0]);
        let r25 = K[24] * y[19];
        [
            r2 + r3 + r9 + r11 + r12 + r22 + r25 - r1 - r10 - r14 - r23 - r24,
            r1 + r21 - r2 - r3 - r9 - r12,
            r1 + r17 + r19 + r22 - r15,
            r15 - r2 - r16 - r17 - r23,
            2.0 * r4 + r6 + r7 + r13 + r20 - r3,
            r3 + 2.0 * r18 - r6 - r8 - r14 - r20,
            r13 - r4 - r5 - r6,
            r4 + r5 + r6 + r7,
            -r7 - r8,
            r7 + r9 - r12,
            r8 + r11 - r9 - r10,
            r9,
            r10 - r11,
            r12 - r13,
            r14,
            r16 - r18 - r19,
            -r20,
            r20,
            r23 + r25 - r21 - r22 - r24,
            r24 - r25,
        ]
    }
}

impl Problem<20> for Pollution {
    const NAME: &'static str = "POLLU";
    const START: [f64; 20] = [
        0.0, 0.2, 0.0, 0.04, 0.0, 0.0, 0.1, 0.3, 0.01, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.007,
        0.0, 0.0, 0.0,
    ];
    const END_TIME: f64 = 60.0;
    const REFERENCE: [f64; 20] = [
        0.5646255480022769e-1,
        0.1342484130422339,
        0.4139734331099427e-8,
        0.5523140207484359e-2,
        0.2018977262302196e-6,
        0.1464541863493966e-6,
        0.7784249118997964e-1,
        0.3245075353396018,
        0.7494013383880406e-2,
        0.1622293157301561e-7,
        0.1135863833257075e-7,
        0.2230505975721359e-2,
        0.2087162882798630e-3,
        0.1396921016840158e-4,
        0.8964884856898295e-2,
        0.4352846369330103e-17,
        0.6899219696263405e-2,
        0.1007803037365946e-3,
        0.1772146513969984e-5,
        0.5682943292316392e-4,
    ];

    fn atol(rtol: f64) -> f64 {
        1e-6 * rtol
    }
}

/// The species that each reaction consumes and those that it produces.
const REACTIONS: [(&[usize], &[usize]); 25] = [
    (&[0], &[1, 2]),
    (&[1, 3], &[0]),
    (&[4, 1], &[0, 5]),
    (&[6], &[4, 4, 7]),
    (&[6], &[7]),
    (&[6, 5], &[4, 7]),
    (&[8], &[4, 7, 9]),
    (&[8, 5], &[10]),
    (&[10, 1], &[0, 9, 11]),
    (&[10, 0], &[12]),
    (&[12], &[0, 10]),
    (&[9, 1], &[0, 13]),
    (&[13], &[4, 6]),
    (&[0, 5], &[14]),
    (&[2], &[3]),
    (&[3], &[15]),
    (&[3], &[2]),
    (&[15], &[5, 5]),
    (&[15], &[2]),
    (&[16, 5], &[4, 17]),
    (&[18], &[1]),
    (&[18], &[0, 2]),
    (&[0, 3], &[18]),
    (&[18, 0], &[19]),
    (&[19], &[0, 18]),
];

impl AnalyticJacobian<20> for Pollution {
    #[inline]
    fn analytic_jacobian(&self, _t: f64, y: &[f64; 20]) -> [[f64; 20]; 20] {
        let mut rows = [[0.0; 20]; 20];
        for (k, (reactants, products)) in K.into_iter().zip(REACTIONS) {
            for &column in reactants {
                let partner = reactants.iter().find(|&&other| other != column);
                let slope = partner.map_or(k, |&other| k * y[other]);
                reactants.iter().for_each(|&row| rows[row][column] -= slope);
                products.iter().for_each(|&row| rows[row][column] += slope);
            }
        }
        rows
    }
}
