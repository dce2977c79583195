collocate::tableau! {
    struct Inconsistent: order 1 { 1 | 1; | 1; | 1/2; }
}

collocate::tableau! {
    struct Same: order 1 { 1 | 1; | 1; | 1; }
}

collocate::tableau! {
    struct SwappedWeights: order 3(2) {
        0   | ;
        1/2 | 1/2;
        3/4 | 0, 3/4;
        1   | 2/9, 1/3, 4/9;
            | 2/9, 1/3, 4/9, 0;
            | 7/24, 1/3, 1/4, 1/8;
    }
}

collocate::tableau! {
    struct WrongErrorWeights: order 2(1) { 0 | ; 1 | 1; | 1/2, 1/2; error | 1/2, 1/2; }
}

collocate::tableau! {
    struct Missing: order 2(1) { 0 | ; 1 | 1; | 1/2, 1/2; }
}

collocate::tableau! {
    struct ErrorFirst: order 2(1) { 0 | ; 1 | 1; error | -1/2, 1/2; | 1/2, 1/2; }
}

fn main() {}
