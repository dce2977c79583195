use collocate::Block;

fn main() {
    // Not zero-stable.
    let _ = Block::<1, 7>;
    // Zero-stable, but not on the whole negative real axis.
    let _ = Block::<3, 7>;
    // More new points than the polynomial's degree.
    let _ = Block::<4, 3>;
}
