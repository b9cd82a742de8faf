//! Expressions and index sets, through the printer of `sif-expr`.

use sif_expr::{Binary, Notation, Piece, Precedence, Unary};

use crate::graph::{Fold, Id, Op};
use crate::model::Program;

/// LaTeX cannot break a block of cases, so a wider choice is written with `if`, `then` and `else`.
const WIDEST_CASES: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct Printer<'p> {
    pub(super) program: &'p Program,
    pub(super) notation: Notation,
}

/// The parts of a generator.
#[derive(Default)]
pub(super) struct Indexing {
    /// Each set with its indices.
    pub(super) levels: Vec<(Id, Vec<Id>)>,
    pub(super) guards: Vec<Id>,
}

impl Printer<'_> {
    pub(super) fn is_latex(self) -> bool {
        self.notation == Notation::Latex
    }

    pub(super) fn pick(self, ampl: &'static str, latex: &'static str) -> &'static str {
        if self.is_latex() { latex } else { ampl }
    }

    pub(super) fn name(self, entity: usize) -> Piece {
        self.notation.name(&self.program.entities[entity].name)
    }

    /// A subscript or the end of a range, without the blanks around its signs.
    pub(super) fn compact(self, id: Id) -> String {
        let text = self.notation.operand(self.piece(id), Precedence::Sum).to_string();
        if text.contains(" div ") || text.contains(" mod ") {
            return text;
        }
        [" + ", " - ", " * "].iter().fold(text, |text, sign| text.replace(sign, sign.trim()))
    }

    pub(super) fn member(self, entity: usize, key: &[Id]) -> Piece {
        self.notation.subscripted(
            self.name(entity),
            key.iter().map(|&it| Piece::new(self.compact(it), Precedence::Atom)),
        )
    }

    pub(super) fn piece(self, id: Id) -> Piece {
        let (n, graph) = (self.notation, &self.program.graph);
        let operands = &*graph[id].operands;
        let operand = |at: usize| self.piece(operands[at]);
        let binary = match graph[id].op {
            Op::Number(bits) => return n.number(f64::from_bits(bits)),
            Op::Truth(holds) => return n.relation(n.number(0.0), "=", n.number(f64::from(!holds))),
            Op::Index(number) => return n.name(&self.program.index_names[number]),
            Op::Param(entity) | Op::Var(entity) | Op::Set(entity) => return self.member(entity, operands),
            Op::Neg => return n.unary(Unary::Negate, operand(0)),
            Op::Function(function) => return n.unary(function, operand(0)),
            Op::Not => {
                return self.comparison(operands[0], true).unwrap_or_else(|| n.unary(Unary::Not, operand(0)));
            }
            Op::Quotient => return self.quotient(operand(0), operand(1)),
            Op::If => return self.choice(id),
            Op::Fold(fold) => return self.fold(fold, operands[0]),
            Op::Range | Op::List | Op::Union | Op::Collect => return self.set(id),
            Op::And if self.is_latex() => return self.chained(id),
            Op::Add => Binary::Add,
            Op::Mul => Binary::Multiply,
            Op::Div => return self.fraction(operands[0], operands[1]),
            Op::Pow => Binary::Power,
            Op::Mod => Binary::Remainder,
            Op::Atan2 => Binary::Atan2,
            Op::Min => Binary::Min,
            Op::Max => Binary::Max,
            Op::And => Binary::And,
            Op::Or => Binary::Or,
            // Cards give no other operation. One that is printed all the same fails the check against them.
            _ => return self.comparison(id, false).unwrap_or_else(|| n.number(f64::NAN)),
        };
        (1..operands.len()).fold(operand(0), |left, at| n.binary(binary, left, operand(at)))
    }

    /// A comparison or its opposite, with an index or a variable on the left where there is one.
    fn comparison(self, id: Id, is_negated: bool) -> Option<Piece> {
        let graph = &self.program.graph;
        let &[a, b] = &*graph[id].operands else { return None };
        let weight = |id: Id| {
            (
                graph[id].varies,
                matches!(graph[id].op, Op::Index(_)),
                !graph[id].free.is_empty(),
                !graph[id].is_numeric,
            )
        };
        let is_turned = weight(b) > weight(a);
        let sign = match (graph[id].op, is_negated, is_turned != is_negated) {
            (Op::Equal, false, _) => "=",
            (Op::Equal, true, _) => self.pick("!=", r"\ne"),
            (Op::Less, false, false) | (Op::LessEq, true, false) => "<",
            (Op::Less, false, true) | (Op::LessEq, true, true) => ">",
            (Op::LessEq, false, false) | (Op::Less, true, false) => self.pick("<=", r"\le"),
            (Op::LessEq, false, true) | (Op::Less, true, true) => self.pick(">=", r"\ge"),
            _ => return None,
        };
        let (left, right) = if is_turned { (b, a) } else { (a, b) };
        Some(self.notation.relation(self.piece(left), sign, self.piece(right)))
    }

    /// A conjunction in LaTeX, with `a <= i and i <= b` as one chain.
    fn chained(self, id: Id) -> Piece {
        let (n, graph) = (self.notation, &self.program.graph);
        let (mut pending, mut tests) = (vec![id], Vec::new());
        while let Some(test) = pending.pop() {
            if graph[test].op == Op::And {
                pending.extend(graph[test].operands.iter().rev())
            } else {
                tests.push(test)
            }
        }
        let mut pieces = Vec::new();
        while !tests.is_empty() {
            let test = tests.remove(0);
            let links = |a: Id, b: Id| {
                [a, b].iter().all(|&it| graph[it].op == Op::LessEq)
                    && graph[a].operands[1] == graph[b].operands[0]
            };
            pieces.push(match tests.iter().position(|&other| links(test, other) || links(other, test)) {
                Some(at) => {
                    let other = tests.remove(at);
                    let [a, b] = if links(test, other) { [test, other] } else { [other, test] }
                        .map(|it| &graph[it].operands);
                    let [least, own, most] = [a[0], a[1], b[1]].map(|it| self.piece(it));
                    n.relation(least, r"\le", own).join(
                        r" \le ",
                        n.operand(most, Precedence::Sum),
                        Precedence::Comparison,
                    )
                }
                None => n.operand(self.piece(test), Precedence::And),
            });
        }
        let both = |all: Piece, next| all.join(r" \text{ and } ", next, Precedence::And);
        pieces.into_iter().reduce(both).unwrap_or_else(|| self.piece(id))
    }

    /// A sum over a set stays out of a fraction. In LaTeX, so does a long bracket that a number divides.
    fn fraction(self, above: Id, below: Id) -> Piece {
        let (n, graph) = (self.notation, &self.program.graph);
        let (factor, last) = match (graph[above].op, &*graph[above].operands) {
            (Op::Mul, &[factor, last]) => (Some(factor), last),
            _ => (None, above),
        };
        let is_sum = graph[last].op == Op::Fold(Fold::Sum);
        let is_long = graph[last].op == Op::Add && (graph[last].operands.len() > 2 || graph[last].depth > 5);
        match self.is_latex() && !graph[below].varies {
            true if is_sum || is_long || graph[last].varies && graph[last].depth > 5 => {
                let factor = factor.map_or(n.number(1.0), |factor| self.piece(factor));
                n.binary(
                    Binary::Multiply,
                    n.binary(Binary::Divide, factor, self.piece(below)),
                    self.piece(last),
                )
            }
            false if is_sum && !self.is_latex() => self.piece(above).join(
                " / ",
                n.operand(self.piece(below), Precedence::Power),
                Precedence::Iterated,
            ),
            _ => n.binary(Binary::Divide, self.piece(above), self.piece(below)),
        }
    }

    fn quotient(self, a: Piece, b: Piece) -> Piece {
        let signless = |piece: Piece| match piece.to_string().starts_with('-') {
            true => self.notation.bracketed(piece),
            false => self.notation.operand(piece, Precedence::Power),
        };
        if self.is_latex() {
            Piece::new(format!(r"\lfloor {}/{} \rfloor", signless(a), signless(b)), Precedence::Atom)
        } else {
            signless(a).join(" div ", signless(b), Precedence::Sum)
        }
    }

    fn choice(self, mut id: Id) -> Piece {
        let mut cases = Vec::new();
        while let (Op::If, &[test, then, otherwise]) =
            (self.program.graph[id].op, &*self.program.graph[id].operands)
        {
            cases.push((self.piece(test), self.piece(then)));
            id = otherwise;
        }
        let (n, otherwise) = (self.notation, self.piece(id));
        let whole = n.choice(cases.clone(), otherwise.clone());
        if !self.is_latex() || n.width(&whole.to_string()) <= WIDEST_CASES {
            return whole;
        }
        cases.into_iter().rfold(otherwise, |otherwise, (test, value)| {
            let case = test.between(r"\text{if } ", "").join(
                r" \text{ then } ",
                n.operand(value, Precedence::Sum),
                Precedence::Or,
            );
            case.join(r" \text{ else } ", otherwise, Precedence::Choice)
        })
    }

    pub(super) fn indexing(self, mut generator: Id) -> Indexing {
        let mut indexing = Indexing::default();
        loop {
            let node = &self.program.graph[generator];
            match node.op {
                Op::For => indexing.levels.push((node.operands[0], node.operands[2..].to_vec())),
                Op::When => indexing.guards.push(node.operands[0]),
                _ => return indexing,
            }
            generator = node.operands[1];
        }
    }

    fn tuple(self, members: &[Id]) -> String {
        let members: Vec<_> = members.iter().map(|&member| self.compact(member)).collect();
        if members.len() == 1 { members.concat() } else { format!("({})", members.join(",")) }
    }

    /// `1..N` or `1, \dots, N`; or a list.
    fn set(self, id: Id) -> Piece {
        let graph = &self.program.graph;
        let operands = &*graph[id].operands;
        if let (Op::Union, &[a, b]) = (graph[id].op, operands) {
            let part = |id: Id| match graph[id].op {
                Op::Range if self.is_latex() => self.set(id).between(r"\{", r"\}"),
                _ => self.set(id),
            };
            return part(a).join(self.pick(" union ", r" \cup "), part(b), Precedence::Sum);
        }
        if graph[id].op == Op::Collect {
            let (ranges, member) =
                (self.ranges(&self.indexing(operands[0]), |_| true), graph.yielded(operands[0]));
            let member = self.tuple(&member);
            return match self.is_latex() {
                true => ranges.between(&format!(r"\{{{member} : "), r"\}"),
                false => ranges.between("(setof{", &format!("}} {member})")),
            };
        }
        if graph[id].op == Op::List {
            let members = operands
                .iter()
                .map(|&tuple| Piece::new(self.tuple(&graph[tuple].operands) + ",", Precedence::Atom));
            let mut members: Vec<_> = members.collect();
            members.pop();
            members.extend(
                operands
                    .last()
                    .map(|&tuple| Piece::new(self.tuple(&graph[tuple].operands), Precedence::Atom)),
            );
            let list = members.into_iter().reduce(|list, next| list.join(" ", next, Precedence::Or));
            return list
                .unwrap_or(Piece::new("", Precedence::Atom))
                .between(self.pick("{", r"\{"), self.pick("}", r"\}"));
        }
        let [first, last, step] = [0, 1, 2].map(|at| self.compact(operands[at]));
        let text = match (self.is_latex(), graph.is(operands[2], 1.0)) {
            (false, true) => format!("{first}..{last}"),
            (false, false) => format!("{first}..{last} by {step}"),
            (true, true) => format!(r"{first}, \dots, {last}"),
            (true, false) => format!(r"{first}, {}, \dots, {last}", self.second(id)),
        };
        Piece::new(text, Precedence::Atom)
    }

    /// The second member of a range.
    fn second(self, range: Id) -> String {
        let (graph, n) = (&self.program.graph, self.notation);
        let [first, step] = [0, 2].map(|at| graph[range].operands[at]);
        match graph.literal(first).zip(graph.literal(step)) {
            Some((first, step)) => n.number(first + step).to_string(),
            None => n.binary(Binary::Add, self.piece(first), self.piece(step)).to_string(),
        }
    }

    /// What stands between the braces, or after a formula. In AMPL, an index is left out unless `is_used` wants it.
    pub(super) fn ranges(self, indexing: &Indexing, is_used: impl Fn(Id) -> bool) -> Piece {
        let graph = &self.program.graph;
        let own = || indexing.levels.iter().map(|level| level.0).chain(indexing.guards.iter().copied());
        let is_used = |&index: &Id| is_used(index) || own().any(|id| graph[id].free.contains(&index));
        let is_named = self.is_latex() || indexing.levels.iter().any(|level| level.1.iter().any(is_used));
        let level = |(set, indices): &(Id, Vec<Id>)| {
            let sign =
                if graph[*set].op == Op::Range { self.pick("in", "=") } else { self.pick("in", r"\in") };
            if is_named {
                format!("{} {sign} {}", self.tuple(indices), self.piece(*set))
            } else {
                self.piece(*set).to_string()
            }
        };
        let levels: Vec<_> = indexing.levels.iter().map(level).collect();
        if self.is_latex() {
            let guards = indexing.guards.iter().map(|&guard| self.piece(guard));
            let all = levels.into_iter().map(|it| Piece::new(it, Precedence::Atom)).chain(guards);
            let listed = all.reduce(|all, next| all.between("", ",").join(r" \; ", next, Precedence::Choice));
            return listed.unwrap_or(Piece::new("", Precedence::Atom));
        }
        let levels = Piece::new(levels.join(", "), Precedence::Atom);
        self.conjunction(&indexing.guards)
            .map_or(levels.clone(), |test| levels.between("", ":").join(" ", test, Precedence::Or))
    }

    fn conjunction(self, tests: &[Id]) -> Option<Piece> {
        tests
            .iter()
            .map(|&test| self.piece(test))
            .reduce(|all, next| self.notation.binary(Binary::And, all, next))
    }

    fn fold(self, fold: Fold, generator: Id) -> Piece {
        let (n, graph, indexing) = (self.notation, &self.program.graph, self.indexing(generator));
        if fold == Fold::Exists {
            let test =
                self.conjunction(&indexing.guards).unwrap_or_else(|| self.piece(graph.yielded(generator)[0]));
            let ranges = self.ranges(&Indexing { guards: Vec::new(), ..indexing }, |_| true);
            let head = if self.is_latex() {
                format!(r"\exists\, {ranges} :")
            } else {
                format!("exists{{{ranges}}}")
            };
            return n.bracketed(Piece::new(head, Precedence::Atom).join(
                " ",
                n.operand(test, Precedence::Atom),
                Precedence::Or,
            ));
        }
        let operator = if fold == Fold::Product { Binary::Multiply } else { Binary::Add };
        let mut body = self.piece(graph.yielded(generator)[0]);
        if !self.is_latex() {
            return n.iterated(operator, &self.ranges(&indexing, |_| true).to_string(), "", body);
        }
        let mut below: Vec<_> = indexing.guards.iter().map(|&guard| self.piece(guard).to_string()).collect();
        for (set, indices) in indexing.levels.iter().rev() {
            let (index, ends) = (self.tuple(indices), &graph[*set].operands);
            let (lower, upper) = match graph[*set].op {
                Op::Range if graph.is(ends[2], 1.0) => {
                    (format!("{index}={}", self.compact(ends[0])), self.compact(ends[1]))
                }
                Op::Range => (
                    format!(r"{index}={},{},\dots", self.compact(ends[0]), self.second(*set)),
                    self.compact(ends[1]),
                ),
                _ => (format!(r"{index} \in {}", self.piece(*set)), String::new()),
            };
            let lower = if below.is_empty() {
                lower
            } else {
                format!(r"\substack{{{lower} \\ {}}}", below.join(r" \\ "))
            };
            below.clear();
            body = n.iterated(operator, &lower, &upper, body);
        }
        body
    }
}
