//! Random circuits, read by the example's parser. Their index is known from their graph.

#[path = "../../examples/netlist/circuit.rs"]
mod circuit;

use circuit::Circuit;
use collocate::prelude::*;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::config;

const NODES: usize = 7;

/// A tree of resistors gives every node a path to the ground. A source drives node 1, and the other
/// elements lie anywhere. Also tells whether capacitors close a loop with the source.
fn netlists() -> impl Strategy<Value = (String, bool)> {
    let element = (0..5, 0..NODES, 1..NODES, 0.0..1.0);
    (vec((0..NODES, 1.0..5.0), NODES), vec(element, 3..10), -30.0..30.0).prop_map(
        |(tree, others, volts)| {
            let mut lines = vec![format!("V 1 0 {volts} 2 1e5"), ".tran 1e-5".into()];
            for (node, &(parent, power)) in tree.iter().enumerate().skip(1) {
                lines.push(format!("R{node} {node} {} {:e}", parent % node, 10_f64.powf(power)));
            }
            let mut group: Vec<usize> = (0..NODES).collect();
            for (k, (kind, a, step, size)) in others.into_iter().enumerate() {
                let (b, size) = ((a + step) % NODES, 1e4_f64.powf(size));
                lines.push(match kind {
                    0 => format!("C{k} {a} {b} {:e}", 1e-12 * size),
                    1 => format!("C{k} {a} {b} {:e} 5", 1e-12 * size),
                    2 => format!("L{k} {a} x{k} {:e}\nRx{k} x{k} {b} 100", 1e-6 * size),
                    3 => format!("D{k} {a} x{k} 1e-14\nRx{k} x{k} {b} {size}"),
                    _ => format!("I{k} {a} {b} {:e}", 1e-8 * size),
                });
                if kind < 2 {
                    let (from, to) = (group[a], group[b]);
                    group.iter_mut().filter(|own| **own == from).for_each(|own| *own = to);
                }
            }
            (lines.join("\n"), group[0] == group[1])
        },
    )
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn any_circuit_finds_its_operating_point_and_its_index((netlist, has_loop) in netlists()) {
        let circuit = Circuit::parse(&netlist).unwrap();
        let (zeros, source) = (vec![0.0; circuit.names.len()], circuit.position("i(V)").unwrap());
        let builder = Solver::large_implicit(circuit.clone(), 0.0, &zeros, &zeros, Sparsity::traced());
        let mut solver = builder.atol(&circuit.atol[..]).detect_index().build_steady().expect(&netlist);

        let mut index = vec![1; zeros.len()];
        index[source] += u8::from(has_loop);
        prop_assert_eq!(solver.indices(), index);
        // In such a loop the sine draws a current from the start, through the source's node.
        let mut residuals = zeros.clone();
        circuit.residual(0.0, solver.state(), &zeros, &mut residuals);
        let mut balanced = residuals.iter().skip(usize::from(has_loop));
        prop_assert!(balanced.all(|residual| residual.abs() < 1e-8), "{residuals:?}");
        solver.advance_to(circuit.duration).expect(&netlist);
    }
}
