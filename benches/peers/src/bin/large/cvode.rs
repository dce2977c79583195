//! CVODE's BDF from SUNDIALS 7 on a grid. Its memory is made once and reinitialised for each solve.

use crate::library::Library;
use collocate_problems::grids::Grid;
use harness::{Entrant, Fallible, Tolerance, Work};
use peers::MAX_STEPS;
use std::ffi::{c_int, c_long, c_void};
use std::ptr::null_mut;
use std::slice::from_raw_parts_mut;

type Handle = *mut c_void;

const BDF: c_int = 2;
const RUN_TO_OUTPUT_TIME: c_int = 1;
const BY_COLUMNS: c_int = 0;
const NO_PRECONDITIONER: c_int = 0;
/// KLU's best ordering for a symmetric pattern, which is not its default.
const AMD: c_int = 0;

/// The direct solvers get the exact Jacobian.
#[derive(Clone, Copy)]
pub enum Linear {
    /// With this many diagonals on each side.
    Band(usize),
    Klu,
    /// With no preconditioner, and this many vectors.
    Gmres(c_int),
}

/// The heads of what a serial `N_Vector` and two kinds of `SUNMatrix` point to.
#[repr(C)]
struct Serial {
    length: i64,
    owns_data: c_int,
    data: *mut f64,
}

#[repr(C)]
struct Band {
    shape: [i64; 2],
    column_length: i64,
    widths: [i64; 2],
    above_diagonal: i64,
    data: *mut f64,
}

#[repr(C)]
struct Compressed {
    sizes: [i64; 4],
    data: *mut f64,
    kind: c_int,
    rows: *mut i64,
    starts: *mut i64,
}

/// What the callbacks are given.
struct Problem {
    grid: Grid,
    /// For KLU: the pattern by columns, and the slot of each term of the Jacobian.
    starts: Vec<i64>,
    rows: Vec<i64>,
    slots: Vec<u32>,
}

impl Problem {
    fn find_pattern(&mut self, start: &[f64]) {
        let mut terms = vec![];
        self.grid.analytic_jacobian(start, |row, column, _| terms.push((column, row)));
        let mut sorted = terms.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let slot = |position: (usize, usize)| sorted.partition_point(|&other| other < position);
        self.starts = (0..=start.len()).map(|column| slot((column, 0)) as i64).collect();
        self.rows = sorted.iter().map(|&(_, row)| row as i64).collect();
        self.slots = terms.into_iter().map(|term| slot(term) as u32).collect();
    }
}

// SAFETY, for the rest of this file: the signatures and layouts are those of the SUNDIALS 7.1
// headers, every vector and matrix has the problem's size, and nothing is ever freed.
unsafe fn content<'a, T>(object: Handle) -> &'a T {
    unsafe { &**object.cast::<*const T>() }
}

unsafe fn entries<'a>(vector: Handle) -> &'a mut [f64] {
    let Serial { length, data, .. } = *unsafe { content(vector) };
    unsafe { from_raw_parts_mut(data, length as usize) }
}

/// Calls a C function whose arguments have the given types. A negative `c_int` is an error.
macro_rules! call {
    ($library:expr, $name:literal($($value:expr => $kind:ty),*) -> $result:ty) => {
        $library.function::<unsafe extern "C" fn($($kind),*) -> $result>($name)?($($value),*)
    };
    ($library:expr, $name:literal($($arguments:tt)*)) => {
        match call!($library, $name($($arguments)*) -> c_int) {
            flag @ ..0 => return Err(format!("{} gave flag {flag}", $name).into()),
            _ => {}
        }
    };
}

