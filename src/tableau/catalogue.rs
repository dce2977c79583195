//! The built-in tableaux.

use collocate_macros::family;

/// Radau IIA collocation with `S` stages, from 1 to 7: order 2S - 1, L-stable and stiffly accurate.
///
/// One stage is the backward Euler method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RadauIIA<const S: usize>;
family!(RadauIIA: 1, 2, 3, 4, 5, 6, 7);

/// Gauss collocation with `S` stages, from 1 to 4: order 2S, A-stable and symplectic.
///
/// It does not damp stiff components. One stage is the implicit midpoint rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gauss<const S: usize>;
family!(Gauss: 1, 2, 3, 4);

/// Lobatto IIIA collocation with `S` stages, from 2 to 4: order 2S - 2, A-stable and stiffly accurate.
///
/// Its first stage is explicit. Two stages are the trapezoidal rule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LobattoIIIA<const S: usize>;
family!(LobattoIIIA: 2, 3, 4);

/// Lobatto IIIC with `S` stages, from 2 to 4: order 2S - 2, stage order S - 1, L-stable and stiffly accurate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct LobattoIIIC<const S: usize>;
family!(LobattoIIIC: 2, 3, 4);

super::expand! {
    crate

    /// The classical explicit method of order 4.
    pub struct Rk4: order 4 {
        0   | 0,   0,   0,   0;
        1/2 | 1/2, 0,   0,   0;
        1/2 | 0,   1/2, 0,   0;
        1   | 0,   0,   1,   0;
            | 1/6, 1/3, 1/3, 1/6;
    }

    /// The explicit pair of Dormand and Prince, of order 5 with an embedded formula of order 4.
    pub struct DormandPrince: order 5(4) {
        0    | 0,          0,           0,          0,        0,             0,        0;
        1/5  | 1/5,        0,           0,          0,        0,             0,        0;
        3/10 | 3/40,       9/40,        0,          0,        0,             0,        0;
        4/5  | 44/45,      -56/15,      32/9,       0,        0,             0,        0;
        8/9  | 19372/6561, -25360/2187, 64448/6561, -212/729, 0,             0,        0;
        1    | 9017/3168,  -355/33,     46732/5247, 49/176,   -5103/18656,   0,        0;
        1    | 35/384,     0,           500/1113,   125/192,  -2187/6784,    11/84,    0;
             | 35/384,     0,           500/1113,   125/192,  -2187/6784,    11/84,    0;
             | 5179/57600, 0,           7571/16695, 393/640,  -92097/339200, 187/2100, 1/40;
    }

    /// The explicit pair of Tsitouras, of order 5 with an embedded formula of order 4.
    ///
    /// Ch. Tsitouras, "Runge-Kutta pairs of order 5(4) satisfying only the first column simplifying
    /// assumption", *Computers & Mathematics with Applications* 62 (2011).
    pub struct Tsitouras: order 5(4) {
        0 | ;
        0.161 | 0.161;
        0.327 | -0.00848065549235698854442687425023077, 0.335480655492356988544426874250231;
        0.9 | 2.89715305710549343213043259419294, -6.35944848997507484314815991238383,
            4.36229543286958141101772731819089;
        0.980025540904509685729810286287025 | 5.32586482843925660442887792084051,
            -11.7488835640628278777471703397858, 7.49553934288983620830460478456436,
            -0.0924950663617552492565020793320719;
        1 | 5.86145544294642002865925148698265, -12.9209693178471092917061186817834,
            8.15936789857615864318040079453925, -0.0715849732814009972245305425258297,
            -0.0282690503940683829090030572127122;
        1 | 0.0964607668180652295181673131651288, 0.01, 0.479889650414499574775249532290597,
            1.37900857410374189319227482185687, -3.29006951543608067990104758571136,
            2.32471052409977398241535591839877;
        | 0.0964607668180652295181673131651288, 0.01, 0.479889650414499574775249532290597,
            1.37900857410374189319227482185687, -3.29006951543608067990104758571136,
            2.32471052409977398241535591839877;
        error | 0.00178001105222577144337855060753953, 0.000816434459656746903223636063354686,
            -0.0078808780102619960103147276725263, 0.144711007173262907537165147972635,
            -0.582357165452555225019937610652042, 0.458082105929186946661636518832554, -1/66;
    }

    /// Kennedy and Carpenter's additive pair ARK4(3)6L\[2\]SA, for a [`SplitOde`](crate::SplitOde):
    /// order 4, with an embedded formula and dense output of order 3.
    ///
    /// Its implicit tableau is [`Esdirk43`].
    ///
    /// C. A. Kennedy and M. H. Carpenter, "Additive Runge-Kutta schemes for
    /// convection-diffusion-reaction equations", *Applied Numerical Mathematics* 44 (2003).
    pub struct Ark436: order 4(3) {
        explicit {
            0      | ;
            1/2    | 1/2;
            83/250 | 13861/62500, 6889/62500;
            31/50  | -116923316275/2393684061468, -2731218467317/15368042101831,
                9408046702089/11113171139209;
            17/20  | -451086348788/2902428689909, -2682348792572/7519795681897,
                12662868775082/11960479115383, 3355817975965/11060851509271;
            1      | 647845179188/3216320057751, 73281519250/8382639484533,
                552539513391/3454668386233, 3354512671639/8306763924573, 4040/17871;
        }
        implicit {
            0      | ;
            1/2    | 1/4, 1/4;
            83/250 | 8611/62500, -1743/31250, 1/4;
            31/50  | 5012029/34652500, -654441/2922500, 174375/388108, 1/4;
            17/20  | 15267082809/155376265600, -71443401/120774400, 730878875/902184768,
                2285395/8070912, 1/4;
            1      | 82889/524892, 0, 15625/83664, 69875/102672, -2260/8211, 1/4;
        }
        | 82889/524892, 0, 15625/83664, 69875/102672, -2260/8211, 1/4;
        | 4586570599/29645900160, 0, 178811875/945068544, 814220225/1159782912, -3700637/11593932,
            61727/225920;
        dense(theta): order 3 {
            theta | 6943876665148/7220017795957, 0, 7640104374378/9702883013639,
                -20649996744609/7521556579894, 8854892464581/2390941311638,
                -11397109935349/6675773540249;
            theta^2 | -54480133/30881146, 0, -11436875/14766696, 174696575/18121608,
                -12120380/966161, 3843/706;
            theta^3 | 6818779379841/7100303317025, 0, 2173542590792/12501825683035,
                -31592104683404/5083833661969, 61146701046299/7138195549469,
                -17219254887155/4939391667607;
        }
    }

    /// The implicit part of Kennedy and Carpenter's ARK4(3)6L\[2\]SA: order 4 with an embedded
    /// formula of order 3.
    ///
    /// It has six stages, the first explicit and all within the step, and is L-stable and stiffly
    /// accurate with stage order 2.
    pub struct Esdirk43: order 4(3) {
        const a31 = 8611/62500;
        const a32 = -1743/31250;
        const a41 = 5012029/34652500;
        const a42 = -654441/2922500;
        const a43 = 174375/388108;
        const a51 = 15267082809/155376265600;
        const a52 = -71443401/120774400;
        const a53 = 730878875/902184768;
        const a54 = 2285395/8070912;
        const b1 = 82889/524892;
        const b3 = 15625/83664;
        const b4 = 69875/102672;
        const b5 = -2260/8211;
        const e1 = 4586570599/29645900160;
        const e3 = 178811875/945068544;
        const e4 = 814220225/1159782912;
        const e5 = -3700637/11593932;
        const e6 = 61727/225920;
        0      | 0,   0,   0,   0,   0,   0;
        1/2    | 1/4, 1/4, 0,   0,   0,   0;
        83/250 | a31, a32, 1/4, 0,   0,   0;
        31/50  | a41, a42, a43, 1/4, 0,   0;
        17/20  | a51, a52, a53, a54, 1/4, 0;
        1      | b1,  0,   b3,  b4,  b5,  1/4;
               | b1,  0,   b3,  b4,  b5,  1/4;
               | e1,  0,   e3,  e4,  e5,  e6;
    }

    /// The singly implicit collocation method of order 2 that Brenan and Petzold test.
    ///
    /// It is L-stable and stiffly accurate.
    pub struct Sirk2: order 2 {
        const r = sqrt(2);
        const lambda = 1 - r/2;
        3 - 2*r | lambda*(4 - r)/4,   lambda*(4 - 3*r)/4;
        1       | lambda*(4 + 3*r)/4, lambda*(4 + r)/4;
                | lambda*(4 + 3*r)/4, lambda*(4 + r)/4;
    }

    /// Cash's diagonally implicit method with five stages: order 4, with an embedded formula of order 3.
    ///
    /// It is stiffly accurate. The usual 12-digit coefficients are refined here to meet the order
    /// conditions. The second stage lies 0.7 steps before the start of the step.
    pub struct Dirk5: order 4(3) {
        const g = 0.435866521508458999416019451193556843;
        const a21 = -1.13586652150845899941601945119355684;
        const a31 = 1.08543330650118779823374093217754895;
        const a32 = -0.721299828009646797649760383371105791;
        const a41 = 0.416349501578779987243997520311223292;
        const a42 = 0.190984004179556134063729042418271008;
        const a43 = -0.118643265460115060524985490817254533;
        const c4 = 0.924556761806680060198760523105796609;
        const b1 = 0.896869652970429582735780998403048760;
        const b2 = 0.0182725272739689037995442093170886765;
        const b3 = -0.0845900311019720380309664141232648513;
        const b4 = -0.266418670650885447920378244790429428;
        const e1 = 0.776691932915752422196785104063565069;
        const e2 = 0.0297472791503203910886150380458154414;
        const e3 = -0.0267440239156409638283555239265480083;
        const e4 = 0.220304811849568150542955381817167498;
        g    | g,   0,   0,   0,  0;
        -0.7 | a21, g,   0,   0,  0;
        0.8  | a31, a32, g,   0,  0;
        c4   | a41, a42, a43, g,  0;
        1    | b1,  b2,  b3,  b4, g;
             | b1,  b2,  b3,  b4, g;
             | e1,  e2,  e3,  e4, 0;
    }

    /// A singly implicit method of order 3 and stage order 2, L-stable and algebraically stable.
    ///
    /// It belongs to the family of Burrage that Brenan and Petzold test. They do not print their nodes;
    /// these are our choice. The third stage lies 0.42 steps beyond the end of the step.
    pub struct Sirk3: order 3 {
        const a11 = 0.2555875266785510236881702845585482;
        const a12 = -0.05198076196941933196312267375724641;
        const a13 = -0.00360676470913169172504761080130177;
        const a21 = 0.1030505094143222293115419215229769;
        const a22 = 0.4990458346525097071381096407476042;
        const a23 = -0.1020963440668319364496515622705811;
        const a31 = 0.6998872104248064407863982059519812;
        const a32 = 0.1686766179960710219138872973571627;
        const a33 = 0.5529662031943162674217784282745181;
        const c3 = 1.42153003161519373012206393158366201;
        const b1 = 0.2274015133385466415533708592182856;
        const b2 = 0.6985689361735632061591162695234369;
        const b3 = 0.07402955048789015228751287125827755;
        1/5 | a11, a12, a13;
        1/2 | a21, a22, a23;
        c3  | a31, a32, a33;
            | b1,  b2,  b3;
    }

    /// Backward Euler with 1, 2 and 4 substeps, extrapolated to order 3, as a tableau of seven stages.
    ///
    /// It damps infinitely stiff components at once, but is not quite A-stable.
    pub struct Extrap7: order 3 {
        1   | 1,   0,   0,   0,   0,   0,   0;
        1/2 | 0,   1/2, 0,   0,   0,   0,   0;
        1   | 0,   1/2, 1/2, 0,   0,   0,   0;
        1/4 | 0,   0,   0,   1/4, 0,   0,   0;
        1/2 | 0,   0,   0,   1/4, 1/4, 0,   0;
        3/4 | 0,   0,   0,   1/4, 1/4, 1/4, 0;
        1   | 0,   0,   0,   1/4, 1/4, 1/4, 1/4;
            | 1/3, -1,  -1,  2/3, 2/3, 2/3, 2/3;
    }
}
