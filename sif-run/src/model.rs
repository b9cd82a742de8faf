//! A loaded problem beside its text, from which a solve's result is made.

use std::collections::BTreeMap;

use sif_check::Loaded;
use sif_check::report::{FileReport, Located};
use sif_solver::explain::{self, Label};
use sif_solver::{Options, Solution};
use sif_syntax::{Edit, Finding, Rule, Span, Tree};

use crate::explanation::{Card, Explanation};
use crate::files::Files;
use crate::point_kind;
use crate::report::{Report, Summary};
use crate::row::{self, Row, finite};
use crate::solution_edit::{EditError, solution_edits};

/// A loaded problem, its text, and the names of the files that the text came from.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    tree: &'a Tree,
    loaded: &'a Loaded,
    files: Files<'a>,
}

impl<'a> Model<'a> {
    /// The problem that was loaded from `tree`, which is the text of the file `path`.
    pub fn new(path: &str, tree: &'a Tree, loaded: &'a Loaded) -> Self {
        Self::in_files(Files::Joined(vec![(path.to_owned(), Span::new(0, tree.text().len()))]), tree, loaded)
    }

    pub(crate) fn in_files(files: Files<'a>, tree: &'a Tree, loaded: &'a Loaded) -> Self {
        Self { tree, loaded, files }
    }

    /// Says that the text was joined from several files, and where each lies in it.
    pub fn with_files(self, files: Vec<(String, Span)>) -> Self {
        Self { files: Files::Joined(files), ..self }
    }

    /// The findings that bear on which problem is solved.
    pub fn warnings(&self) -> Vec<Located> {
        let mut of_solver = Vec::from_iter(explain::relaxation(self.cards(), &self.loaded.decoded));
        if let Some(written) = &self.loaded.written {
            of_solver = of_solver.into_iter().map(|finding| written.at_source(finding)).collect();
        }
        self.loaded.config.apply(&mut of_solver);
        let mut warnings: Vec<_> = self.files.warnings().iter().flat_map(FileReport::located).collect();
        warnings.extend(self.locate([self.loaded.warnings.clone(), of_solver].concat()));
        warnings
    }

    /// The checker's verdict on the `G` and `H` cards: its errors, if it has any.
    pub fn check_derivatives(&self) -> Result<(), Vec<Finding>> {
        let is_wrong = |finding: &&Finding| finding.is_error() && finding.rule.family() == "derivative";
        let wrong: Vec<_> = self.loaded.warnings.iter().filter(is_wrong).cloned().collect();
        if wrong.is_empty() { Ok(()) } else { Err(wrong) }
    }

    /// The whole result of a solve that took `seconds`.
    pub fn report(&self, options: &Options, solution: &Solution, seconds: f64) -> Report {
        let Loaded { decoded, parameters, recorded_objective, options: reading, config, .. } = self.loaded;
        let (cards, decoded) = (self.cards(), &*decoded.relaxed());
        let reading = self.loaded.written.as_ref().map_or(reading, |written| &written.options);
        let problem = &decoded.problem;
        let is_maximized = options.maximize || problem.is_maximized();
        let summary = Summary {
            name: problem.name().to_owned(),
            status: solution.status.to_string(),
            objective: finite(solution.objective),
            // What the file records is a minimum.
            recorded_objective: recorded_objective.filter(|_| !is_maximized),
            violation: finite(solution.infeasibility),
            optimality: finite(solution.optimality),
            iterations: Some(solution.counts.iterations),
            seconds: Some(seconds),
            method: Some(solution.method.to_string()),
            variables: Some(problem.variable_count()),
            constraints: Some(problem.constraint_count()),
            message: solution.message.clone(),
        };
        let explanation = explain::explain(cards, decoded, reading, options, solution)
            .filter(|explanation| config.is_on(explanation.kind.rule()));
        Report {
            summary,
            is_maximized,
            is_negated: self.loaded.is_negated,
            parameters: parameters.clone(),
            warnings: self.warnings(),
            explanation: explanation.map(|explanation| self.place(explanation)),
            second_order: solution.second_order.map(|kind| kind.as_str().to_owned()),
            point_kind: point_kind::describe(problem, solution, is_maximized != self.loaded.is_negated),
            violation_effect: solution.violation_effect.and_then(finite),
            variables: self.at_source(row::variables(cards, decoded, solution, options.constraint_accuracy)),
            constraints: self.at_source(row::constraints(
                cards,
                decoded,
                solution,
                options.constraint_accuracy,
            )),
        }
    }

    /// See [`solution_edits`].
    pub fn solution_edits(&self, report: &Report) -> Result<Vec<Edit>, EditError> {
        solution_edits(self.tree, report)
    }

    /// An explanation with its source lines, for [`sif_check::report::write`].
    pub fn snippets(&self, explanation: &Explanation) -> Vec<FileReport> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for card in &explanation.cards {
            let span = Span { start: card.start, end: card.end };
            by_file
                .entry(self.files.file_of(self.tree, span))
                .or_default()
                .push((span, card.message.clone()));
        }
        let finding = |related: Vec<(Span, String)>| {
            let mut finding = Finding::new(explanation.rule()?, related.first()?.0, &explanation.message);
            (finding.related, finding.help) = (related, explanation.help.clone());
            Some(finding)
        };
        let mut findings = by_file.into_values().filter_map(finding).collect();
        self.loaded.config.apply(&mut findings);
        self.files.reports(self.tree, findings)
    }

    /// The cards that were decoded: the file's own, or those that its formulas give.
    fn cards(&self) -> &Tree {
        self.loaded.written.as_ref().map_or(self.tree, |written| &written.tree)
    }

    /// Where the file has only formulas, the rows lead to those.
    fn at_source(&self, mut rows: Vec<Row>) -> Vec<Row> {
        if let Some(written) = &self.loaded.written {
            for line in rows.iter_mut().filter_map(|row| row.line.as_mut()) {
                *line = self.tree.line_of(written.source_of(written.tree.lines()[*line - 1].span).start) + 1;
            }
        }
        self.files.renumber(self.tree, rows.iter_mut().map(|row| &mut row.line));
        rows
    }

    fn locate(&self, findings: Vec<Finding>) -> Vec<Located> {
        self.files.reports(self.tree, findings).iter().flat_map(FileReport::located).collect()
    }

    fn place(&self, explanation: explain::Explanation) -> Explanation {
        let explain::Explanation { kind, message, help, is_proof, sum_of_squares, labels, .. } = explanation;
        Explanation {
            kind: kind.as_str().to_owned(),
            code: kind.rule().code().to_owned(),
            message,
            help,
            proof: is_proof,
            sum_of_squares,
            cards: labels.into_iter().filter_map(|label| self.card(kind.rule(), label)).collect(),
        }
    }

    fn card(&self, rule: &'static Rule, Label { span, message, indices, .. }: Label) -> Option<Card> {
        let span = self.loaded.written.as_ref().map_or(span, |written| written.source_of(span));
        let Located { path, line, column, end_line, end_column, message, .. } =
            self.locate(vec![Finding::new(rule, span, message)]).pop()?;
        let Span { start, end } = span;
        Some(Card { path, line, column, end_line, end_column, start, end, message, indices })
    }
}
