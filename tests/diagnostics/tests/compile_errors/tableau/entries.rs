collocate::tableau! {
    struct DivisionByZero: order 1 { 1 | 1/(2 - 2); | 1; }
}

collocate::tableau! {
    struct HiddenZero: order 1 { 1 | 1/(sqrt(2)*sqrt(3) - sqrt(6)); | 1; }
}

collocate::tableau! {
    struct NegativeRoot: order 1 { 1 | sqrt(1 - 2); | 1; }
}

collocate::tableau! {
    struct BareRoot: order 1 { 1 | sqrt 1; | 1; }
}

collocate::tableau! {
    struct UnknownName: order 1 { 1 | gamma; | 1; }
}

collocate::tableau! {
    struct Suffix: order 1 { 1 | 1.0f32; | 1; }
}

collocate::tableau! {
    struct Overflow: order 1 { 1 | 1e999; | 1; }
}

collocate::tableau! {
    struct Power: order 1 { 1 | (-1)^0.5; | 1; }
}

collocate::tableau! {
    struct NoOperator: order 1 { 1 | 2 sqrt(1/4); | 1; }
}

collocate::tableau! {
    struct Unfinished: order 1 { 1 | 1 +; | 1; }
}

collocate::tableau! {
    struct Twice: order 1 { const g = 1; const g = 2; g | g; | 1; }
}

collocate::tableau! {
    struct HugePower: order 1 { 1 | 1^1001; | 1; }
}

collocate::tableau! {
    struct RightAngle: order 1 { 1 | 1/cos(pi/2); | 1; }
}

fn main() {}
