//! The language, construct by construct: what a model means, as its cards give it.

mod csv;
mod data;
mod declarations;
mod expressions;
mod files;
mod glpsol;
mod scripts;

use std::collections::BTreeMap;
use std::path::Path;

use sif_ampl::{Instance, Model, SourceFile, Sources};
use sif_model::{DecodeOptions, GroupKind, Problem, decode};
use sif_syntax::{Finding, Tree};

/// The linear part of a row, and its bounds.
#[derive(Debug, Default)]
struct Row {
    terms: BTreeMap<String, f64>,
    bounds: [f64; 2],
}

/// A problem as its cards have it, with the names of the formulas. The objective is minimised.
#[derive(Debug, Default)]
struct Linear {
    objective: BTreeMap<String, f64>,
    constant: f64,
    rows: Vec<(String, Row)>,
    columns: Vec<(String, [f64; 2])>,
}

fn instantiate(text: &str) -> Result<Instance, Vec<Finding>> {
    Model::read(text, &DecodeOptions::default()).instantiate(&DecodeOptions::default())
}

#[track_caller]
fn instance(text: &str) -> Instance {
    instantiate(text).unwrap_or_else(|findings| panic!("{findings:?}\n{text}"))
}

#[track_caller]
fn cards(instance: &Instance) -> (String, Problem) {
    let text = instance.cards("test").unwrap().text;
    let decoded = decode(&Tree::parse(&text), &DecodeOptions::default()).unwrap();
    assert!(!decoded.has_errors(), "{:?}\n{text}", decoded.findings);
    (text, decoded.problem)
}

#[track_caller]
fn linear(instance: &Instance) -> Linear {
    let (problem, mut linear) = (cards(instance).1, Linear::default());
    let (groups, variables, rows) = (problem.groups(), problem.variables(), problem.constraints());
    let names: BTreeMap<_, _> = instance.variables().iter().map(|it| (&*it.sif_name, &it.name)).collect();
    let name = |at: usize| names[variables.names[at].as_str()].clone();
    let add = |terms: &mut BTreeMap<String, f64>, group: usize| {
        for term in groups.linear[group].iter() {
            *terms.entry(name(term.index as usize)).or_default() += term.factor / groups.scales[group];
        }
        terms.retain(|_, factor| factor.abs() > 1e-12);
    };
    for group in (0..problem.group_count()).filter(|&group| groups.kinds[group] == GroupKind::Objective) {
        add(&mut linear.objective, group);
        linear.constant -= groups.constants[group];
    }
    for at in 0..problem.constraint_count() {
        let (group, own) = (rows.groups[at] as usize, problem.constraint_name(at).as_str());
        let bounds = [rows.lower[at], rows.upper[at]].map(|bound| bound + groups.constants[group]);
        let mut row = Row { bounds, ..Row::default() };
        add(&mut row.terms, group);
        linear
            .rows
            .push((instance.constraints().iter().find(|it| it.sif_name == own).unwrap().name.clone(), row));
    }
    linear.columns =
        (0..names.len()).map(|at| (name(at), [variables.lower[at], variables.upper[at]])).collect();
    linear
}

fn bounded(text: String, [lower, upper]: [f64; 2]) -> String {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => format!("{text} = {}", lower + 0.0),
        (true, true) => format!("{lower} <= {text} <= {upper}"),
        (true, false) => format!("{text} >= {}", lower + 0.0),
        (false, true) => format!("{text} <= {}", upper + 0.0),
        (false, false) => text,
    }
}

/// The objective, the constraints and the bounds that there are: `2 x + 1 y; c: 1 x >= 3; y = 0`.
#[track_caller]
fn shown(instance: &Instance) -> String {
    let linear = linear(instance);
    let sum = |terms: &BTreeMap<String, f64>| {
        terms.iter().map(|(name, factor)| format!("{factor} {name}")).collect::<Vec<_>>().join(" + ")
    };
    let rows =
        linear.rows.iter().map(|(name, row)| format!("{name}: {}", bounded(sum(&row.terms), row.bounds)));
    let columns = linear.columns.iter().filter(|column| column.1.iter().any(|bound| bound.is_finite()));
    let bounds = columns.map(|(name, bounds)| bounded(name.clone(), *bounds));
    [sum(&linear.objective)].into_iter().chain(rows).chain(bounds).collect::<Vec<_>>().join("; ")
}

/// Holds each model against its problem, and reports all that differ.
#[track_caller]
fn assert_problems(cases: &[(&str, &str)]) {
    let differs = |&(model, wanted): &(&str, &str)| {
        let found = instantiate(model).map_or_else(|findings| format!("{findings:?}"), |it| shown(&it));
        (found != wanted).then(|| format!("{model}\n   gives {found}\n     not {wanted}\n"))
    };
    let wrong: String = cases.iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// Each model has one error: its code without the family, the text that it points at, and words of its message.
#[track_caller]
fn assert_errors(cases: &[(&str, &str, &str, &str)]) {
    let differs = |&(model, code, place, words): &(&str, &str, &str, &str)| {
        let findings = instantiate(model).err().unwrap_or_default();
        let is_right = |it: &Finding| {
            it.rule.code() == format!("formula-{code}")
                && &model[it.span.range()] == place
                && it.message.contains(words)
        };
        let found: Vec<_> =
            findings.iter().map(|it| (it.rule.code(), &model[it.span.range()], &it.message)).collect();
        (!matches!(&findings[..], [only] if is_right(only))).then(|| format!("{model}\n   gives {found:?}\n"))
    };
    let wrong: String = cases.iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// The first file is the model, and the next `data` are its data files. Gives the problem, if there is one, and
/// each finding as `file:line code: message`.
fn gathered(files: &[(&str, &str)], data: usize) -> (Option<String>, Vec<String>) {
    let options = DecodeOptions::default();
    let mut given = files[..=data].iter().map(|&(path, text)| SourceFile::new(path, text));
    let mut read = |_: &Path, path: &Path| {
        files
            .iter()
            .find(|file| Path::new(file.0) == path)
            .map(|file| file.1.to_owned())
            .ok_or("it is not there".to_owned())
    };
    let sources = Sources::gather(given.next().unwrap(), given.collect(), &mut read, &options);
    let (problem, findings) = match Model::from_sources(&sources, &options).instantiate(&options) {
        Ok(instance) => {
            let alone =
                Model::embedded(&cards(&instance).0, &options).unwrap().instantiate(&options).unwrap();
            assert_eq!(shown(&alone), shown(&instance), "the written file stands alone");
            (Some(shown(&instance)), instance.warnings().to_vec())
        }
        Err(findings) => (None, findings),
    };
    let mut lines = Vec::new();
    for (file, findings) in sources.by_file(findings) {
        for finding in findings {
            let line = file.text[..finding.span.start as usize].matches('\n').count() + 1;
            lines.push(format!(
                "{}:{line} {}: {}",
                file.path.display(),
                finding.rule.code(),
                finding.message
            ));
        }
    }
    (problem, lines)
}
