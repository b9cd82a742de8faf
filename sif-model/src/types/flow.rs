//! Which names have a value where they are read.

use foldhash::{HashMap, HashSet};
use sif_fortran::{Class, Definition, Effect, Formula, Scope, Statement, Step, SymbolId};
use sif_syntax::{Finding, Span};

use super::rules;

/// What is known of a symbol that has been given a value on some path.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Set,
    /// Set if the logical has this value.
    SetIf(SymbolId, bool),
    MaybeSet,
}

/// Follows the cards of one function, or of GLOBALS.
struct Walk<'w> {
    scope: &'w Scope,
    states: HashMap<SymbolId, State>,
    /// What is read without surely having been set here, and whether it surely has not been.
    open_reads: Vec<(SymbolId, Span, bool)>,
    /// Whether the cards call a routine or use an array.
    needs_machine: bool,
}

impl<'w> Walk<'w> {
    fn new(scope: &'w Scope, inputs: impl Iterator<Item = SymbolId>, statements: &[Statement]) -> Self {
        let states = inputs.map(|symbol| (symbol, State::Set)).collect();
        let mut walk = Self { scope, states, open_reads: Vec::new(), needs_machine: false };
        statements.iter().for_each(|statement| walk.statement(statement));
        walk
    }

    fn statement(&mut self, statement: &Statement) {
        let Effect::Assign { target, guard } = &statement.effect else {
            return self.read(&statement.formula);
        };
        guard.iter().for_each(|(condition, _)| self.read(condition));
        self.read(&statement.formula);
        let &(Step::Symbol(symbol) | Step::Element(symbol, _)) = target.last() else { return };
        self.needs_machine |= target.steps.len() > 1;
        let state = match (
            guard.as_ref().map(|(condition, wanted)| (condition.last(), *wanted)),
            self.states.get(&symbol),
        ) {
            (None, _) | (_, Some(State::Set)) => State::Set,
            (Some((&Step::Symbol(own), wanted)), Some(&State::SetIf(other, given)))
                if own == other && wanted != given =>
            {
                State::Set
            }
            (Some((&Step::Symbol(own), wanted)), _) => State::SetIf(own, wanted),
            _ => State::MaybeSet,
        };
        self.states.insert(symbol, state);
    }

    fn read(&mut self, formula: &Formula) {
        for (step, _) in &formula.steps {
            self.needs_machine |= matches!(step, Step::Call(..) | Step::Element(..));
            let Step::Call(_, arguments) = step else { continue };
            for &argument in arguments {
                // The routine may write to it.
                if let Step::Symbol(symbol) | Step::Element(symbol, _) = formula.steps[argument].0 {
                    self.states.entry(symbol).or_insert(State::MaybeSet);
                }
            }
        }
        for (step, span) in &formula.steps {
            let &(Step::Symbol(symbol) | Step::Element(symbol, _)) = step else { continue };
            let state = self.states.get(&symbol);
            if state != Some(&State::Set)
                && !matches!(self.scope[symbol].class, Class::Routine | Class::Intrinsic)
            {
                self.open_reads.push((symbol, *span, state.is_none()));
            }
        }
    }
}

/// Reports reads without a value, and marks the functions that must run one after another.
///
/// `assigned` holds all targets of assignments, also of cards with errors.
pub(super) fn check(
    scope: &Scope,
    globals: Option<&[Statement]>,
    definitions: &mut [&mut Definition],
    assigned: &HashSet<SymbolId>,
    findings: &mut Vec<Finding>,
) {
    let Some(globals) = globals.map(|globals| Walk::new(scope, std::iter::empty(), globals)) else { return };
    findings.extend(first_reads(&globals).map(|(symbol, span)| unset(scope, symbol, span, assigned)));
    let walks: Vec<_> =
        definitions.iter().map(|own| Walk::new(scope, own.inputs(), &own.statements)).collect();
    let mut writers = HashMap::<SymbolId, usize>::default();
    walks
        .iter()
        .flat_map(|walk| walk.states.keys())
        .for_each(|&symbol| *writers.entry(symbol).or_default() += 1);
    let mut shares_state = globals.needs_machine;
    for (walk, definition) in walks.iter().zip(definitions.iter_mut()) {
        let is_global = |symbol: &SymbolId| globals.states.contains_key(symbol);
        shares_state |= walk
            .open_reads
            .iter()
            .any(|(symbol, _, is_unset)| writers.contains_key(symbol) && (*is_unset || is_global(symbol)));
        for (symbol, span) in first_reads(walk).filter(|(symbol, _)| !is_global(symbol)) {
            let others =
                writers.get(&symbol).copied().unwrap_or(0) - usize::from(walk.states.contains_key(&symbol));
            definition.reads_unset |= others == 0;
            findings.push(if others == 0 {
                unset(scope, symbol, span, assigned)
            } else {
                left_over(scope, symbol, span)
            });
        }
        findings.extend(elemental_read(scope, definition));
        definition.needs_machine = walk.needs_machine;
    }
    definitions.iter_mut().for_each(|definition| definition.needs_machine |= shares_state);
}

/// The first read of each symbol that surely has not been set.
fn first_reads<'w>(walk: &'w Walk) -> impl Iterator<Item = (SymbolId, Span)> + 'w {
    let mut seen = HashSet::default();
    walk.open_reads
        .iter()
        .filter(move |(symbol, _, is_unset)| *is_unset && seen.insert(*symbol))
        .map(|read| (read.0, read.1))
}

fn unset(scope: &Scope, symbol: SymbolId, span: Span, assigned: &HashSet<SymbolId>) -> Finding {
    let when = if assigned.contains(&symbol) { "before it is set" } else { "and never set" };
    Finding::new(&rules::UNSET, span, format!("`{}` is read {when}", scope[symbol].name))
        .with_related(scope[symbol].span, "declared here")
}

fn left_over(scope: &Scope, symbol: SymbolId, span: Span) -> Finding {
    let message = format!(
        "this type does not set `{}` before reading it, so it holds what another type left",
        scope[symbol].name
    );
    Finding::new(&rules::LEFT_OVER, span, message).with_related(scope[symbol].span, "declared here")
}

fn elemental_read(scope: &Scope, definition: &Definition) -> Option<Finding> {
    if definition.internal.is_empty() {
        return None;
    }
    let mut hidden: HashSet<_> = definition.variables.iter().collect();
    definition.internal.iter().for_each(|symbol| _ = hidden.remove(symbol));
    for statement in &definition.statements {
        for (step, span) in &statement.formula.steps {
            if let Step::Symbol(symbol) = step
                && hidden.contains(symbol)
            {
                let name = &scope[*symbol].name;
                let message = format!(
                    "`{name}` is an elemental variable, but the derivatives see only the internal ones"
                );
                return Some(Finding::new(&rules::RANGE, *span, message));
            }
        }
        if let Effect::Assign { target, .. } = &statement.effect
            && let Step::Symbol(symbol) = target.last()
        {
            hidden.remove(symbol);
        }
    }
    None
}
