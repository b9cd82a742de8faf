//! The `*LO SOLTN` comments, and which of them belongs to the size that was decoded.
//!
//! Some spell it `SOLUTION` or `SOL`.
//! Authors label them as `SOLTN(50)`, `SOLTN50` or `$ (n=50)`, and seldom say what the number counts.

use sif_syntax::{Field, Tree, parse_real};

use crate::source::header;

/// A `$-PARAMETER` that has a value.
pub(crate) struct Size<'a> {
    pub name: &'a str,
    pub is_integer: bool,
    pub value: f64,
    /// The values that the file offers, live or commented out.
    pub offered: &'a [f64],
    /// Whether the value is another than that on the live card.
    pub is_overridden: bool,
}

struct Record<'t> {
    /// Each number of the label, with its name if it has one.
    label: Vec<(Option<&'t str>, f64)>,
    /// `None` for the likes of `???`, whose label still shows what labels count.
    value: Option<f64>,
}

/// The recorded objective, if it surely belongs to these parameters and this number of variables.
pub(crate) fn solution(tree: &Tree, sizes: &[Size], variables: usize) -> Option<f64> {
    let records: Vec<_> = header::comments(tree).filter_map(|(_, text)| record(text)).collect();
    let fitting =
        records.iter().filter(|record| record.value.is_some() && fits(record, &records, sizes, variables));
    // The fullest label is the surest, and of equal ones the first is the usual minimum.
    fitting.min_by_key(|record| std::cmp::Reverse(record.label.len()))?.value
}

fn fits(record: &Record, all: &[Record], sizes: &[Size], variables: usize) -> bool {
    let mut unlabelled: Vec<&Size> = sizes.iter().collect();
    let mut counts_variables = false;
    for (position, &(name, number)) in record.label.iter().enumerate() {
        let peers = all.iter().filter(|other| other.label.len() == record.label.len());
        let numbers: Vec<f64> = peers.map(|other| other.label[position].1).collect();
        let offers = |size: &Size| numbers.iter().filter(|number| size.offered.contains(number)).count();
        let most = unlabelled.iter().map(|size| offers(size)).max().filter(|most| 2 * most > numbers.len());
        let named = unlabelled.iter().position(|size| Some(size.name) == name);
        let Some(meant) = named.or_else(|| unlabelled.iter().position(|size| Some(offers(size)) == most))
        else {
            counts_variables = true;
            if number != variables as f64 {
                return false;
            }
            continue;
        };
        if unlabelled.remove(meant).value != number {
            return false;
        }
        if record.label.len() == 1 && named.is_none() {
            // One number may stand for each side of a square grid.
            unlabelled.retain(|size| Some(offers(size)) != most || size.value != number);
        }
    }
    let is_only_integer =
        |size: &Size| size.is_integer && sizes.iter().filter(|size| size.is_integer).count() == 1;
    let is_settled = |size: &&Size| !size.is_overridden && size.offered.len() == 1;
    unlabelled.iter().all(|size| is_settled(size) || counts_variables && is_only_integer(size))
}

/// What follows `SOLTN`, or `SOLUTION` or `SOL` on a lower bound that is commented out.
fn after_keyword(text: &str) -> Option<&str> {
    let head = text.get(1..text.len().min(Field::F2.columns().end + 2))?;
    if head.contains("SOLTN") {
        return Some(text.split_once("SOLTN")?.1);
    }
    let (code, rest) = text[1..].trim_start().split_once(' ')?;
    let rest = ["SOLUTION", "SOLUTN", "SOL"].iter().find_map(|word| rest.trim_start().strip_prefix(word))?;
    (["LO", "XL"].contains(&code) && !rest.starts_with(char::is_alphabetic)).then_some(rest)
}