pub fn cvode(name: &str, grid: Grid, linear: Linear) -> Fallible<Entrant> {
    let (library, start, mut context) = (Library::open("cvode-klu")?, grid.start(), null_mut());
    let problem =
        Box::leak(Box::new(Problem { grid, starts: vec![], rows: vec![], slots: vec![] }));
    let n = start.len() as i64;
    unsafe {
        call!(library, "SUNContext_Create"(0 => c_int, &mut context => *mut Handle));
        call!(library, "SUNContext_ClearErrHandlers"(context => Handle));
        let x = call!(library, "N_VNew_Serial"(n => i64, context => Handle) -> Handle);
        let memory = call!(library, "CVodeCreate"(BDF => c_int, context => Handle) -> Handle);
        call!(library, "CVodeInit"(memory => Handle, rhs as Handle => Handle, 0.0 => f64, x => Handle));
        let (variant, matrix, solver, jacobian) = match linear {
            Linear::Band(width) => {
                let width = width as i64;
                let matrix = call!(library, "SUNBandMatrix"(n => i64, width => i64, width => i64, context => Handle) -> Handle);
                let solver = call!(library, "SUNLinSol_Band"(x => Handle, matrix => Handle, context => Handle) -> Handle);
                ("band".into(), matrix, solver, band_jacobian as Handle)
            }
            Linear::Klu => {
                problem.find_pattern(&start);
                let len = problem.rows.len() as i64;
                let matrix = call!(library, "SUNSparseMatrix"(n => i64, n => i64, len => i64, BY_COLUMNS => c_int, context => Handle) -> Handle);
                let solver = call!(library, "SUNLinSol_KLU"(x => Handle, matrix => Handle, context => Handle) -> Handle);
                call!(library, "SUNLinSol_KLUSetOrdering"(solver => Handle, AMD => c_int));
                ("KLU".into(), matrix, solver, sparse_jacobian as Handle)
            }
            Linear::Gmres(vectors) => {
                let solver = call!(library, "SUNLinSol_SPGMR"(x => Handle, NO_PRECONDITIONER => c_int, vectors => c_int, context => Handle) -> Handle);
                (format!("GMRES({vectors})"), null_mut(), solver, null_mut())
            }
        };
        call!(library, "CVodeSetUserData"(memory => Handle, problem => *mut Problem));
        call!(library, "CVodeSetLinearSolver"(memory => Handle, solver => Handle, matrix => Handle));
        if !jacobian.is_null() {
            call!(library, "CVodeSetJacFn"(memory => Handle, jacobian => Handle));
        }
        call!(library, "CVodeSetMaxNumSteps"(memory => Handle, MAX_STEPS as c_long => c_long));
        let solve = move |Tolerance { rtol, atol }| {
            entries(x).copy_from_slice(&start);
            call!(library, "CVodeReInit"(memory => Handle, 0.0 => f64, x => Handle));
            call!(library, "CVodeSStolerances"(memory => Handle, rtol => f64, atol => f64));
            call!(library, "CVode"(memory => Handle, grid.end_time() => f64, x => Handle, &mut 0.0 => *mut f64, RUN_TO_OUTPUT_TIME => c_int));
            let mut counts: [c_long; 4] = [0; 4];
            call!(library, "CVodeGetNumSteps"(memory => Handle, &mut counts[0] => *mut c_long));
            call!(library, "CVodeGetNumRhsEvals"(memory => Handle, &mut counts[1] => *mut c_long));
            call!(library, "CVodeGetNumLinRhsEvals"(memory => Handle, &mut counts[2] => *mut c_long));
            call!(library, "CVodeGetNumLinSolvSetups"(memory => Handle, &mut counts[3] => *mut c_long));
            let [steps, plain, in_products, factorisations] = counts.map(|count| count as u64);
            let work =
                Work { steps, evaluations: plain + in_products, factorisations, ..Work::default() };
            Ok((&*entries(x), work))
        };
        Ok(Entrant::new(&format!("CVODE {variant}"), name, solve))
    }
}

// The callbacks leave out the trailing arguments that they do not read.

unsafe extern "C" fn rhs(t: f64, x: Handle, out: Handle, problem: &Problem) -> c_int {
    unsafe { problem.grid.rhs(t, entries(x), entries(out)) };
    0
}

/// The matrix comes filled with zeros, as does the next.
unsafe extern "C" fn band_jacobian(
    _t: f64,
    x: Handle,
    _slope: Handle,
    out: Handle,
    problem: &Problem,
) -> c_int {
    let (x, &Band { column_length, above_diagonal, data, .. }) =
        unsafe { (entries(x), content(out)) };
    let values = unsafe { from_raw_parts_mut(data, x.len() * column_length as usize) };
    problem.grid.analytic_jacobian(x, |row, column, value| {
        values[column * column_length as usize + above_diagonal as usize + row - column] += value;
    });
    0
}

unsafe extern "C" fn sparse_jacobian(
    _t: f64,
    x: Handle,
    _slope: Handle,
    out: Handle,
    problem: &Problem,
) -> c_int {
    let (len, mut slots) = (problem.rows.len(), problem.slots.iter());
    unsafe {
        let &Compressed { data, rows, starts, .. } = content(out);
        from_raw_parts_mut(starts, problem.starts.len()).copy_from_slice(&problem.starts);
        from_raw_parts_mut(rows, len).copy_from_slice(&problem.rows);
        let values = from_raw_parts_mut(data, len);
        problem.grid.analytic_jacobian(entries(x), |_, _, value| {
            slots.next().into_iter().for_each(|&slot| values[slot as usize] += value);
        });
    }
    0
}
