//! Valid and distinct names for declarations and indices.

use foldhash::{HashMap, HashSet};

use crate::graph::{Id, Op};
use crate::model::{Entity, Kind};
use crate::recover::symbolic::Builder;

/// The words that AMPL or MathProg reserve and that our own reader does not.
const RESERVED: &str = "Current IN INOUT Initial LOCAL OUT all check complements contains environ exists forall \
    logical option setof shell_exitcode solve solve_exitcode solve_message solve_result solve_result_num suffix \
    table display printf prod end";
/// Names for indices whose own will not do.
const LETTERS: [&str; 8] = ["i", "j", "k", "l", "m", "p", "q", "r"];

/// The indices in scope, each with the one that replaces it.
type Scope = Vec<(Id, Id)>;

pub(super) struct Names {
    taken: HashSet<String>,
    variables: HashSet<String>,
    rows: HashSet<String>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
    /// One node for each name of an index, so that equal formulas are equal nodes.
    indices: HashMap<String, Id>,
}

/// Letters, digits and single underscores, starting with a letter.
fn identifier(name: &str, prefix: &str) -> String {
    let name = name.replace('-', "m").replace('+', "p");
    let words: Vec<_> =
        name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) { name } else { format!("{prefix}{name}") }
}

impl Names {
    pub(super) fn new() -> Self {
        let reserved = RESERVED
            .split_whitespace()
            .chain(crate::vocabulary::keywords())
            .chain(crate::vocabulary::functions());
        Self {
            taken: reserved.map(str::to_owned).collect(),
            variables: HashSet::default(),
            rows: HashSet::default(),
            numbers: HashMap::default(),
            indices: HashMap::default(),
        }
    }

    /// Names entities. Those whose own names are free get them first; `prefix` starts a name that has no letter in front.
    pub(super) fn claim(&mut self, builder: &mut Builder, entities: &[(usize, &str)]) {
        let mut clashing = Vec::new();
        for &(entity, prefix) in entities {
            let Entity { name, kind, definition, .. } = builder.entity(entity);
            *name = identifier(name, prefix);
            // Variables, groups and parameters have a namespace each on cards.
            match kind {
                Kind::Var if definition.is_none() => drop(self.variables.insert(name.clone())),
                Kind::Constraint if self.variables.contains(name) => *name += "_con",
                Kind::Constraint | Kind::Minimize | Kind::Maximize => drop(self.rows.insert(name.clone())),
                Kind::Param if self.variables.contains(name) || self.rows.contains(name) => *name += "_par",
                _ => {}
            }
            if self.indices.contains_key(name) || !self.taken.insert(name.clone()) {
                clashing.push(entity);
            }
        }
        for entity in clashing {
            let name = &mut builder.entity(entity).name;
            let number = self.numbers.entry(name.clone()).or_insert(1);
            *name = loop {
                *number += 1;
                let numbered = format!("{name}_{number}");
                if self.taken.insert(numbered.clone()) {
                    break numbered;
                }
            };
        }
    }

    /// The index under its loop's name in lower case, or under a letter if that is taken or no name.
    fn index(&mut self, builder: &mut Builder, old: Id, scope: &Scope) -> Id {
        let own = builder.index_name(old).to_lowercase();
        let is_fit = own.len() <= 4
            && identifier(builder.index_name(old), "_").to_lowercase() == own
            && !own.contains('_');
        let letters = LETTERS.into_iter().map(str::to_owned).chain((1..).map(|number| format!("i{number}")));
        let is_free = |name: &String| {
            !self.taken.contains(name) && scope.iter().all(|it| builder.index_name(it.1) != name)
        };
        let name = is_fit.then_some(own).into_iter().chain(letters).find(is_free).unwrap_or_default();
        *self.indices.entry(name).or_insert_with_key(|name| builder.new_index(name, None))
    }

    /// A generator with its indices named. They join the scope.
    pub(super) fn bind(&mut self, builder: &mut Builder, generator: Id, scope: &mut Scope) -> Id {
        let (op, mut operands) = (builder[generator].op, builder[generator].operands.to_vec());
        if !matches!(op, Op::For | Op::When) {
            return self.renamed(builder, generator, scope);
        }
        operands[0] = self.renamed(builder, operands[0], scope);
        for index in &mut operands[2..] {
            let new = self.index(builder, *index, scope);
            scope.push((std::mem::replace(index, new), new));
        }
        operands[1] = self.bind(builder, operands[1], scope);
        builder.node(op, &operands)
    }

    pub(super) fn renamed(&mut self, builder: &mut Builder, id: Id, scope: &Scope) -> Id {
        self.renamed_within(builder, id, scope, &mut HashMap::default())
    }

    fn renamed_within(
        &mut self,
        builder: &mut Builder,
        id: Id,
        scope: &Scope,
        done: &mut HashMap<Id, Id>,
    ) -> Id {
        let operands = builder.graph().operands(id);
        match builder[id].op {
            Op::Index(_) => return scope.iter().rfind(|pair| pair.0 == id).map_or(id, |pair| pair.1),
            Op::For => return self.bind(builder, id, &mut scope.clone()),
            // The shortest sum is deeper than this.
            _ if builder[id].free.is_empty() && builder[id].depth < 4 => return id,
            _ => {}
        }
        if let Some(&new) = done.get(&id) {
            return new;
        }
        let new: Vec<_> = operands.iter().map(|&it| self.renamed_within(builder, it, scope, done)).collect();
        let new = if *new == *operands { id } else { builder.node(builder[id].op, &new) };
        builder.pass_hint(id, new);
        done.insert(id, new);
        new
    }
}
