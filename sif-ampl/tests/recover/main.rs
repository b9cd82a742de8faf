//! Cards to formulas, through the public interface.

mod latex;
mod loops;
mod random;
mod statements;

use sif_ampl::{FormulaError, Formulas, Model};
use sif_model::{DecodeOptions, Nlp, Problem, decode};
use sif_syntax::Tree;

const SQUARE: &str = "ELEMENTS; INDIVIDUALS; T SQ; F=V*V; G=2*V; H=2; ENDATA";
const SQUARED_GROUPS: &str = "GROUPS.; INDIVIDUALS; T L2; F=A*A; G=2*A; H=2; ENDATA";

/// A file from cards that `;` separates. Blanks separate fields, `_` is an empty one, and `$` marks a setting.
/// `F=TEXT` and `A T=TEXT` have expressions. The numbers 0 to 4 are defined.
fn file(data: &str, functions: &str) -> String {
    let mut text = "NAME          TEST\n".to_owned();
    let numbers: String = (0..5).map(|number| format!("IE {number} _ {number};")).collect();
    let mut in_elements = false;
    for card in
        format!("{numbers}{data};ENDATA;{functions}").split(';').map(str::trim).filter(|it| !it.is_empty())
    {
        let (card, comment) = card.strip_prefix('*').map_or((card, ' '), |rest| (rest, '*'));
        let (head, expression) =
            card.split_once('=').filter(|it| !it.1.starts_with(' ')).unwrap_or((card, ""));
        let fields: Vec<_> = head.split(' ').map(|field| if field == "_" { "" } else { field }).collect();
        let field = |at: usize| fields.get(at).copied().unwrap_or("").replace('$', "$-PARAMETER");
        in_elements = card == "ELEMENTS" || in_elements && card != "ENDATA";
        let line = match card {
            "ELEMENTS" | "GROUPS." => format!("{:14}TEST", card.trim_end_matches('.')),
            _ if fields[0].len() > 2 => card.to_owned(),
            _ if in_elements && head == "G" => format!(" G  V{:19}{expression}", ""),
            _ if in_elements && head == "H" => format!(" H  V         V{:9}{expression}", ""),
            _ if !expression.is_empty() => {
                format!(" {:3}{:10}{:10}{expression}", field(0), field(1), field(2))
            }
            _ => format!(
                "{comment}{:3}{:10}{:10}{:15}{:10}{}",
                field(0),
                field(1),
                field(2),
                field(3),
                field(4),
                field(5)
            ),
        };
        text += line.trim_end();
        text += "\n";
    }
    text
}

fn with_size(size: Option<usize>) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.parameters.extend(size.map(|size| ("N".to_owned(), size.to_string())));
    options
}

#[track_caller]
fn recover(text: &str, size: Option<usize>) -> Result<Formulas, FormulaError> {
    let (tree, options) = (Tree::parse(text), with_size(size));
    let decoded = decode(&tree, &options).unwrap();
    assert!(!decoded.has_errors(), "{:?}\n{text}", decoded.findings);
    Formulas::of(&tree, &decoded, &options)
}

/// The statements of a file whose loops are all kept, each on one line.
#[track_caller]
fn statements(data: &str, functions: &str) -> Vec<String> {
    let formulas = recover(&file(data, functions), None).unwrap();
    assert_eq!(formulas.notes(), [], "{}", formulas.ampl());
    let one_line = |text: &str| {
        let code = text.lines().flat_map(|line| line.split('#').next()).flat_map(str::split_whitespace);
        code.collect::<Vec<_>>().join(" ")
    };
    formulas.statements().iter().map(|statement| one_line(&statement.ampl)).collect()
}

#[track_caller]
fn assert_has(statements: &[String], wanted: &[&str]) {
    for wanted in wanted {
        assert!(statements.iter().any(|it| it == wanted), "no `{wanted}` in\n{}", statements.join("\n"));
    }
}

/// Bounds, the objective and the room in each constraint, at a point that depends on the variables' names.
fn profile(problem: &Problem) -> Vec<f64> {
    let variables = problem.variables();
    let hash = |name: &str| name.bytes().fold(7.0, |hash: f64, byte| (hash * 31.0 + f64::from(byte)) % 97.0);
    let x: Vec<_> = variables.names.iter().map(|name| 0.5 + hash(name.as_str()) / 97.0).collect();
    let (mut nlp, mut values) = (Nlp::new(problem), vec![0.0; problem.constraint_count()]);
    nlp.constraints(&x, &mut values).unwrap();
    let weighted =
        |values: &[f64]| values.iter().zip(&x).map(|(value, x)| value.clamp(-99.0, 99.0) * x).sum::<f64>();
    values.sort_by(f64::total_cmp);
    values.extend([
        nlp.objective(&x).unwrap(),
        weighted(&variables.lower),
        weighted(&variables.upper),
        weighted(&variables.start),
    ]);
    values
}

/// Gives the formulas another size, writes cards from them, and holds those against the file at that size.
#[track_caller]
fn assert_same_at(text: &str, formulas: &Formulas, size: usize) {
    let (options, ampl) = (with_size(Some(size)), formulas.ampl());
    let instance =
        Model::read(ampl, &options).instantiate(&options).unwrap_or_else(|all| panic!("{all:?}\n{ampl}"));
    let again = decode(&Tree::parse(instance.cards("again").unwrap().text), &with_size(None)).unwrap();
    let (wanted, got) =
        (profile(&decode(&Tree::parse(text), &options).unwrap().problem), profile(&again.problem));
    let agree = wanted.len() == got.len()
        && wanted.iter().zip(&got).all(|(a, b)| (a - b).abs() <= 1e-9 * (1.0 + a.abs()));
    assert!(agree, "at {size}: {got:?}, not {wanted:?}\n{text}\n{ampl}");
}
