//! One solver on one problem, and how it is timed.

use rustix::time::{ClockId, clock_gettime};
use serde::{Deserialize, Serialize};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// A result whose error is only ever printed.
pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The accuracy asked of a solver.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tolerance {
    pub rtol: f64,
    pub atol: f64,
}

/// What one solve cost. A count that the solver does not report is zero.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// Accepted steps.
    pub steps: u64,
    pub rejections: u64,
    pub evaluations: u64,
    pub jacobians: u64,
    /// For Radau codes, the real and all complex matrices of a step count as one.
    pub factorisations: u64,
    pub iterations: u64,
}

impl Work {
    pub(crate) const HEADINGS: [&str; 6] =
        ["Steps", "Rejections", "f", "Jacobians", "LU", "Iterations"];

    pub(crate) fn counts(self) -> [u64; 6] {
        let Self { steps, rejections, evaluations, jacobians, factorisations, iterations } = self;
        [steps, rejections, evaluations, jacobians, factorisations, iterations]
    }
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        let (own, other) = (self.counts(), other.counts());
        let [steps, rejections, evaluations, jacobians, factorisations, iterations] =
            std::array::from_fn(|i| own[i] + other[i]);
        *self = Self { steps, rejections, evaluations, jacobians, factorisations, iterations };
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Timed {
    pub state: Vec<f64>,
    pub work: Work,
    pub seconds: f64,
}

/// A timed solve, or the solver's reason for giving up.
pub(crate) type Outcome = Result<Timed, String>;

/// Who solves what.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub solver: String,
    /// Tells apart builds or settings of one solver. Tables show the best in each cell.
    pub variant: String,
    pub problem: String,
}

/// One solver, ready to solve one problem at any tolerance.
pub struct Entrant {
    pub label: Label,
    pub(crate) run: Box<dyn FnMut(Tolerance) -> Outcome>,
}

impl Entrant {
    /// `solve` integrates the problem from its start and returns the end state. All that it does
    /// is timed.
    pub fn new<State: AsRef<[f64]>>(
        solver: &str,
        problem: &str,
        mut solve: impl FnMut(Tolerance) -> Fallible<(State, Work)> + 'static,
    ) -> Self {
        let label =
            Label { solver: solver.into(), variant: String::new(), problem: problem.into() };
        let run = move |tolerance| time(&mut solve, tolerance).map_err(|error| error.to_string());
        Self { label, run: Box::new(run) }
    }

    /// Marks this as one of several builds or settings of its solver.
    pub fn variant(mut self, variant: &str) -> Self {
        self.label.variant = variant.into();
        self
    }

    /// The end state of one solve, for use as a reference.
    pub fn end_state(&mut self, tolerance: Tolerance) -> Fallible<Vec<f64>> {
        Ok((self.run)(tolerance)?.state)
    }
}

/// Solves repeat until they have taken this long together.
const BATCH: Duration = Duration::from_millis(1);

/// The least wall time of a solve in one batch, or the mean CPU time if that is less, as it is when
/// every solve was interrupted. The CPU clock is too slow to read around each short solve.
fn time<State: AsRef<[f64]>>(
    solve: &mut impl FnMut(Tolerance) -> Fallible<(State, Work)>,
    tolerance: Tolerance,
) -> Fallible<Timed> {
    let (cpu_before, batch) = (thread_cpu_seconds(), Instant::now());
    let (mut fastest, mut solves) = (Duration::MAX, 0.0);
    loop {
        let start = Instant::now();
        let (state, work) = black_box(solve(black_box(tolerance)))?;
        fastest = fastest.min(start.elapsed());
        solves += 1.0;
        if batch.elapsed() >= BATCH {
            let seconds = fastest.as_secs_f64().min((thread_cpu_seconds() - cpu_before) / solves);
            if !state.as_ref().iter().all(|x| x.is_finite()) {
                return Err("the end state is not finite".into());
            }
            return Ok(Timed { state: state.as_ref().to_vec(), work, seconds });
        }
    }
}

fn thread_cpu_seconds() -> f64 {
    let now = clock_gettime(ClockId::ThreadCPUTime);
    now.tv_sec as f64 + 1e-9 * now.tv_nsec as f64
}
