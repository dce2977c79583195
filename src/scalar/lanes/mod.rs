//! A few reals that are computed with together: one, or the four of a vector register.

pub(crate) mod dispatch;

cfg_select! {
    all(feature = "std", any(test, not(debug_assertions)), any(target_arch = "x86_64", target_arch = "aarch64")) => {
        mod batch;
        mod functions;
        mod kernels;
    }
    _ => {}
}

use crate::scalar::Real;

/// [`Lanes::COUNT`] reals. The names keep clear of [`Real`]'s, since every real is also one lane.
pub trait Lanes<R>: Copy + Send + Sync + 'static {
    const COUNT: usize;
    /// A small number for each lane.
    type Indices: Copy + PartialEq + AsRef<[u16]> + AsMut<[u16]>;

    fn splat_index(index: u16) -> Self::Indices;
    fn splat(value: R) -> Self;
    /// The first `COUNT` of `values`.
    fn load(values: &[R]) -> Self;
    /// Overwrites the first `COUNT` of `values`.
    fn store(self, values: &mut [R]);
    fn lane(&self, lane: usize) -> R;
    fn set_lane(&mut self, lane: usize, value: R);

    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn negated(self) -> Self;
    /// `self + a b`.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self - a b`.
    fn minus_product(self, a: Self, b: Self) -> Self;
    fn absolute(self) -> Self;
    /// Zero in place of each subnormal number.
    fn flushed(self) -> Self;
    /// The larger of each pair; either, if one is NaN.
    fn larger(self, other: Self) -> Self;
    /// Whether `self >= other` in every lane, which a NaN makes false.
    fn all_at_least(self, other: Self) -> bool;
    fn largest_lane(self) -> R;

    /// `c - a b` in two groups of lanes, which a register twice as wide takes at once.
    #[inline(always)]
    fn pair_minus_multiple(c: [Self; 2], a: [Self; 2], b: R) -> [Self; 2] {
        let b = Self::splat(b);
        [c[0].minus_product(a[0], b), c[1].minus_product(a[1], b)]
    }
}

impl<R: Real> Lanes<R> for R {
    const COUNT: usize = 1;
    type Indices = [u16; 1];

    #[inline(always)]
    fn splat_index(index: u16) -> [u16; 1] {
        [index]
    }
    #[inline(always)]
    fn splat(value: R) -> R {
        value
    }
    #[inline(always)]
    fn load(values: &[R]) -> R {
        values[0]
    }
    #[inline(always)]
    fn store(self, values: &mut [R]) {
        values[0] = self;
    }
    #[inline(always)]
    fn lane(&self, _: usize) -> R {
        *self
    }
    #[inline(always)]
    fn set_lane(&mut self, _: usize, value: R) {
        *self = value;
    }
    #[inline(always)]
    fn plus(self, other: R) -> R {
        self + other
    }
    #[inline(always)]
    fn minus(self, other: R) -> R {
        self - other
    }
    #[inline(always)]
    fn times(self, other: R) -> R {
        self * other
    }
    #[inline(always)]
    fn over(self, other: R) -> R {
        self / other
    }
    #[inline(always)]
    fn negated(self) -> R {
        -self
    }
    #[inline(always)]
    fn plus_product(self, a: R, b: R) -> R {
        a.fast_mul_add(b, self)
    }
    #[inline(always)]
    fn minus_product(self, a: R, b: R) -> R {
        (-a).fast_mul_add(b, self)
    }
    #[inline(always)]
    fn absolute(self) -> R {
        self.abs()
    }
    #[inline(always)]
    fn flushed(self) -> R {
        if self.abs() < R::MIN_POSITIVE { R::ZERO } else { self }
    }
    #[inline(always)]
    fn larger(self, other: R) -> R {
        if self > other { self } else { other }
    }
    #[inline(always)]
    fn all_at_least(self, other: R) -> bool {
        self >= other
    }
    #[inline(always)]
    fn largest_lane(self) -> R {
        self
    }
}

/// The points in a batch.
pub const BATCH: usize = 8;

/// Whether all lanes of a batch took the model's branches alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Agreement {
    Kept,
    Broken,
    /// Lanes differed on some other thread, which may have been working for this model.
    Unknown,
}

/// Builds and takes apart a batch whose type generic code does not know.
pub trait BatchParts<R> {
    /// If not, this type stands in for a batch that does not exist, and must not be used as one.
    const IS_VECTOR: bool;

    fn from_lanes(lanes: [R; BATCH]) -> Self;
    fn into_lanes(self) -> [R; BATCH];
    /// `other` in the lanes where `self` is zero, and `chosen` in the rest.
    fn choose(self, chosen: Self, other: Self) -> Self;
    /// Runs `evaluate`, and tells what became of the comparisons in it.
    fn in_agreement(evaluate: impl FnOnce()) -> Agreement;
}

impl<R: Real> BatchParts<R> for R {
    const IS_VECTOR: bool = false;

    fn from_lanes(lanes: [R; BATCH]) -> R {
        lanes[0]
    }
    fn into_lanes(self) -> [R; BATCH] {
        [self; BATCH]
    }
    fn choose(self, chosen: R, other: R) -> R {
        if self == R::ZERO { other } else { chosen }
    }
    fn in_agreement(_: impl FnOnce()) -> Agreement {
        Agreement::Broken
    }
}

// Unoptimised, the calls around each vector instruction cost more than eight plain evaluations.
cfg_select! {
    all(feature = "std", not(debug_assertions), any(target_arch = "x86_64", target_arch = "aarch64")) => {
        pub type BatchOfDoubles = batch::Batch;
    }
    _ => {
        pub type BatchOfDoubles = f64;
    }
}

