//! What a model costs, in units of about one arithmetic operation.

/// Whether lanes and Jacobians of several directions are compiled. They only slow an unoptimised build.
pub const OPTIMISED: bool = cfg!(all(feature = "std", not(debug_assertions)));

/// The costs of arithmetic, a division, a vector function and any other function: on plain numbers,
/// and on a batch with registers of eight, four and two lanes.
const PLAIN: [f32; 4] = [1.0, 5.0, 25.0, 40.0];
const IN_BATCH: [f32; 4] = cfg_select! {
    target_feature = "avx512f" => { [1.3, 7.0, 30.0, 320.0] }
    target_feature = "avx" => { [2.0, 12.0, 50.0, 320.0] }
    _ => { [3.0, 20.0, 80.0, 320.0] }
};
/// A batch costs this much for being called out of line, where a small model is inlined and vectorised.
const BATCH_CALL: f32 = 250.0;
/// What each equation is taken to cost, where its operations cannot be counted.
const USUAL_EQUATION: u32 = 10;

#[derive(Clone, Copy)]
pub struct Cost {
    /// One evaluation on plain numbers.
    pub plain: f32,
    /// One on a batch.
    pub batch: f32,
}

impl Cost {
    /// That of a model with so many operations of each kind.
    #[inline]
    pub fn of(operations: [u32; 4]) -> Self {
        let total =
            |costs: [f32; 4]| (0..4).map(|kind| costs[kind] * operations[kind] as f32).sum::<f32>();
        Self { plain: total(PLAIN), batch: total(IN_BATCH) + BATCH_CALL }
    }

    /// A guess from the number of equations.
    #[inline]
    pub fn usual(equations: usize) -> Self {
        Self::of([USUAL_EQUATION.saturating_mul(equations as u32), 0, 0, 0])
    }
}
