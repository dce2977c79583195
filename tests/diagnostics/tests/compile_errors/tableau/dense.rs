collocate::tableau! {
    struct Linear: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 2 { | t/2, t/2; }
    }
}

collocate::tableau! {
    struct WrongTerm: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 2 { t | 3/4, 1/4; t^2 | -1/4, 1/4; }
    }
}

collocate::tableau! {
    struct Jumps: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 1 { | t; }
    }
}

collocate::tableau! {
    struct OffStart: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 1 { | 1/2, 1/2; }
    }
}

collocate::tableau! {
    struct HighDegree: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 1 { | t - t^3/2, t^3/2; }
    }
}

collocate::tableau! {
    struct NoPolynomial: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 1 { | sin(t), 1/t; }
    }
}

collocate::tableau! {
    struct RootOfT: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 1 { | t^0.5; }
    }
}

collocate::tableau! {
    struct TooFewStages: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 3 { 1 | 1/2, 1/2; }
    }
}

collocate::tableau! {
    struct ExtraRowSum: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 2 { 1 | 1/2; }
    }
}

collocate::tableau! {
    struct NoVariable: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense order 2 { }
    }
}

collocate::tableau! {
    struct ErrorInside: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 2 { error | 1; }
    }
}

collocate::tableau! {
    struct Twice: order 2 {
        0 | ; 1 | 1; | 1/2, 1/2;
        dense(t): order 2 { } dense(t): order 2 { }
    }
}

fn main() {}
