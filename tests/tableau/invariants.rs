//! Brenan and Petzold's invariants, against values computed independently with 60 digits.

use collocate::tableau::AlgebraicOrder::{self, Finite, Infinite};
use collocate::tableau::{
    Analysis, Butcher, Dirk5, Extrap7, Gauss, LobattoIIIA, LobattoIIIC, RadauIIA, Rk4, Sirk2, Sirk3,
};

use crate::common::sirk_nodes;

/// k_d, k_I, the algebraic orders for index 1 to 3, rho, and the measured orders at index 2 to 4.
type Row = (usize, usize, [AlgebraicOrder; 3], f64, [i32; 3]);

fn row<const S: usize>(tableau: impl Into<Butcher<S>>) -> Row {
    let analysis = Analysis::of(tableau).unwrap();
    (
        analysis.order(),
        analysis.stage_order(),
        [1, 2, 3].map(|index| analysis.algebraic_order(index).unwrap()),
        analysis.rho().unwrap(),
        [2, 3, 4].map(|index| analysis.dae_order(index).unwrap()),
    )
}

#[test]
fn the_table_of_invariants_is_reproduced_exactly() {
    assert_eq!(row(Sirk2), (2, 2, [Infinite, Finite(2), Finite(2)], 0.0, [2, 1, 0]));
    assert_eq!(row(Dirk5), (4, 1, [Infinite, Finite(1), Finite(1)], 0.0, [1, 0, -1]));
    assert_eq!(row(Sirk3), (3, 2, [Finite(2), Finite(2), Finite(2)], 0.0, [2, 1, 0]));
    assert_eq!(row(Extrap7), (3, 1, [Infinite, Finite(3), Finite(1)], 0.0, [3, 0, -1]));
    assert_eq!(row(RadauIIA::<1>), (1, 1, [Infinite, Finite(1), Finite(1)], 0.0, [1, 0, -1]));
    assert_eq!(row(RadauIIA::<2>), (3, 2, [Infinite, Finite(2), Finite(2)], 0.0, [2, 1, 0]));
    assert_eq!(row(RadauIIA::<3>), (5, 3, [Infinite, Finite(3), Finite(3)], 0.0, [3, 2, 1]));
    assert_eq!(row(LobattoIIIC::<3>), (4, 2, [Infinite, Finite(2), Finite(2)], 0.0, [2, 1, 0]));
    assert_eq!(row(Gauss::<2>), (4, 2, [Finite(2), Finite(2), Finite(2)], 1.0, [0, -2, -4]));
    assert_eq!(row(Gauss::<3>), (6, 3, [Finite(3), Finite(3), Finite(3)], -1.0, [2, 0, -2]));
    // The last column of this row follows from Theorem 2.1.
    assert_eq!(
        row(Butcher::collocation(sirk_nodes())),
        (3, 3, [Infinite, Finite(3), Finite(3)], 0.0, [3, 2, 1])
    );
}

#[test]
fn index_one_orders_are_the_measured_ones() {
    assert_eq!(Analysis::of(Sirk3).unwrap().dae_order(1), Some(3));
    assert_eq!(Analysis::of(Gauss::<2>).unwrap().dae_order(1), Some(2));
    assert_eq!(Analysis::of(Gauss::<3>).unwrap().dae_order(1), Some(4));
    assert_eq!(Analysis::of(RadauIIA::<7>).unwrap().dae_order(1), Some(13));
}

#[test]
fn nonlinear_index_two_bounds_follow_the_stage_order() {
    // The predicted columns of Brenan and Petzold's Tables 4.1 to 4.3.
    assert_eq!(Analysis::of(Sirk2).unwrap().nonlinear_index2_orders(), Some((2, 2)));
    assert_eq!(Analysis::of(Extrap7).unwrap().nonlinear_index2_orders(), Some((2, 1)));
    assert_eq!(Analysis::of(Dirk5).unwrap().nonlinear_index2_orders(), Some((2, 1)));
    assert_eq!(Analysis::of(Sirk3).unwrap().nonlinear_index2_orders(), Some((3, 2)));
    assert_eq!(Analysis::of(Gauss::<2>).unwrap().nonlinear_index2_orders(), None);
}

#[test]
fn nothing_is_predicted_outside_the_theory() {
    assert_eq!(Analysis::of(Rk4).unwrap().rho(), None);
    assert_eq!(Analysis::of(LobattoIIIA::<3>).unwrap().algebraic_order(1), None);
    let unstable = Analysis::of(Butcher::collocation([0.25])).unwrap();
    assert_eq!((unstable.rho(), unstable.dae_order(1)), (Some(-3.0), None));
    let radau = Analysis::of(RadauIIA::<2>).unwrap();
    assert_eq!([0, usize::MAX].map(|index| radau.dae_order(index)), [None, None]);
}
