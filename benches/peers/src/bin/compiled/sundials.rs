//! CVODE's BDF and IDA from SUNDIALS 7, with the dense linear solver. Their memory is made once
//! and reinitialised for each solve.

use crate::library::Library;
use collocate_problems::{AnalyticJacobian, Problem};
use harness::{Entrant, Fallible, Tolerance, Work};
use peers::MAX_STEPS;
use std::ffi::{c_int, c_long, c_void};
use std::ptr::null_mut;

type Handle = *mut c_void;

/// Looks up a C function with these argument and result types.
macro_rules! function {
    ($library:expr, $name:expr, ($($argument:ty),*) -> $result:ty) => {
        $library.function::<unsafe extern "C" fn($($argument),*) -> $result>($name)?
    };
}

const BDF: c_int = 2;
const RUN_TO_OUTPUT_TIME: c_int = 1;

/// The head of a serial `N_Vector`.
#[repr(C)]
struct Vector<const N: usize> {
    content: *mut VectorContent<N>,
}

#[repr(C)]
struct VectorContent<const N: usize> {
    length: i64,
    owns_data: c_int,
    data: *mut [f64; N],
}

/// The head of a dense `SUNMatrix`.
#[repr(C)]
struct Matrix<const N: usize> {
    content: *mut MatrixContent<N>,
}

#[repr(C)]
struct MatrixContent<const N: usize> {
    shape: [i64; 2],
    columns: *mut [[f64; N]; N],
}

/// # Safety
/// `vector` is a serial vector of length `N` whose entries nothing else is borrowing.
unsafe fn entries<'a, const N: usize>(vector: Handle) -> &'a mut [f64; N] {
    unsafe { &mut *(*(*vector.cast::<Vector<N>>()).content).data }
}

/// # Safety
/// `matrix` is a dense matrix of order `N`.
unsafe fn fill<const N: usize>(matrix: Handle, entry: impl Fn(usize, usize) -> f64) {
    let columns = std::array::from_fn(|j| std::array::from_fn(|i| entry(i, j)));
    unsafe { *(*(*matrix.cast::<Matrix<N>>()).content).columns = columns };
}

fn check(flag: c_int) -> Fallible<()> {
    if flag < 0 { Err(format!("SUNDIALS flag {flag}").into()) } else { Ok(()) }
}

/// What CVODE and IDA share: most of their functions differ only by a prefix.
struct Package<const N: usize> {
    library: Library,
    prefix: &'static str,
    context: Handle,
}

// SAFETY, for the rest of this file: the signatures are those of the SUNDIALS 7.1 headers, every
// vector and matrix has size `N`, and no handle is ever freed.
impl<const N: usize> Package<N> {
    fn open(prefix: &'static str) -> Fallible<Self> {
        let (library, mut context) = (Library::open(&prefix.to_lowercase())?, null_mut());
        unsafe {
            check(function!(library, "SUNContext_Create", (c_int, *mut Handle) -> c_int)(
                0,
                &mut context,
            ))?;
            check(function!(library, "SUNContext_ClearErrHandlers", (Handle) -> c_int)(context))?;
        }
        Ok(Self { library, prefix, context })
    }

    fn name(&self, suffix: &str) -> String {
        format!("{}{suffix}", self.prefix)
    }

    fn vector(&self, values: [f64; N]) -> Fallible<Handle> {
        unsafe {
            let new = function!(self.library, "N_VNew_Serial", (i64, Handle) -> Handle);
            let vector = new(N as i64, self.context);
            *entries(vector) = values;
            Ok(vector)
        }
    }

    /// Attaches the dense linear solver and the Jacobian, and lifts the step limit.
    unsafe fn configure(&self, memory: Handle, x: Handle, jacobian: Handle) -> Fallible<()> {
        let (library, context, n) = (self.library, self.context, N as i64);
        unsafe {
            let new_matrix = function!(library, "SUNDenseMatrix", (i64, i64, Handle) -> Handle);
            let new_lu = function!(library, "SUNLinSol_Dense", (Handle, Handle, Handle) -> Handle);
            let set_lu = function!(library, &self.name("SetLinearSolver"), (Handle, Handle, Handle) -> c_int);
            let set_jacobian =
                function!(library, &self.name("SetJacFn"), (Handle, Handle) -> c_int);
            let set_limit =
                function!(library, &self.name("SetMaxNumSteps"), (Handle, c_long) -> c_int);
            let matrix = new_matrix(n, n, context);
            check(set_lu(memory, new_lu(x, matrix, context), matrix))?;
            check(set_jacobian(memory, jacobian))?;
            check(set_limit(memory, MAX_STEPS as c_long))
        }
    }

    /// A reader of the counters; `evaluations` names the one that the packages call differently.
    unsafe fn work(
        &self,
        memory: Handle,
        evaluations: &str,
    ) -> Fallible<impl Fn() -> Work + use<N>> {
        let mut getters = vec![];
        for counter in
            ["Steps", "ErrTestFails", evaluations, "JacEvals", "LinSolvSetups", "NonlinSolvIters"]
        {
            let name = self.name(&format!("GetNum{counter}"));
            getters.push(unsafe { function!(self.library, &name, (Handle, *mut c_long) -> c_int) });
        }
        Ok(move || {
            let [steps, rejections, evaluations, jacobians, factorisations, iterations] =
                std::array::from_fn(|i| {
                    let mut count = 0;
                    unsafe { getters[i](memory, &mut count) };
                    count as u64
                });
            Work { steps, rejections, evaluations, jacobians, factorisations, iterations }
        })
    }
}

