use collocate::scalar::Scalar;

/// Antibodies spreading into tissue (van der Hout, Akzo Nobel, with CWI): a stiff ODE with two
/// diagonals on each side of its Jacobian's main one.
///
/// The state is (u, v) at each grid point in turn, and its length sets the grid. The supply at the
/// boundary stops just after [`Self::SWITCH_TIME`]: stop there and restart.
#[derive(Clone, Copy, Debug)]
pub struct MedicalAkzo;

impl MedicalAkzo {
    /// The name in tables.
    pub const NAME: &'static str = "MEDAKZO";
    /// The number of grid points in the published problem.
    pub const POINTS: usize = 200;
    /// The last time with a supply at the boundary.
    pub const SWITCH_TIME: f64 = 5.0;
    /// The end of the interval.
    pub const END_TIME: f64 = 20.0;
    /// The published solution at the end, good to an absolute error of 1.5e-10.
    pub const REFERENCE: [f64; 2 * Self::POINTS] = include!("medical_akzo_reference.in");

    /// The state at t = 0 on a grid of this many points.
    pub fn start(points: usize) -> Vec<f64> {
        [0.0, 1.0].repeat(points)
    }

    /// Writes the slope at `x` to `out`.
    #[inline]
    pub fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        let points = (x.len() / 2) as f64;
        let spacing = 1.0 / points;
        let mut left = T::from(if t <= Self::SWITCH_TIME { 2.0 } else { 0.0 });
        for (j, (here, slope)) in x.chunks_exact(2).zip(out.chunks_exact_mut(2)).enumerate() {
            let (u, v) = (here[0], here[1]);
            let right = x.get(2 * j + 2).copied().unwrap_or(u);
            let z = (j + 1) as f64 * spacing - 1.0;
            let drift = z * z * z * points / 16.0;
            let diffusion = drift * z * points;
            let reaction = 100.0 * u * v;
            slope[0] = drift * (right - left) + diffusion * (left - 2.0 * u + right) - reaction;
            slope[1] = -reaction;
            left = u;
        }
    }
}
