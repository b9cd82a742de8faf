//! The typeset form.

use super::*;

#[test]
fn a_model_is_a_display_with_sums_fractions_and_ranges() {
    let data = "IE N _ 6 $; RI RN N; RD H RN 1.0; VARIABLES; DO I 1 _ N; X X(I); ND;
                GROUPS; DO I 1 _ N; ZN OBJ X(I) _ H; ZG C(I) X(I) _ H; ND";
    let wanted = r"\begin{align*}
\text{minimize} \quad & \frac{1}{N} \, \sum_{i=1}^{N} X_{i} \\
\text{subject to} \quad & \frac{X_{i}}{N} \ge 0, && i = 1, \dots, N \\
\text{over} \quad & X_{i} \ge 0, && i = 1, \dots, N \\
\text{where} \quad & N = 6
\end{align*}";
    let latex = recover(&file(data, ""), None).unwrap().latex();
    assert!(latex.contains(wanted), "{latex}");
}

#[test]
fn long_lines_are_broken_and_names_stay_text() {
    let names = || (b'A'..=b'Z').map(|letter| format!("{}_%", char::from(letter)));
    let variables: String = names().map(|name| format!("_ {name}V;")).collect();
    let terms: String = names().zip(10..).map(|(name, at)| format!("N OBJ {name}V 2.5{at};")).collect();
    let text = file(&format!("VARIABLES; {variables} GROUPS; {terms}"), "").replacen("TEST", r"\end{x}%", 1);
    let document = recover(&text, None).unwrap().latex_document();
    assert!(document.contains(r"\section*{\textbackslash{}end\{x\}\%}"), "{document}");
    assert!(document.contains(r"& \quad {}+ 2.5") && document.contains(r"\text{Z\_V}"), "{document}");
    assert!(document.lines().all(|line| line.matches("2.5").count() <= 6), "{document}");
}

#[test]
fn a_choice_too_wide_for_cases_is_written_with_words() {
    let data = "VARIABLES; _ X; GROUPS; N OBJ; ELEMENT TYPE; EV SQ V; ELEMENT USES; T E SQ; V E V _ X; GROUP USES; E OBJ E";
    let latex = |value: &str| {
        let function = format!(
            "ELEMENTS; TEMPORARIES; L P; R T; INDIVIDUALS; T SQ; A P=V.GT.1.0; I P T={value}; E P T=V; F=T; ENDATA"
        );
        recover(&file(&data.replace("_ X", "_ VERYLONGXX"), &function), None).unwrap().latex()
    };
    assert!(latex("-V").contains(r"\begin{cases}"));
    assert!(latex("SIN(V)+COS(V)+EXP(V)").contains(r"\text{ else }"));
}
