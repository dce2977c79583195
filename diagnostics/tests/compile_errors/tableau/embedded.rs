collocate::tableau! {
    struct Inconsistent: order 1 { 1 | 1; | 1; | 1/2; }
}

collocate::tableau! {
    struct Same: order 1 { 1 | 1; | 1; | 1; }
}

fn main() {}
