collocate::tableau! {
    struct LongRow: order 2 {
        0 | 0, 0, 0;
        1 | 1;
          | 1/2, 1/2;
    }
}

collocate::tableau! {
    struct LongWeights: order 1 {
        1 | 1;
          | 1/2, 1/2;
    }
}

collocate::tableau! {
    struct NoWeights: order 1 { 1 | 1; }
}

collocate::tableau! {
    struct NoStages: order 1 {}
}

collocate::tableau! {
    struct ThreeWeights: order 1 { 1 | 1; | 1; | 1; | 1; }
}

collocate::tableau! {
    struct WeightsFirst: order 1 { | 1; 1 | 1; }
}

collocate::tableau! {
    struct NoBar: order 1 { 1, 1; | 1; }
}

collocate::tableau! {
    struct NoOrder { 1 | 1; | 1; }
}

fn main() {}
