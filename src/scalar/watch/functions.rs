//! The functions of an enclosure.

use core::f64::consts::PI;

use super::{Classes, Enclosure, Source, Span, Switches};
use crate::scalar::carrier::Carrier;
use crate::scalar::{Coefficient, Lanes, Real, Scalar};

const HALF_TURN: Coefficient = Coefficient::from_parts(PI, 1.2246467991473532e-16);

/// An exponential peaks if its exponent rises this far above that at both ends,
const PEAK: f32 = 2.5;
/// and above this, which is lost beside 1 in any precision.
const LEAST_EXPONENT: f32 = -70.0;
/// The stages of a step may all miss a sigmoid whose argument moves further than this in it.
const STEEP: f32 = 32.0;
/// The samples follow a wave through this many radians at most.
const SMOOTH_PHASE: f32 = 3.0;

impl<R: Real> Enclosure<R> {
    /// A function that is monotonic on either side of zero within its `domain`.
    #[inline]
    pub fn monotonic(self, domain: [R; 2], function: impl Fn(R) -> R) -> Self {
        let [low, high] = self.bounds();
        if low == high {
            return Self { span: Self::from_real(function(self.to_real())).span, ..self };
        }
        let mut span = Span { samples: self.span.samples.map(&function), ..self.span };
        let ([low, high], [least, most]) =
            ([low.max(domain[0]), high.min(domain[1])], self.span.extent());
        let others =
            [(low, low < least), (high, high > most), (R::ZERO, low < R::ZERO && R::ZERO < high)];
        span.range = span.extent();
        for value in others.into_iter().filter(|other| other.1).map(|other| function(other.0)) {
            span.range = [span.range[0].min(value), span.range[1].max(value)];
        }
        Self { span, ..self }
    }

    /// Watches the argument of a sigmoid for a passage through zero so steep that it is a switch.
    #[inline]
    pub fn as_sigmoid(self) -> Self {
        let mut watched = self.marked(Source::WATCHED);
        let has_zero = |[low, high]: [R; 2]| low < R::ZERO && R::ZERO < high;
        if let Some([low, high]) =
            has_zero(self.span.range).then(|| self.bounds()).filter(|&it| has_zero(it))
        {
            let margin = if self.to_real() < R::ZERO { -self } else { self };
            let across = margin.span.ends()[1] < R::ZERO;
            watched.switches = match is_steep([low, high]) {
                true => watched.switches.with(Classes::PEAK, across, margin.bracket(across)),
                false => watched.switches.marked(Source::BYPASSED),
            };
        }
        watched
    }

    /// Watches an exponent for that, and for a peak like that of a diode's brief conduction.
    #[inline]
    pub fn as_exponent(self) -> Self {
        let (level, mut watched) = (peak_level(self.span.ends()), self.as_sigmoid());
        if self.span.range[1] > level && self.bounds()[1] > level {
            let bracket = self.negated().plus_real(level).bracket(false);
            watched.switches = watched.switches.with(Classes::PEAK, false, bracket);
        }
        watched
    }

    /// Notes that the samples may have missed a peak that is being watched for.
    #[inline]
    pub fn marked_nonlinear(self) -> Self {
        if self.switches.possible().meets(Classes::PEAK) {
            self.marked(Source::ROUGH)
        } else {
            self
        }
    }

    /// The sine or the cosine, whose crests are `crest` half turns past the whole turns.
    pub fn wave(self, crest: R, function: impl Fn(R) -> R) -> Self {
        let [low, high] = self.bounds();
        let mut wave = self.monotonic([-R::INFINITY, R::INFINITY], function);
        wave.span.range = wave_range([low, high], crest, wave.span.range);
        wave.marked(if high - low > R::from_f32(SMOOTH_PHASE) {
            Source::ROUGH
        } else {
            Source::NONE
        })
    }

    /// `max`, but for its samples.
    #[inline]
    pub fn larger_of(self, other: Self) -> Self {
        let below = [0, 4].map(|k| self.span.samples[k] < other.span.samples[k]);
        let (leader, rival) =
            if below[0] || self.to_real().is_nan() { (other, self) } else { (self, other) };
        let margin = leader.margin_over(rival).marked(Source::WATCHED);
        let Some(switches) = margin.crossing(Classes::KINKS, below[0] != below[1]) else {
            let switches = leader.switches.merged(rival.switches.bypassed());
            return Self { switches, ..leader }.marked(Source::WATCHED);
        };
        Self { span: Span { range: self.bounds().larger(other.bounds()), ..self.span }, switches }
    }

    #[inline]
    pub fn magnitude(self) -> Self {
        let mut magnitude = self.larger_of(-self).sampled([&self; 2], |x, _| x.abs());
        magnitude.span.range[0] = magnitude.span.range[0].larger(R::ZERO);
        magnitude
    }

