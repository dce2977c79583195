collocate::tableau! {
    fn false_order(c): order 3 {
        0 | ;
        c | c;
          | 1 - 1/(2*c), 1/(2*c);
    }
}

collocate::tableau! {
    fn wrong_row(c): order 1 { c | 2*c; | 1; }
}

collocate::tableau! {
    fn typed(c: f64): order 1 { c | c; | 1; }
}

collocate::tableau! {
    fn pair(c): order 1 { explicit { 0 | ; } implicit { c | c; } | 1; }
}

fn main() {}
