use std::collections::HashSet;

use collocate::tableau::Tree;

#[test]
fn tree_counts_are_cayleys() {
    let counts: Vec<_> =
        (0..=12).map(|order| Tree::with_order(order).collect::<HashSet<_>>().len()).collect();
    assert_eq!(counts, [0, 1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766]);
    assert_eq!(Tree::with_order(Tree::MAX_ORDER + 1).count(), 0);
}

#[test]
fn density_and_symmetry_count_labellings() {
    for order in 1..=9_u64 {
        let factorial: u64 = (1..=order).product();
        let trees = || Tree::with_order(order as usize);
        let labelled: u64 = trees().map(|tree| factorial / tree.symmetry()).sum();
        let increasing: u64 =
            trees().map(|tree| factorial / (tree.symmetry() * tree.density())).sum();
        assert_eq!((labelled, increasing), (order.pow(order as u32 - 1), factorial / order));
    }
}

#[test]
fn trees_print_as_their_conditions() {
    let conditions: Vec<_> =
        Tree::with_order(4).map(|tree| format!("{tree} = 1/{}", tree.density())).collect();
    assert_eq!(
        conditions,
        ["b^T A A c = 1/24", "b^T A c^2 = 1/12", "b^T (c * A c) = 1/8", "b^T c^3 = 1/4"]
    );
}
