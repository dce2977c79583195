collocate::tableau! {
    /// Each has order 2, but their nodes do not fit each other's weights.
    struct Uncoupled: order 2 {
        explicit { 0 | ; 1 | 1; | 1/2, 1/2; }
        implicit { 0 | ; 1/2 | 0, 1/2; | 0, 1; }
    }
}

collocate::tableau! {
    /// Each has order 3, and they share their nodes but not their weights.
    struct ThirdOrder: order 3 {
        explicit { 0 | ; 1/2 | 1/2; 1 | -1, 2; 1/3 | 1/3; | 1/6, 2/3, 1/6; }
        implicit { 0 | ; 1/2 | 1/4, 1/4; 1 | 0, 0, 1; 1/3 | 5/9, 0, -1/18, -1/6; | 0, 0, 1/4, 3/4; }
    }
}

collocate::tableau! {
    struct EmbeddedUncoupled: order 1(2) {
        explicit { 0 | ; 1 | 1; | 1; | 1/2, 1/2; }
        implicit { 0 | ; 1/2 | 0, 1/2; | 1; | 0, 1; }
    }
}

collocate::tableau! {
    struct NotExplicit: order 1 { explicit { 1 | 1; } implicit { 1 | 1; } | 1; }
}

collocate::tableau! {
    struct NotDiagonal: order 1 { explicit { 0 | ; 1 | 1; } implicit { 1 | 0, 1; 1 | 1; } | 1; }
}

collocate::tableau! {
    struct Unequal: order 1 { explicit { 0 | ; } implicit { 0 | ; 1 | 0, 1; } | 1; }
}

collocate::tableau! {
    struct OneEstimate: order 1 { explicit { 0 | ; 1 | 1; | 1; | 0, 1; } implicit { 0 | ; 1 | 0, 1; | 1; } }
}

collocate::tableau! {
    struct Half: order 1 { explicit { 0 | ; | 1; } }
}

collocate::tableau! {
    struct StrayStage: order 1 { explicit { 0 | ; } implicit { 1 | 1; } 1 | 1; | 1; }
}

collocate::tableau! {
    struct Repeated: order 1 { explicit { 0 | ; | 1; } implicit { 1 | 1; } | 1; }
}

collocate::tableau! {
    struct ExtraStage: order 1 {
        explicit { 0 | ; } implicit { 1 | 1; } | 1;
        dense(t): order 1 { 1 | 1; }
    }
}

fn main() {}
