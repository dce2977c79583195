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

fn main() {}
