//! A mesh of nonlinear conductors with a capacitor at every tenth node: an index-1 DAE.
//!
//! Node i obeys Cᵢ vᵢ' = −vᵢ/10 + Σⱼ gᵢⱼ sinh(vⱼ − vᵢ) over its neighbours, with Cᵢ = 1 or 0.

const SIDE: usize = 14;
pub const SIZE: usize = SIDE * SIDE;
pub const DIFFERENTIAL: usize = SIZE.div_ceil(10);

/// The number of a node's variable: those with a capacitor come first.
fn variable(node: usize) -> usize {
    if node.is_multiple_of(10) { node / 10 } else { DIFFERENTIAL + node - node / 10 - 1 }
}

/// The positions of the Jacobian, and its values at `L` different states.
pub fn jacobians<const L: usize>() -> (Vec<(usize, usize)>, Vec<[f64; L]>) {
    let voltage = |node: usize, stage: usize| (node as f64 + 0.1 * stage as f64).sin();
    let east = (0..SIZE).filter(|node| node % SIDE + 1 < SIDE).map(|node| (node, node + 1));
    let north = (0..SIZE - SIDE).map(|node| (node, node + SIDE));
    let mut positions: Vec<_> = (0..SIZE).map(|node| (variable(node), variable(node))).collect();
    let mut values = vec![[-0.1; L]; SIZE];
    for (i, j) in east.chain(north) {
        let conductance = 1.0 + ((i + j) % 7) as f64;
        let slopes = std::array::from_fn(|k| conductance * (voltage(j, k) - voltage(i, k)).cosh());
        for (here, there) in [(i, j), (j, i)] {
            positions.push((variable(here), variable(there)));
            values.push(slopes);
            (0..L).for_each(|k| values[here][k] -= slopes[k]);
        }
    }
    (positions, values)
}
