//! Events whose number is chosen at run time.

use collocate::Error;
use collocate::prelude::*;

use crate::allocations::count_allocations;
use crate::assert_equals;

/// Balls that fall with g = 2, and bounce back at half their speed.
struct Balls {
    log: Vec<(f64, usize)>,
}

impl LargeOde for Balls {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        for (ball, out) in x.chunks(2).zip(out.chunks_mut(2)) {
            out.copy_from_slice(&[ball[1], T::from(-2.0)]);
        }
    }
}

impl LargeEvents for Balls {
    fn conditions<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        out.iter_mut().zip(x.chunks(2)).for_each(|(out, ball)| *out += ball[0]);
    }
    fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T]) {
        x[2 * event.index + 1] *= -0.5;
    }
    fn respond(&mut self, event: Event, t: f64, _x: &[f64]) -> Response {
        self.log.push((t, event.index));
        Response::Continue
    }
}

#[test]
fn every_ball_bounces_in_order_without_allocating() -> Result<(), Error> {
    for count in [0, 1, 12] {
        // Each lands first after its own time, then after twice that. They come in equal pairs.
        let falls: Vec<f64> = (0..count).map(|i| 1.2 - 0.03 * f64::from(i / 2)).collect();
        let x0: Vec<f64> = falls.iter().flat_map(|fall| [fall * fall, 0.0]).collect();
        let mut balls = Balls { log: Vec::with_capacity(100) };
        let mut solver = Solver::large_ode(&mut balls, 0.0, x0, DenseJacobian)
            .large_events(vec![Crossing::Falling; falls.len()])
            .build()?;
        let (stop, allocations) = count_allocations(|| solver.advance_to(2.5));
        assert_eq!((stop?, allocations), (Stop::Reached, 0));
        let mut expected: Vec<_> =
            falls.iter().enumerate().flat_map(|(i, &fall)| [(fall, i), (2.0 * fall, i)]).collect();
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(balls.log.len(), expected.len());
        for (found, expected) in balls.log.iter().zip(expected) {
            assert_equals(found.0, expected.0);
            assert_eq!(found.1, expected.1);
        }
    }
    Ok(())
}
