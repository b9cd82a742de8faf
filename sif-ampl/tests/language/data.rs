//! The forms of data.

use crate::{assert_errors, assert_problems};

#[test]
fn every_form_gives_the_same_parameter() {
    let forms = [
        "param p := 1 a 1, 1 b 2, 2 a 3;",
        "param p [1,*] a 1 b 2 [*,a] 2 3;",
        "param p [1,a] 1 [1,b] := 2 [2,'a'] 3;",
        "param p : a b := 1 1 2  2 3 . ;",
        "param p : a := 1 1  2 3 : b := 1 2;",
        "param p (tr) : 1 2 := a 1 3  b 2 . ;",
        "param p [tr] : 1 2 := a 1 3  b 2 . ;",
        "param p (tr) 1 := a 1  b 2 : 2 := a 3;",
        "param p [:,*] : 1 2 := a 1 3  b 2 . ;",
        "param : p := 1 a 1 [*,b] 1 2 [2,*] a 3;",
        "defaultsym x; param p : a b := 1 1 2  2 3 x;",
    ];
    for form in forms {
        let model = format!(
            "set I := {{1..2, {{'a', 'b'}}}}; param p{{I}} default 0; var x{{I}}; minimize f: sum{{(i,j) in I}} p[i,j] * x[i,j]; data; {form}"
        );
        assert_problems(&[(&model, "1 x[1,a] + 2 x[1,b] + 3 x[2,a]")]);
    }
}

#[test]
fn every_form_gives_the_same_set() {
    let forms = [
        "set A := (1,a,u) (1,b,u), (2,a,v);",
        "set A := 1 a u  1 b u  2 a v;",
        "set A := (1,*,u) a b (2,a,v);",
        "set A := (*,*,u) : a b := 1 + +  2 - - (2,*,*) (tr) : a := v +;",
        "set A : a b a : u u v := 1 + + -  2 - - +;",
        "param : A : p := 1 a u 0  1 b u 0  2 a v 0;",
    ];
    for form in forms {
        let model = format!("set A dimen 3; param p{{A}}; var x{{A}} >= 0; data; {form}");
        assert_problems(&[(&model, "; x[1,a,u] >= 0; x[1,b,u] >= 0; x[2,a,v] >= 0")]);
    }
}

#[test]
fn data_give_defaults_strings_indexed_sets_and_infinity() {
    assert_problems(&[
        (
            "set S{1..2}; param u{S[1]}; param s symbolic; var x{i in S[1]} <= u[i]; minimize f: x[s]; data;
             set S[1] := 'O''Hare' New-York set; set S[2] := ; param u default 7 := set Infinity; param s := New-York;",
            "1 x[New-York]; x[O'Hare] <= 7; x[New-York] <= 7",
        ),
        ("param a default Uniform(0, 1); var x >= a; data; param a := 1;", "; x >= 1"),
        ("param a; param b; var x >= a <= b; data; param : a b := -1 +2D0;", "; -1 <= x <= 2"),
    ]);
}

#[test]
fn bad_data_are_refused() {
    assert_errors(&[
        ("param p{1..2}; data; param p := 1 1O 2 5;", "value", "1O", "needs a number"),
        ("set S; data; set S := { 1, 2 };", "syntax", "{", "no braces"),
        ("set S; data; set S := 1..5;", "syntax", "..", "no ranges"),
        ("set S; data; set S := a b; set S := c;", "value", "S", "given twice"),
        ("set S; data; set S := a b a;", "value", "a", "twice"),
        ("set S; param p; data; set S := a b\nparam p := 1;", "syntax", "b", "expected `;`"),
        ("set A dimen 2; data; set A : 1 2 := 1 + x;", "syntax", "x", "only `+` and `-`"),
        ("param p{1..2}; data; param p := 3 5;", "value", "5", "there is no `p[3]`"),
        ("param p{1..2, 1..2}; data; param p : 1 2 := 1 5 6 2 7;", "syntax", "7", "middle of an entry"),
    ]);
}