    /// A rising staircase. `tread` gives the limits of the argument for each of its values.
    pub fn stairs(self, function: impl Fn(R) -> R, tread: impl Fn(R) -> [R; 2]) -> Self {
        let span =
            Span { samples: self.span.samples.map(&function), range: self.bounds().map(&function) };
        let (switches, [start, end]) =
            (self.marked(Source::WATCHED | Source::BRANCHED).switches, span.ends());
        let climbs = span.range[0] < span.range[1];
        if !climbs {
            return Self { span, switches: switches.bypassed() };
        }
        let [low, high] = tread(start);
        let margins = [
            (self.plus_real(-low), span.range[0] < start, end < start),
            (self.negated().plus_real(high), span.range[1] > start, end > start),
        ];
        let crossed = margins.into_iter().filter(|margin| margin.1);
        let found =
            crossed.filter_map(|(margin, _, sure)| margin.crossing(Classes::BRANCHES, sure));
        Self { span, switches: found.fold(switches.marked(Source::ROUGH), Switches::merged) }
    }

    /// The value at the start, which from here on is out of sight.
    #[inline]
    pub fn released(self) -> R {
        // A constant counts too, since it may be a parameter that sensitivities are taken to.
        self.switches.marked(Source::WATCHED | Source::RELEASED).report();
        self.to_real()
    }
}

/// Whether an argument with this range passes through zero so fast that a sigmoid of it is a switch.
#[inline]
pub(super) fn is_steep<R: Real>([low, high]: [R; 2]) -> bool {
    low < R::ZERO && R::ZERO < high && high - low > R::from_f32(STEEP)
}

/// The level above which an exponent with these ends has a peak.
#[inline]
pub(super) fn peak_level<R: Real>([start, end]: [R; 2]) -> R {
    start.larger(end).larger(R::from_f32(LEAST_EXPONENT)) + R::from_f32(PEAK)
}

/// Widens the range of a wave by the crests and troughs that its `phases` pass.
#[inline]
pub(super) fn wave_range<R: Real>(phases: [R; 2], crest: R, [low, high]: [R; 2]) -> [R; 2] {
    let [from, to] = phases.map(|x| (x / R::from_coefficient(HALF_TURN) - crest) * R::HALF);
    let passes = |shift: R| (from + shift).floor() != (to + shift).floor();
    [if passes(R::HALF) { -R::ONE } else { low }, if passes(R::ZERO) { R::ONE } else { high }]
}

/// `x` to a real power.
pub fn power<R: Real>(x: Enclosure<R>, exponent: Enclosure<R>) -> Enclosure<R>
where
    Enclosure<R>: Scalar<R>,
{
    let p = exponent.to_real();
    let power = if exponent.span.range[0] < exponent.span.range[1] {
        (exponent * x.ln()).exp()
    } else {
        let lowest = if p == p.trunc() { -R::INFINITY } else { R::ZERO };
        let positive = x.monotonic([lowest, R::INFINITY], |x| x.powf(p.abs()));
        if p >= R::ZERO {
            return Enclosure { switches: x.switches.merged(exponent.switches), ..positive };
        }
        positive.recip()
    };
    power.sampled([&x, &exponent], R::powf)
}

/// The angle of the point (`x`, `y`), which jumps on the negative x axis.
pub fn angle<R: Real>(y: Enclosure<R>, x: Enclosure<R>) -> Enclosure<R>
where
    Enclosure<R>: Scalar<R>,
{
    let (half_turn, [low, high]) = (R::from_coefficient(HALF_TURN), y.bounds());
    let angle = if x.bounds()[0] > R::ZERO {
        (y / x).atan()
    } else if low > R::ZERO || high < R::ZERO {
        -(x / y).atan() + half_turn * R::HALF * low.signum()
    } else if x.bounds()[1] < R::ZERO {
        (y / x).atan() + y.signum() * half_turn
    } else {
        let switches = x.switches.merged(y.signum().switches).marked(Source::ROUGH);
        Enclosure { span: Span { range: [-half_turn, half_turn], ..x.span }, switches }
    };
    angle.marked(Source::WATCHED | Source::BRANCHED).sampled([&y, &x], R::atan2)
}

/// Methods of `Scalar` by [`Enclosure::monotonic`], each with the limits of its domain.
macro_rules! monotonic_functions {
    ($($domain:expr => $($name:ident)*;)*) => {$($(
        #[inline]
        fn $name(self) -> Self {
            self.monotonic($domain, Scalar::$name)
        }
    )*)*};
}