fn record(text: &str) -> Option<Record<'_>> {
    let rest = after_keyword(text)?;
    let (label, rest) = match rest.trim_start().strip_prefix('(') {
        Some(bracketed) => bracketed.split_once(')')?,
        None => rest.split_once(' ').unwrap_or((rest, "")),
    };
    let (value, remark) = rest.trim_start().split_once(' ').unwrap_or((rest.trim_start(), ""));
    let in_remark = || {
        let bracketed = remark.split_once('(').and_then(|(_, rest)| Some(rest.rsplit_once(')')?.0));
        let bare = Some(remark.trim_matches([' ', '$', '!', '('])).filter(|bare| numbers(bare).is_some());
        bracketed.or(bare).filter(|label| label.contains('='))
    };
    let label = if label.is_empty() { in_remark().unwrap_or_default() } else { label };
    Some(Record { label: numbers(label)?, value: number(value) })
}

/// The numbers of a label. One of words, such as an author's name, says nothing of the size and has none.
fn numbers(label: &str) -> Option<Vec<(Option<&str>, f64)>> {
    let is_about_size = label.contains(|character: char| character.is_ascii_digit());
    let part = |part| match str::rsplit_once(part, '=') {
        Some((name, value)) => Some((Some(name.trim()), number(value)?)),
        None => Some((None, number(part)?)),
    };
    label.split(',').filter(|_| is_about_size).map(part).collect()
}

fn number(text: &str) -> Option<f64> {
    parse_real(text).filter(|_| text.contains(|character: char| character.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the comments record where the file offers N = 2, 3, 5 and 11 and C = 5, and has 4 N variables.
    fn recorded(comments: &[&str], n: usize, c: f64) -> Option<f64> {
        let comments: String = comments.iter().map(|comment| format!("*LO SOLTN{comment}\n")).collect();
        let offered = [2.0, 3.0, 5.0, 11.0];
        let sizes = [
            Size { name: "N", is_integer: true, value: n as f64, offered: &offered, is_overridden: n != 2 },
            Size { name: "C", is_integer: false, value: c, offered: &[5.0], is_overridden: c != 5.0 },
        ];
        solution(&Tree::parse(format!("NAME          A\n{comments}ENDATA\n")), &sizes, 4 * n)
    }

    #[test]
    fn a_label_is_held_against_the_parameter_that_offers_its_numbers() {
        let comments = ["(2)  -2.0", "(5)  -5.0", "(11)  ???"];
        assert_eq!([2, 3, 5, 11].map(|n| recorded(&comments, n, 5.0)), [Some(-2.0), None, Some(-5.0), None]);
        assert_eq!(recorded(&comments, 2, 6.0), None);
        assert_eq!([2, 5].map(|n| recorded(&["5  5.0"], n, 5.0)), [None, Some(5.0)]);
    }

    #[test]
    fn a_label_may_count_variables_or_name_its_parameters() {
        assert_eq!([2, 5].map(|n| recorded(&["  1.0  $ (n=20)"], n, 5.0)), [None, Some(1.0)]);
        assert_eq!([5.0, 6.0].map(|c| recorded(&["  1.0  $ (N=7, C=6)"], 7, c)), [None, Some(1.0)]);
    }

    #[test]
    fn other_spellings_count_on_a_lower_bound_only() {
        let value =
            |comment: &str| solution(&Tree::parse(format!("NAME          A\n{comment}\nENDATA\n")), &[], 15);
        for comment in ["*LO SOLUTION( 15)  2.5", "*LO SOL(15)  2.5", "*XL SOLUTION  2.5D+00  $ n = 15"] {
            assert_eq!(value(comment), Some(2.5), "{comment}");
        }
        for comment in
            ["*LO SOL(33)  2.5", "*XL SOLUTION  2.5  $ n = 9", "*XV SOLUTION  2.5", "*LO SOLAR  2.5"]
        {
            assert_eq!(value(comment), None, "{comment}");
        }
    }

    #[test]
    fn no_label_is_sure_only_of_a_file_with_one_size() {
        assert_eq!(recorded(&["  1.0"], 2, 5.0), None);
        assert_eq!(solution(&Tree::parse("NAME          A\n*LO SOLTN-A  1.5\nENDATA\n"), &[], 3), Some(1.5));
    }
}
