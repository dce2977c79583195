collocate::tableau! {
    struct WrongSign: order 3 {
        1/3 | 5/12, 1/12;
        1   | 3/4,  1/4;
            | 3/4,  1/4;
    }
}

collocate::tableau! {
    struct WrongDigit: order 4 {
        0.211324865405 | 0.25,           -0.038675134595;
        0.788675134595 | 0.538675135595, 0.25;
                       | 0.5,            0.5;
    }
}

collocate::tableau! {
    struct SlippedEntry: order 3 {
        0   | ;
        1/2 | 1/2;
        1   | -1;
            | 1/6, 2/3, 1/6;
    }
}

// The short node of another row does not excuse a wrong tenth digit.
collocate::tableau! {
    struct AmongLongDecimals: order 1(1) {
        0.107925           | 0.107925;
        0.6666666666666667 | 0.3333333334333333, 0.3333333333333333;
                           | 1/2, 1/2;
                           | 1;
    }
}

fn main() {}