/// CVODE, for ODEs.
pub fn cvode<P: AnalyticJacobian<N>, const N: usize>() -> Fallible<Entrant> {
    let package = Package::<N>::open("CVode")?;
    let (library, x) = (package.library, package.vector(P::START)?);
    unsafe {
        let create = function!(library, "CVodeCreate", (c_int, Handle) -> Handle);
        let init = function!(library, "CVodeInit", (Handle, Handle, f64, Handle) -> c_int);
        let restart = function!(library, "CVodeReInit", (Handle, f64, Handle) -> c_int);
        let set_tolerance = function!(library, "CVodeSStolerances", (Handle, f64, f64) -> c_int);
        let solve = function!(library, "CVode", (Handle, f64, Handle, *mut f64, c_int) -> c_int);
        let memory = create(BDF, package.context);
        check(init(memory, rhs::<P, N> as Handle, 0.0, x))?;
        package.configure(memory, x, rhs_jacobian::<P, N> as Handle)?;
        let work = package.work(memory, "RhsEvals")?;
        let set_model = function!(library, "CVodeSetUserData", (Handle, *const P) -> c_int);
        Ok(Entrant::new("CVODE", P::NAME, move |Tolerance { rtol, atol }| {
            let mut total = Work::default();
            let end = P::drive(|model, state| {
                *entries(x) = *state;
                check(restart(memory, 0.0, x))?;
                check(set_tolerance(memory, rtol, atol))?;
                check(set_model(memory, &model))?;
                check(solve(memory, P::END_TIME, x, &mut 0.0, RUN_TO_OUTPUT_TIME))?;
                *state = *entries(x);
                total += work();
                Fallible::Ok(())
            })?;
            Ok((end, total))
        }))
    }
}

/// IDA, on the residual M x' − g.
pub fn ida<P: AnalyticJacobian<N>, const N: usize>(start_slope: [f64; N]) -> Fallible<Entrant> {
    let package = Package::<N>::open("IDA")?;
    let (library, x, dx) =
        (package.library, package.vector(P::START)?, package.vector(start_slope)?);
    let atols = package.vector([0.0; N])?;
    unsafe {
        let create = function!(library, "IDACreate", (Handle) -> Handle);
        let init = function!(library, "IDAInit", (Handle, Handle, f64, Handle, Handle) -> c_int);
        let restart = function!(library, "IDAReInit", (Handle, f64, Handle, Handle) -> c_int);
        let set_tolerance = function!(library, "IDASVtolerances", (Handle, f64, Handle) -> c_int);
        let solve =
            function!(library, "IDASolve", (Handle, f64, *mut f64, Handle, Handle, c_int) -> c_int);
        let memory = create(package.context);
        check(init(memory, residual::<P, N> as Handle, 0.0, x, dx))?;
        package.configure(memory, x, residual_jacobian::<P, N> as Handle)?;
        let work = package.work(memory, "ResEvals")?;
        Ok(Entrant::new("IDA", P::NAME, move |Tolerance { rtol, atol }| {
            (*entries(x), *entries(dx)) = (P::START, start_slope);
            // IDA gets through a higher index only if those variables stay out of its norms.
            *entries(atols) = P::INDEX.map(|index| if index == 1 { atol } else { 1e10 });
            check(restart(memory, 0.0, x, dx))?;
            check(set_tolerance(memory, rtol, atols))?;
            check(solve(memory, P::END_TIME, &mut 0.0, x, dx, RUN_TO_OUTPUT_TIME))?;
            Ok((*entries::<N>(x), work()))
        }))
    }
}

// The callbacks leave out the trailing arguments that they do not read.

unsafe extern "C" fn rhs<P: Problem<N>, const N: usize>(
    t: f64,
    x: Handle,
    out: Handle,
    model: &P,
) -> c_int {
    unsafe { *entries(out) = model.rhs(t, entries(x)) };
    0
}

unsafe extern "C" fn rhs_jacobian<P: AnalyticJacobian<N>, const N: usize>(
    t: f64,
    x: Handle,
    _slope: Handle,
    out: Handle,
    model: &P,
) -> c_int {
    let rows = model.analytic_jacobian(t, unsafe { entries(x) });
    unsafe { fill::<N>(out, |i, j| rows[i][j]) };
    0
}

/// Returns 1, which asks for a shorter step, if the model overflows.
unsafe extern "C" fn residual<P: Problem<N>, const N: usize>(
    t: f64,
    x: Handle,
    dx: Handle,
    out: Handle,
) -> c_int {
    let (x, dx, out) = unsafe { (entries::<N>(x), entries::<N>(dx), entries::<N>(out)) };
    let rhs = P::default().rhs(t, x);
    *out = std::array::from_fn(|i| match &P::MASS {
        Some(rows) => {
            let terms = rows[i].iter().zip(&*dx).filter(|(m, _)| **m != 0.0);
            terms.fold(-rhs[i], |sum, (m, dx)| sum + m * dx)
        }
        None => dx[i] - rhs[i],
    });
    c_int::from(!out.iter().all(|value| value.is_finite()))
}

unsafe extern "C" fn residual_jacobian<P: AnalyticJacobian<N>, const N: usize>(
    t: f64,
    shift: f64,
    x: Handle,
    _dx: Handle,
    _residual: Handle,
    out: Handle,
) -> c_int {
    let rows = P::default().analytic_jacobian(t, unsafe { entries(x) });
    let mass = |i: usize, j: usize| P::MASS.as_ref().map_or(f64::from(i == j), |rows| rows[i][j]);
    unsafe { fill::<N>(out, |i, j| shift * mass(i, j) - rows[i][j]) };
    0
}
