//! Hairer and Wanner's RADAU, RADAU5 and RODAS. Fortran takes every argument by reference.

use crate::library::Library;
use collocate::scalar::Dual;
use collocate_problems::{AnalyticJacobian, Problem};
use harness::{Entrant, Fallible, Tolerance, Work};
use peers::{MAX_STEPS, count_of_index};
use std::ffi::c_void;

type Any = *mut c_void;
type Columns<const N: usize> = [[f64; N]; N];

/// Calls a subroutine with a pointer to each `data` argument and with each `code` argument as it is.
macro_rules! call {
    ($subroutine:expr; $($kind:ident $argument:expr),*) => {
        std::mem::transmute::<Any, unsafe extern "C" fn($(call!(@type $kind)),*)>($subroutine)(
            $(call!(@pass $kind $argument)),*
        )
    };
    (@type $kind:ident) => { Any };
    (@pass data $argument:expr) => { std::ptr::from_mut(&mut $argument).cast() };
    (@pass code $argument:expr) => { $argument as Any };
}

/// RADAU at each optimisation level, with variable order and with 5 and 7 stages.
pub fn radau_variants<P: AnalyticJacobian<N>, const N: usize>() -> Fallible<Vec<Entrant>> {
    let mut entrants = vec![];
    for build in ["radau-O2", "radau-O3"] {
        for stages in [0, 5, 7] {
            let code = Code { name: "Fortran RADAU", library: build, symbol: "radau_" };
            let entrant = code.entrant::<P, N>(move |subroutine, run| {
                run.iwork[10..13].fill(stages);
                run.radau(subroutine, jacobian::<P, N> as Any);
            });
            entrants.push(entrant?.variant(&format!("{build}, stages {stages}")));
        }
    }
    Ok(entrants)
}

/// RADAU5, as compiled for R's deSolve.
pub fn radau5<P: AnalyticJacobian<N>, const N: usize>() -> Fallible<Entrant> {
    let code = Code { name: "Fortran RADAU5", library: "radau5", symbol: "radau5_" };
    code.entrant::<P, N>(|subroutine, run| run.radau(subroutine, desolve_jacobian::<P, N> as Any))
}

/// RODAS, as compiled for Assimulo.
pub fn rodas<P: AnalyticJacobian<N>, const N: usize>() -> Fallible<Entrant> {
    let code = Code { name: "Fortran RODAS", library: "rodas", symbol: "rodas_" };
    code.entrant::<P, N>(|subroutine, run| run.rodas(subroutine))
}

struct Code {
    name: &'static str,
    library: &'static str,
    symbol: &'static str,
}

impl Code {
    fn entrant<P: AnalyticJacobian<N>, const N: usize>(
        self,
        integrate: impl Fn(Any, &mut Run<P, N>) + 'static,
    ) -> Fallible<Entrant> {
        // SAFETY: an untyped pointer suits any function.
        let subroutine = unsafe { Library::open(self.library)?.function::<Any>(self.symbol) }?;
        // Enough for RADAU with 7 stages and a full mass matrix.
        let (mut work, mut iwork) = (vec![0.0; 9 * N * N + 24 * N + 20], vec![0; 5 * N + 20]);
        let mass_band = mass_band::<P, N>() as i32;
        Ok(Entrant::new(self.name, P::NAME, move |tolerance| {
            let (mut step, mut total) = (FIRST_STEP, Work::default());
            let end = P::drive(|model, x| {
                // Zero asks for the default of each option.
                work[..20].fill(0.0);
                iwork[..20].fill(0);
                let (work, iwork) = (&mut work[..], &mut iwork[..]);
                let mut run = Run { model, x, step, tolerance, mass_band, work, iwork, status: 0 };
                integrate(subroutine, &mut run);
                step = run.step;
                run.outcome().map(|work| total += work)
            })?;
            Ok((end, total))
        }))
    }
}

/// The arguments of one call.
struct Run<'a, P, const N: usize> {
    /// It reaches the callbacks as RPAR.
    model: P,
    x: &'a mut [f64; N],
    /// The first step size, and afterwards the one to go on with.
    step: f64,
    tolerance: Tolerance,
    mass_band: i32,
    work: &'a mut [f64],
    iwork: &'a mut [i32],
    status: i32,
}

const FIRST_STEP: f64 = 1e-6;

