collocate::tableau! {
    struct Quadrature: order 3 {
        1/2 | 1/2;
            | 1;
    }
}

collocate::tableau! {
    struct Tree: order 4 {
        0   | 0,   0,   0,   0;
        1/2 | 1/2, 0,   0,   0;
        1/2 | 0,   1/2, 0,   0;
        1   | 0,   1/4, 3/4, 0;
            | 1/6, 1/3, 1/3, 1/6;
    }
}

collocate::tableau! {
    struct TwelveDigits: order 5 {
        0.211324865405 | 0.25,           -0.038675134595;
        0.788675134595 | 0.538675134595, 0.25;
                       | 0.5,            0.5;
    }
}

collocate::tableau! {
    struct TwentiethDigit: order 2 {
        0.500000000000000000010000000001 | 0.500000000000000000010000000001;
                                         | 1;
    }
}

collocate::tableau! {
    struct Inconsistent: order 1 { 1 | 1; | 0.9; }
}

collocate::tableau! {
    struct Zero: order 0 { 1 | 1; | 1; }
}

collocate::tableau! {
    struct FourDigits: order 2 {
        0.2929 | 0.2929, 0;
        1      | 0.7071, 0.2929;
               | 0.7071, 0.2929;
    }
}

fn main() {}
