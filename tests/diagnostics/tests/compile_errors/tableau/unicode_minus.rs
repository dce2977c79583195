collocate::tableau! {
    struct Pasted: order 3 {
        1/3 | 5/12, −1/12;
        1   | 3/4,  1/4;
            | 3/4,  1/4;
    }
}

fn main() {}