/// Makes the enclosure a scalar over the concrete type `$R`.
macro_rules! scalar_enclosure {
    ($R:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{Carrier, mixed_operators};
            use $crate::scalar::watch::functions::{angle, monotonic_functions, power};
            use $crate::scalar::watch::{Enclosure, EnclosureParts};

            const ONE: $R = <$R as Real>::ONE;
            const HALF: $R = <$R as Real>::HALF;
            const ZERO: $R = <$R as Real>::ZERO;
            const INFINITY: $R = <$R as Real>::INFINITY;

    mixed_operators!([] Enclosure<$R>, $R);

            impl Scalar<$R> for Enclosure<$R> {
                monotonic_functions!(
                    [-INFINITY, INFINITY] => cbrt atan asinh;
                    [ZERO, INFINITY] => sqrt ln log2 log10;
                    [-ONE, INFINITY] => ln_1p;
                    [-ONE, ONE] => asin acos atanh;
                    [ONE, INFINITY] => acosh;
                );

                #[inline]
                fn exp(self) -> Self {
                    self.as_exponent()
                        .monotonic([-INFINITY, INFINITY], Scalar::exp)
                        .marked_nonlinear()
                }
                fn exp2(self) -> Self {
                    self.as_exponent()
                        .monotonic([-INFINITY, INFINITY], Scalar::exp2)
                        .marked_nonlinear()
                }
                fn exp_m1(self) -> Self {
                    self.as_exponent()
                        .monotonic([-INFINITY, INFINITY], Scalar::exp_m1)
                        .marked_nonlinear()
                }
                fn sinh(self) -> Self {
                    (-(-self).as_exponent())
                        .as_exponent()
                        .monotonic([-INFINITY, INFINITY], Scalar::sinh)
                        .marked_nonlinear()
                }
                fn cosh(self) -> Self {
                    (-(-self).as_exponent())
                        .as_exponent()
                        .monotonic([-INFINITY, INFINITY], Scalar::cosh)
                        .marked_nonlinear()
                }
                fn tanh(self) -> Self {
                    self.as_sigmoid()
                        .monotonic([-INFINITY, INFINITY], Scalar::tanh)
                        .marked_nonlinear()
                }
                #[inline]
                fn value(self) -> $R {
                    self.released()
                }
                #[inline]
                fn abs(self) -> Self {
                    self.magnitude()
                }
                #[inline]
                fn max(self, other: impl Into<Self>) -> Self {
                    let other = other.into();
                    self.larger_of(other).sampled([&self, &other], Scalar::max)
                }
                #[inline]
                fn min(self, other: impl Into<Self>) -> Self {
                    -Scalar::max(-self, -other.into())
                }
                fn signum(self) -> Self {
                    let tread =
                        |sign| if sign < ZERO { [-INFINITY, ZERO] } else { [ZERO, INFINITY] };
                    self.stairs(Scalar::signum, tread)
                }
                fn floor(self) -> Self {
                    self.stairs(Scalar::floor, |whole| [whole, whole + ONE])
                }
                fn ceil(self) -> Self {
                    self.stairs(Scalar::ceil, |whole| [whole - ONE, whole])
                }
                fn round(self) -> Self {
                    self.stairs(Scalar::round, |whole| [whole - HALF, whole + HALF])
                }
                fn trunc(self) -> Self {
                    let reach = |outward: bool| if outward { ONE } else { ZERO };
                    self.stairs(Scalar::trunc, |whole| {
                        [whole - reach(whole <= ZERO), whole + reach(whole >= ZERO)]
                    })
                }
                #[inline]
                fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
                    let (factor, term) = (factor.into(), term.into());
                    let [a, b, c] = [self, factor, term].map(|x| x.into_parts().0.samples);
                    let (mut span, switches) = (self * factor + term).into_parts();
                    span.samples = core::array::from_fn(|k| Scalar::mul_add(a[k], b[k], c[k]));
                    Self::from_parts(span, switches)
                }
                #[inline]
                fn recip(self) -> Self {
                    Self::from_real(ONE) / self
                }
                fn hypot(self, other: impl Into<Self>) -> Self {
                    let other = other.into();
                    (self.powi(2) + other.powi(2)).sqrt().sampled([&self, &other], Scalar::hypot)
                }
                #[inline]
                fn powi(self, exponent: i32) -> Self {
                    let size = exponent.saturating_abs();
                    let positive = self.monotonic([-INFINITY, INFINITY], |x| Scalar::powi(x, size));
                    if exponent < 0 { positive.recip() } else { positive }
                }
                fn powf(self, exponent: impl Into<Self>) -> Self {
                    power(self, exponent.into())
                }
                fn sin(self) -> Self {
                    self.wave(HALF, Scalar::sin)
                }
                fn cos(self) -> Self {
                    self.wave(ZERO, Scalar::cos)
                }
                fn tan(self) -> Self {
                    (self.sin() / self.cos()).sampled([&self; 2], |x, _| Scalar::tan(x))
                }
                fn atan2(self, x: impl Into<Self>) -> Self {
                    angle(self, x.into())
                }
            }
        };
    };
}

pub(in crate::scalar) use {monotonic_functions, scalar_enclosure};
