//! Holds the classification string that a file states against the one that its problem has.

use sif_model::classify::{Class, Degree};
use sif_model::{DecodeOptions, Problem};
use sif_syntax::{Edit, Finding, Fix, Safety, Severity, Span, Tree};

use crate::rules;
use crate::source::header;

/// The letters that can stand in the first seven places.
const LETTERS: [&str; 7] = ["NCLQSO", "UXBNLQO", "RI", "012", "-", "AMR", "YN"];

pub(super) fn check(tree: &Tree, problem: &Problem, options: &DecodeOptions) -> Option<Finding> {
    let span = header::classification(tree)?;
    let (stated, class) = (tree.slice(span), Class::of(tree, problem, &options.cancel));
    let rewrite = |text: &str, safety| Fix::new(format!("Write `{text}`"), safety, [Edit::new(span, text)]);
    let Some((letters, counts)) = split(stated) else {
        let fitting = class.spelled(stated);
        let finding = Finding::new(
            &rules::CLASSIFICATION_FORM,
            span,
            format!("`{stated}` is not a classification string"),
        );
        return Some(
            finding
                .with_help(format!("for this problem it would be like `{fitting}`"))
                .with_fix(rewrite(&fitting, Safety::Suggestion)),
        );
    };
    // A count that the user has just changed says nothing about the file.
    let counts_matter = options.parameters.is_empty();
    let misfits: Vec<_> = letter_misfits(letters, &class)
        .into_iter()
        .chain(count_misfits(counts, &class).filter(|_| counts_matter))
        .collect();
    let severity = misfits.iter().map(|misfit| misfit.severity).max()?;
    let mut mended = stated.to_owned();
    misfits.iter().rev().for_each(|misfit| mended.replace_range(misfit.place.range(), &misfit.right));
    let reasons: Vec<_> = misfits.iter().map(|misfit| misfit.reason.as_str()).collect();
    let finding = Finding::new(
        &rules::CLASSIFICATION_MISMATCH,
        span,
        format!("`{stated}` should be `{mended}`: {}", reasons.join("; ")),
    );
    // A wrong string may be the only sign of a slip in the cards, so a person has to look at it.
    let safety = if severity == Severity::Hint { Safety::Safe } else { Safety::Suggestion };
    Some(finding.with_severity(severity).with_fix(rewrite(&mended, safety)))
}

/// The first seven characters and the two counts, if the string is well formed.
fn split(stated: &str) -> Option<(&[u8], [&str; 2])> {
    let (letters, counts) = stated.split_at_checked(LETTERS.len())?;
    let counts: [&str; 2] = counts.strip_prefix('-')?.split_once('-')?.into();
    let is_count =
        |count: &&str| *count == "V" || !count.is_empty() && count.bytes().all(|byte| byte.is_ascii_digit());
    let has_letters = letters.chars().zip(LETTERS).all(|(letter, allowed)| allowed.contains(letter));
    (has_letters && letters.is_ascii() && counts.iter().all(is_count)).then_some((letters.as_bytes(), counts))
}

struct Misfit {
    /// Within the string.
    place: Span,
    right: String,
    reason: String,
    severity: Severity,
}

fn letter_misfits(letters: &[u8], class: &Class) -> Vec<Misfit> {
    let misfit = |at: usize, right: char, reason: &str, is_wrong: bool| Misfit {
        place: Span::new(at, at + 1),
        right: right.to_string(),
        reason: reason.to_owned(),
        severity: if is_wrong { Severity::Warning } else { Severity::Hint },
    };
    let mut misfits = Vec::new();
    let (objective, constraints) = (class.objective_letter(), class.constraint_letter());
    let claimed = Degree::of_letter(letters[0]);
    // Squares can hide in elements, so any nonlinear objective may be a sum of them.
    let may_be_squares = class.objective >= Degree::Quadratic
        && (letters[0] == b'S' || class.is_sum_of_squares && claimed >= class.objective);
    if class.objective.is_known() && claimed != class.objective && !may_be_squares {
        let reason = if objective == 'N' {
            "there is no objective".to_owned()
        } else {
            format!("the objective is {}", class.objective.adjective())
        };
        misfits.push(misfit(
            0,
            objective,
            &reason,
            claimed < class.objective || class.objective == Degree::Constant,
        ));
    }
    let is_general = |letter: char| "NLQO".contains(letter);
    if class.constraints_count == 0 && char::from(letters[1]) != constraints {
        let reason = match constraints {
            'U' => "there are no constraints or bounds",
            'X' => "there are only fixed variables",
            _ => "there are only bounds",
        };
        misfits.push(misfit(1, constraints, reason, letters[1] != b'B' || constraints != 'X'));
    } else if class.constraints_count > 0 && class.constraints.is_known() {
        let claimed = if letters[1] == b'N' { Degree::Linear } else { Degree::of_letter(letters[1]) };
        if !is_general(letters[1].into()) || claimed != class.constraints {
            let reason = format!("the constraints are {}", class.constraints.adjective());
            misfits.push(misfit(
                1,
                constraints,
                &reason,
                !is_general(letters[1].into()) || claimed < class.constraints,
            ));
        }
    }
    if letters[3] - b'0' > class.derivatives {
        let reason = format!("a type has no {} card", if class.derivatives == 0 { "G" } else { "H" });
        misfits.push(misfit(3, char::from(b'0' + class.derivatives), &reason, true));
    }
    if (letters[6] == b'Y') != class.has_internal_variables {
        let (right, reason) = if class.has_internal_variables {
            ('Y', "a type has internal variables")
        } else {
            ('N', "no type has internal variables")
        };
        misfits.push(misfit(6, right, reason, false));
    }
    misfits
}

fn count_misfits([variables, constraints]: [&str; 2], class: &Class) -> impl Iterator<Item = Misfit> {
    let first = LETTERS.len() + 1;
    let rows = [
        (variables, first, class.variables_count, class.variables_count - class.fixed_count, "variables"),
        (
            constraints,
            first + variables.len() + 1,
            class.constraints_count,
            class.constraints_count,
            "constraints",
        ),
    ];
    let is_settable = class.is_settable;
    rows.into_iter().filter_map(move |(stated, start, count, also, noun)| {
        let fits = stated == "V" || [count, also].iter().any(|count| stated.parse() == Ok(*count));
        (!fits).then(|| Misfit {
            place: Span::new(start, start + stated.len()),
            right: if is_settable && count > 0 { "V".to_owned() } else { count.to_string() },
            reason: format!("the number of {noun} is {count}"),
            severity: Severity::Warning,
        })
    })
}
