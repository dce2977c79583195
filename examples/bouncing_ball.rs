//! A ball with air drag bounces until it comes to rest: events, a jump and a stored trajectory.
//!
//! `cargo run --example bouncing_ball [ball.svg]`

mod plot;

use collocate::prelude::*;

struct Ball {
    restitution: f64,
    bounces: Vec<f64>,
}

impl Ode<2> for Ball {
    fn rhs<T: Scalar>(&self, _t: T, &[_height, speed]: &[T; 2]) -> [T; 2] {
        [speed, -9.81 - 0.02 * speed * speed.abs()]
    }
}

impl Events<1> for Ball {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T]) -> [T; 1] {
        [x[0]]
    }

    fn jump<T: Scalar>(&self, _event: Event, _t: T, x: &mut [T]) {
        x[1] *= -self.restitution;
    }

    fn respond(&mut self, _event: Event, t: f64, x: &[f64]) -> Response {
        self.bounces.push(t);
        // The bounces would pile up without end, so a slow ball counts as resting.
        if x[1] < 0.2 { Response::Stop } else { Response::Continue }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ball = Ball { restitution: 0.8, bounces: Vec::new() };
    let mut solver = Solver::ode(ball, 0.0, [5.0, 0.0]).events([Crossing::Falling]).build()?;
    let mut trajectory = Trajectory::new();
    solver.advance_recorded(60.0, &mut trajectory)?;
    let (bounces, end) = (&solver.model().bounces, solver.time());
    println!("at rest after {} bounces and {end:.4} s", bounces.len());

    let mut line = Vec::new();
    for t in (0..=2000).map(|k| end * (f64::from(k) / 2000.0)) {
        line.push((t, trajectory.at(t)?[0]));
    }
    let dots = bounces.iter().map(|&t| (t, 0.0)).collect();
    plot::draw("ball.svg", "A bouncing ball", ["time (s)", "height (m)"], &[("height", line, dots)])
}