impl<P: AnalyticJacobian<N>, const N: usize> Run<'_, P, N> {
    /// Calls RADAU or RADAU5. Only the former reads the last two arguments.
    fn radau(&mut self, subroutine: Any, jacobian: Any) {
        self.iwork[1] = MAX_STEPS as i32;
        self.iwork[4..7].copy_from_slice(&[1, 2, 3].map(|k| count_of_index(&P::INDEX, k) as i32));
        let (n, has_mass) = (N as i32, i32::from(P::MASS.is_some()));
        let mut message = [0u8; 1024];
        // SAFETY: the arguments follow the subroutine's header, and the work arrays are long enough.
        unsafe {
            call!(subroutine;
                data {n}, code rhs::<P, N>, data 0f64, data *self.x, data {P::END_TIME}, data self.step,
                data self.tolerance.rtol, data self.tolerance.atol, data 0i32,
                code jacobian, data 1i32, data {n}, data {n},
                code mass::<P, N>, data {has_mass}, data {self.mass_band}, data {self.mass_band},
                code no_output, data 0i32,
                data *self.work, data self.work.len() as i32, data *self.iwork, data self.iwork.len() as i32,
                data self.model, data [0i32; 4], data self.status, data message, code message.len()
            );
        }
    }

    fn rodas(&mut self, subroutine: Any) {
        self.iwork[0] = MAX_STEPS as i32;
        let (n, has_mass) = (N as i32, i32::from(P::MASS.is_some()));
        // SAFETY: as in `radau`.
        unsafe {
            call!(subroutine;
                data {n}, code rhs::<P, N>, data i32::from(!P::AUTONOMOUS),
                data 0f64, data *self.x, data {P::END_TIME}, data self.step,
                data self.tolerance.rtol, data self.tolerance.atol, data 0i32,
                code jacobian::<P, N>, data 1i32, data {n}, data {n}, code time_derivative::<P, N>, data 1i32,
                code mass::<P, N>, data {has_mass}, data {self.mass_band}, data {self.mass_band},
                code no_output, data 0i32,
                data *self.work, data self.work.len() as i32, data *self.iwork, data self.iwork.len() as i32,
                data self.model, data [0i32; 4], data self.status
            );
        }
    }

    fn outcome(&self) -> Fallible<Work> {
        if self.status != 1 {
            return Err(format!("IDID = {}", self.status).into());
        }
        let [evaluations, jacobians, _, steps, rejections, factorisations] =
            std::array::from_fn(|i| self.iwork[13 + i] as u64);
        Ok(Work { steps, rejections, evaluations, jacobians, factorisations, iterations: 0 })
    }
}

/// The number of diagonals that the mass matrix has on either side of its main one.
fn mass_band<P: Problem<N>, const N: usize>() -> usize {
    let Some(rows) = P::MASS else { return 0 };
    let entries = (0..N).flat_map(|i| (0..N).map(move |j| (i, j)));
    entries.filter(|&(i, j)| rows[i][j] != 0.0).map(|(i, j)| i.abs_diff(j)).max().unwrap_or(0)
}

// The callbacks leave out the trailing arguments that they do not read.

extern "C" fn rhs<P: Problem<N>, const N: usize>(
    _: Any,
    t: &f64,
    x: &[f64; N],
    out: &mut [f64; N],
    model: &P,
) {
    *out = model.rhs(*t, x);
}

extern "C" fn time_derivative<P: Problem<N>, const N: usize>(
    _: Any,
    t: &f64,
    x: &[f64; N],
    out: &mut [f64; N],
    model: &P,
) {
    let slope = model.rhs(Dual::from_parts(*t, [1.0]), &x.map(Dual::from));
    *out = slope.map(|component| component.into_parts().1[0]);
}

extern "C" fn jacobian<P: AnalyticJacobian<N>, const N: usize>(
    _: Any,
    t: &f64,
    x: &[f64; N],
    out: &mut Columns<N>,
    _height: Any,
    model: &P,
) {
    let rows = model.analytic_jacobian(*t, x);
    *out = std::array::from_fn(|j| std::array::from_fn(|i| rows[i][j]));
}

extern "C" fn desolve_jacobian<P: AnalyticJacobian<N>, const N: usize>(
    n: Any,
    t: &f64,
    x: &[f64; N],
    _lower_band: Any,
    _upper_band: Any,
    out: &mut Columns<N>,
    height: Any,
    model: &P,
) {
    jacobian::<P, N>(n, t, x, out, height, model);
}

/// Writes the mass matrix in band storage, each column `height` long.
unsafe extern "C" fn mass<P: Problem<N>, const N: usize>(_: Any, out: *mut f64, height: &i32) {
    let (Some(rows), height) = (P::MASS, *height as usize) else { return };
    // SAFETY: the caller's array has `height` rows and `N` columns.
    let out = unsafe { std::slice::from_raw_parts_mut(out, height * N) };
    for (j, column) in out.chunks_exact_mut(height).enumerate() {
        for (k, entry) in column.iter_mut().enumerate() {
            let row = (j + k).checked_sub(height / 2).and_then(|i| rows.get(i));
            *entry = row.map_or(0.0, |row| row[j]);
        }
    }
}

extern "C" fn no_output() {}