/// Four lanes, for the types and targets that have no vector register.
pub type Four<R> = [R; 4];

/// `$lanes`, with each replaced by `$value`. A debug build runs this loop far faster than an iterator.
macro_rules! fill {
    ($lanes:expr, |$lane:ident| $value:expr) => {{
        let (mut lanes, mut $lane) = ($lanes, 0);
        while $lane < L {
            lanes[$lane] = $value;
            $lane += 1;
        }
        lanes
    }};
}

/// Lifts operations on one lane to several.
macro_rules! each_lane {
    ($($name:ident($($arg:ident),*);)*) => {$(
        #[inline]
        fn $name(self $(, $arg: Self)*) -> Self {
            fill!(self, |lane| Lanes::<R>::$name(self[lane] $(, $arg[lane])*))
        }
    )*};
}

impl<R: Real, const L: usize> Lanes<R> for [R; L] {
    const COUNT: usize = L;
    type Indices = [u16; L];

    #[inline(always)]
    fn splat_index(index: u16) -> [u16; L] {
        [index; L]
    }
    #[inline]
    fn splat(value: R) -> Self {
        [value; L]
    }
    #[inline]
    fn load(values: &[R]) -> Self {
        fill!([R::ZERO; L], |lane| values[lane])
    }
    #[inline]
    fn store(self, values: &mut [R]) {
        values[..L].copy_from_slice(&self);
    }
    #[inline]
    fn lane(&self, lane: usize) -> R {
        self[lane]
    }
    #[inline]
    fn set_lane(&mut self, lane: usize, value: R) {
        self[lane] = value;
    }
    each_lane! {
        plus(other); minus(other); times(other); over(other); negated();
        plus_product(a, b); minus_product(a, b); absolute(); flushed(); larger(other);
    }
    #[inline]
    fn all_at_least(self, other: Self) -> bool {
        let mut all = true;
        for lane in 0..L {
            all &= self[lane] >= other[lane];
        }
        all
    }
    #[inline]
    fn largest_lane(self) -> R {
        self[1..].iter().fold(self[0], |most, &lane| most.larger(lane))
    }
}

// `wide` fixes its instructions at compile time, so plain lanes serve where AVX2 may be chosen later.
// They also serve a debug build, where the calls around a vector instruction cost more than it saves.
cfg_select! {
    all(
        not(debug_assertions),
        any(
            target_arch = "aarch64",
            all(target_arch = "x86_64", any(target_feature = "avx", not(feature = "std")))
        )
    ) => {
        pub type FourDoubles = wide::f64x4;
    }
    _ => {
        pub type FourDoubles = Four<f64>;
    }
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
impl Lanes<f64> for wide::f64x4 {
    const COUNT: usize = 4;
    type Indices = [u16; 4];

    #[inline(always)]
    fn splat_index(index: u16) -> [u16; 4] {
        [index; 4]
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::from_array([value; 4])
    }
    #[inline(always)]
    fn load(values: &[f64]) -> Self {
        let mut lanes = [0.0; 4];
        lanes.copy_from_slice(&values[..4]);
        Self::from_array(lanes)
    }
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[..4].copy_from_slice(self.as_array());
    }
    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.as_array()[lane]
    }
    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: f64) {
        self.as_mut_array()[lane] = value;
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }
    #[inline(always)]
    fn over(self, other: Self) -> Self {
        self / other
    }
    #[inline(always)]
    fn negated(self) -> Self {
        -self
    }
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        a.mul_neg_add(b, self)
    }
    #[inline(always)]
    fn absolute(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn flushed(self) -> Self {
        self & !self.abs().simd_lt(Self::splat(f64::MIN_POSITIVE))
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.fast_max(other)
    }
    #[inline(always)]
    fn all_at_least(self, other: Self) -> bool {
        self.simd_ge(other).all()
    }
    #[inline(always)]
    fn largest_lane(self) -> f64 {
        let [a, b, c, d] = self.to_array();
        a.larger(c).larger(b.larger(d))
    }
    #[cfg(target_feature = "avx512f")]
    #[inline(always)]
    fn pair_minus_multiple(c: [Self; 2], a: [Self; 2], b: f64) -> [Self; 2] {
        let joined = wide::bytemuck::cast::<[Self; 2], wide::f64x8>;
        wide::bytemuck::cast(joined(a).mul_neg_add(wide::f64x8::splat(b), joined(c)))
    }
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use proptest::{array::uniform4, prelude::*, test_runner::RngSeed};

    use super::{Four, Lanes};

    /// The result of every operation, and of the two that reduce.
    fn results<V: Lanes<f64>>(operands: [Four<f64>; 3]) -> ([Four<f64>; 12], bool, f64) {
        let [a, b, c] = operands.map(|values| V::load(&values));
        let mut changed = a;
        changed.set_lane(2, b.lane(1));
        let all = [
            a.plus(b),
            a.minus(b),
            a.times(b),
            a.over(b),
            a.negated(),
            a.plus_product(b, c),
            a.minus_product(b, c),
            a.absolute(),
            a.times(V::splat(f64::MIN_POSITIVE / 4.0)).flushed(),
            a.larger(b),
            V::splat(c.lane(3)),
            changed,
        ];
        let stored = |lanes: V| {
            let mut values = [0.0; 4];
            lanes.store(&mut values);
            values
        };
        (all.map(stored), a.all_at_least(b), a.largest_lane())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn a_vector_register_gives_the_bits_of_plain_arithmetic(
            a in uniform4(-9.0..9.0), b in uniform4(-9.0..9.0), c in uniform4(-9.0..9.0),
        ) {
            prop_assert_eq!(results::<wide::f64x4>([a, b, c]), results::<Four<f64>>([a, b, c]));
        }
    }
}
