//! A speed controller at 1 kHz, on a simulated motor whose inputs change on every tick.

#![no_std]
#![no_main]

use collocate::method::RungeKutta;
use collocate::prelude::*;
use collocate::problem::SemiExplicitProblem;
use cortex_m::peripheral::syst::SystClkSource;
use firmware::{Fault, Outcome, compare, ensure};
use static_cell::StaticCell;

const CLOCK_HERTZ: u32 = 25_000_000;
const TICK_HERTZ: u32 = 1000;
const STEP: f32 = 1.0 / TICK_HERTZ as f32;

const WINDING_OHMS: f32 = 0.5;
const WINDING_HENRIES: f32 = 1e-4;
/// In N m / A, and so in V s.
const TORQUE_CONSTANT: f32 = 0.05;
const INERTIA: f32 = 1e-4;
const FAN_DRAG: f32 = 2e-6;
const BATTERY_VOLTS: f32 = 24.0;
const BATTERY_OHMS: f32 = 0.2;

/// A fan motor on a battery that sags. The state is the current and the speed, and then the
/// battery's voltage. The winding's time constant is a fifth of a tick.
struct Motor {
    duty: f32,
    load: f32,
}

impl SemiExplicit<2, 1, f32> for Motor {
    fn rhs<T: Scalar<f32>>(&self, _t: T, &[amps, speed]: &[T; 2], &[volts]: &[T; 1]) -> [T; 2] {
        [
            (self.duty * volts - WINDING_OHMS * amps - TORQUE_CONSTANT * speed) / WINDING_HENRIES,
            (TORQUE_CONSTANT * amps - FAN_DRAG * speed * speed - self.load) / INERTIA,
        ]
    }
    fn constraint<T: Scalar<f32>>(&self, _t: T, &[amps, _]: &[T; 2], &[volts]: &[T; 1]) -> [T; 1] {
        [volts + BATTERY_OHMS * self.duty * amps - BATTERY_VOLTS]
    }
}

/// The state in which the torques and the powers balance.
fn steady_state(speed: f32, load: f32) -> [f32; 3] {
    let amps = (FAN_DRAG * speed * speed + load) / TORQUE_CONSTANT;
    let watts = amps * (WINDING_OHMS * amps + TORQUE_CONSTANT * speed);
    let half = BATTERY_VOLTS / 2.0;
    [amps, speed, half + Scalar::sqrt(half * half - BATTERY_OHMS * watts)]
}

type Case = Solver<
    SemiExplicitProblem<Motor, 2, 1, f32>,
    RungeKutta<RadauIIA<2>, 2>,
    ModifiedNewton,
    Fixed<f32>,
>;

static SOLVER: StaticCell<Case> = StaticCell::new();

#[inline(never)]
fn build() -> Result<&'static mut Case, Fault> {
    Ok(Solver::semi_explicit(Motor { duty: 0.0, load: 0.0 }, 0.0, [0.0; 2], [0.0])
        .atol(1e-3)
        .method(RadauIIA::<2>)
        .iteration(ModifiedNewton::exactly(2))
        .control(Fixed::step(STEP))
        .build_in(SOLVER.uninit())?)
}

#[inline(never)]
fn solve(plant: &mut Case) -> Outcome {
    let cost = plant.tick_cost()?;
    ensure("stated cost", (cost.evaluations, cost.jacobians, cost.factorisations) == (4, 1, 1))?;

    let mut timer = cortex_m::Peripherals::take().ok_or(Fault::Wrong("timer"))?.SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(CLOCK_HERTZ / TICK_HERTZ - 1);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();

    let mut integral = 0.0;
    for (wanted, load) in [(200.0, 0.0), (200.0, 0.1), (120.0, 0.1)] {
        for _ in 0..TICK_HERTZ {
            while !timer.has_wrapped() {
                cortex_m::asm::wfi();
            }
            let (before, shortfall) = (plant.stats(), wanted - plant.state()[1]);
            integral += 0.1 * STEP * shortfall;
            *plant.model_mut() =
                Motor { duty: (2e-3 * shortfall + integral).clamp(0.0, 1.0), load };
            ensure("correction", plant.tick()?.correction < 1.0)?;

            let after = plant.stats();
            ensure("evaluations", after.evaluations - before.evaluations == cost.evaluations)?;
            ensure("factors", after.factorisations - before.factorisations == cost.factorisations)?;
            ensure("deadline", !timer.has_wrapped())?;
        }
        compare("steady state", plant.state(), &steady_state(wanted, load), 1e-4)?;
    }
    compare("time", &[plant.time()], &[3.0], f32::EPSILON)?;
    Ok(size_of_val(plant))
}

/// The interrupt only wakes the loop.
#[cortex_m_rt::exception]
fn SysTick() {}

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::report(build().and_then(solve))
}
