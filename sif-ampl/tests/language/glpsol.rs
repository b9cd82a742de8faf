//! Seeded random linear models give the rows, columns and coefficients that glpsol writes for them.

use std::collections::BTreeMap;
use std::process::Command;

use crate::{Linear, Row, instance, linear};

const MODELS: u64 = 150;

struct Random(fastrand::Rng);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    fn pick<'a>(&mut self, all: &[&'a str]) -> &'a str {
        all[self.below(all.len())]
    }

    fn number(&mut self) -> String {
        (self.below(41) as f64 / 4.0 - 5.0).to_string()
    }

    /// A number or a point.
    fn entry(&mut self) -> String {
        if self.below(5) == 0 { ".".to_owned() } else { self.number() }
    }

    fn some<'a>(&mut self, all: &[&'a str], least: usize) -> Vec<&'a str> {
        let mut rest = all.to_vec();
        (0..least + self.below(all.len() - least + 1)).map(|_| rest.remove(self.below(rest.len()))).collect()
    }

    /// A condition on `i` in `I` and `j` in `I`.
    fn condition(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 1 } else { 5 }) {
            0 | 1 => self
                .pick(&[
                    "i < j",
                    "i >= j",
                    "j <> home",
                    "i <= 'd'",
                    "(i,j) in A",
                    "(j,i) not in A",
                    "j in NEXT[i]",
                    "w[i] > w[j]",
                    "length(i & j) > 4",
                    "substr(j, 1, 1) = 'b'",
                    "card(NEXT[j]) > 1",
                    "NEXT[i] within NEXT[j]",
                    "(exists{(i,m) in A} m>j)",
                    "(forall{(m,j) in A} w[m]>=0)",
                ])
                .to_owned(),
            2 => format!("not ({})", self.condition(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.pick(&["and", "or"]),
                self.condition(depth - 1)
            ),
        }
    }

    /// A constant in `i`, `j` and `t`.
    fn coefficient(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 2 } else { 5 }) {
            0 => format!("({})", self.number()),
            1 => self
                .pick(&[
                    "w[i]",
                    "u[j]",
                    "d[j,t]",
                    "e[i,j,t]",
                    "((t - 3) mod 2)",
                    "(7 div t)",
                    "round(w[j])",
                    "(w[i] less u[j])",
                    "max(w[i], t)",
                    "(min{m in I} d[m,t])",
                    "(sum{(m,i) in A} c[m,i])",
                    "card(NEXT[i] symdiff K)",
                ])
                .to_owned(),
            2 => format!(
                "(if {} then {} else {})",
                self.condition(1),
                self.coefficient(0),
                self.coefficient(0)
            ),
            _ => format!(
                "({} {} {})",
                self.coefficient(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.coefficient(0)
            ),
        }
    }

    /// A sum of variables, in `i` and `t`.
    fn term(&mut self) -> String {
        let (indexing, variable) = [
            ("(i,j) in A", "x[i,j]"),
            ("(j,i) in A", "x[j,i]"),
            ("(home,j) in A", "x[home,j]"),
            ("j in NEXT[i]", "x[i,j]"),
            ("j in K union {home}", "y[j,t]"),
            ("j in I diff K, s in 1..t", "y[j,s]"),
            ("(i,j,t) in B", "z[i,j,t]"),
            ("(j,k,t+1) in B", "z[j,k,t+1]"),
            ("j in FIRST inter I", "y[j,1]"),
        ][self.below(9)];
        let condition = if self.below(2) == 0 { format!(": {}", self.condition(2)) } else { String::new() };
        format!("sum{{{indexing}{condition}}} {} * {variable}", self.coefficient(2))
    }

    fn pairs(&mut self, nodes: &[&str], arcs: &[(&str, &str)]) -> String {
        let sign = |a: &str, b: &str| if arcs.contains(&(a, b)) { " +" } else { " -" };
        let table = |sign: &dyn Fn(&str, &str) -> &'static str| {
            let row = |a: &&str| format!("\n{a}{}", nodes.iter().map(|b| sign(a, b)).collect::<String>());
            format!(": {} :={}", nodes.join(" "), nodes.iter().map(row).collect::<String>())
        };
        let slice = |a: &&str| {
            format!(
                " ({a},*){}",
                arcs.iter().filter(|arc| arc.0 == *a).map(|arc| format!(" {}", arc.1)).collect::<String>()
            )
        };
        let members = match self.below(6) {
            0 => arcs
                .iter()
                .map(|(a, b)| format!(" ({a},'{b}'),"))
                .collect::<String>()
                .trim_end_matches(',')
                .to_owned(),
            1 => arcs.iter().map(|(a, b)| format!(" {a} {b}")).collect(),
            2 => nodes.iter().map(slice).collect(),
            3 => table(&sign),
            4 => format!("(tr) {}", table(&|a, b| sign(b, a))),
            _ => {
                let rows: String = arcs.iter().map(|(a, b)| format!("\n{a} {b} {}", self.number())).collect();
                return format!("param : A : c :={rows};");
            }
        };
        let costs: String = arcs.iter().map(|(a, b)| format!(" [{a},{b}] {}", self.number())).collect();
        format!("set A := {members};\nparam c :={costs};")
    }

    fn table(&mut self, rows: &[&str], columns: &[&str]) -> String {
        let (mark, rows, columns) =
            if self.below(2) == 0 { ("", rows, columns) } else { ("(tr)", columns, rows) };
        let mut row = |name: &&str| {
            format!("\n{name} {}", columns.iter().map(|_| self.entry()).collect::<Vec<_>>().join(" "))
        };
        format!("{mark} : {} :={}", columns.join(" "), rows.iter().map(&mut row).collect::<String>())
    }

    fn data(&mut self) -> String {
        let (nodes, periods) =
            (self.some(&["b", "Bonn", "a1", "d_e", "Zug", "bb", "oslo"], 3), ["1", "2", "3"]);
        let all: Vec<_> = nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a, b))).collect();
        let arcs: Vec<_> = all
            .iter()
            .copied()
            .enumerate()
            .filter(|it| it.0 == 1 || self.below(5) < 2)
            .map(|it| it.1)
            .collect();
        let triples: Vec<_> = periods
            .iter()
            .flat_map(|t| arcs.iter().map(move |arc| (t, arc)))
            .filter(|_| self.below(2) == 0)
            .collect();
        let by_period = |t: &&str| {
            format!(
                " (*,*,{t}){}",
                triples
                    .iter()
                    .filter(|it| it.0 == t)
                    .map(|(_, (a, b))| format!(" {a} {b}"))
                    .collect::<String>()
            )
        };
        let columns: String =
            nodes.iter().map(|node| format!("\n{node} {} {}", self.number(), self.entry())).collect();
        let slices: String =
            periods.iter().map(|t| format!("\n[*,*,{t}] {}", self.table(&nodes, &nodes))).collect();
        let statements = [
            format!("param default 2 : I : w u :={columns};"),
            format!("set K := {};", self.some(&nodes, 0).join(", ")),
            format!("param home := '{}';", self.pick(&nodes)),
            self.pairs(&nodes, &arcs),
            format!("set B :={};", periods.iter().map(by_period).collect::<String>()),
            format!("param d default {} {};", self.number(), self.table(&nodes, &periods)),
            format!("param e :={slices};"),
        ];
        statements.join("\n")
    }

    fn model(&mut self) -> String {
        let mut rows = String::new();
        for row in 0..2 + self.below(3) {
            let filter = self.pick(&["", ": i in K", ": t < 3 and i <> home", ": w[i] * t > 0"]);
            let body = format!("{} - {}", self.term(), self.term());
            let body = match self.pick(&["<=", ">=", "=", "range"]) {
                "range" => format!("-9 <= {body} <= 9 + t"),
                relation => format!("{body} + {} {relation} d[i,t]", self.number()),
            };
            rows += &format!("s.t. r{row}{{i in I, t in 1..3{filter}}}: {body};\n");
        }
        format!(
            "set I; set K within I; set A within I cross I; set B dimen 3; param home symbolic in I;
set NEXT{{i in I}} := setof{{(i,j) in A}} j; set FIRST := setof{{(n,m,1) in B}} m diff K;
param w{{I}}; param u{{I}}; param c{{A}}; param d{{I, 1..3}}; param e{{i in I, I, t in 1..3}} default t * w[i];
var x{{(i,j) in A}} >= 0, <= 6 + c[i,j]; var y{{i in I, 1..3}} >= u[i]; var z{{B}};
minimize cost: sum{{i in I, t in 1..3}} ({}) + {};
{rows}data;\n{}\nend;\n",
            self.term(),
            self.number(),
            self.data()
        )
    }
}

/// The problem in a file that `--wglp` wrote. The objective is row 0, and row 1 again.
fn parse(text: &str) -> Linear {
    let lines: Vec<Vec<_>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let name = |kind: &str, at: &str| {
        lines.iter().find(|it| it.starts_with(&["n", kind, at])).unwrap()[3].to_owned()
    };
    let bounds = |kind: &str, at: &str, usual: [f64; 2]| {
        let Some(line) = lines.iter().find(|line| line.starts_with(&[kind, at])) else { return usual };
        let number = |at: usize| line[at].parse().unwrap();
        match line[2] {
            "f" => [f64::NEG_INFINITY, f64::INFINITY],
            "l" => [number(3), f64::INFINITY],
            "u" => [f64::NEG_INFINITY, number(3)],
            "d" => [number(3), number(4)],
            _ => [number(3); 2],
        }
    };
    let (mut linear, mut rows) = (Linear::default(), BTreeMap::new());
    for line in &lines {
        match line[..] {
            ["n", "i", at, name] if at != "1" => {
                drop(rows.insert(
                    at,
                    (name.to_owned(), Row { bounds: bounds("i", at, [0.0; 2]), ..Row::default() }),
                ))
            }
            ["n", "j", at, name] => {
                linear.columns.push((name.to_owned(), bounds("j", at, [0.0, f64::INFINITY])))
            }
            _ => {}
        }
    }
    for line in &lines {
        match line[..] {
            ["a", "0", "0", value] => linear.constant = value.parse().unwrap(),
            ["a", "0", column, value] => {
                linear.objective.extend([(name("j", column), value.parse().unwrap())]);
            }
            ["a", "1", ..] => {}
            ["a", row, column, value] => {
                rows.get_mut(row).unwrap().1.terms.extend([(name("j", column), value.parse().unwrap())]);
            }
            _ => {}
        }
    }
    Linear { rows: rows.into_values().collect(), ..linear }
}

#[test]
fn random_linear_models_are_those_that_glpsol_reads() {
    if Command::new("glpsol").arg("--version").output().is_err() {
        return eprintln!("skipped: glpsol is not installed");
    }
    let (folder, mut coefficients) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..MODELS {
        let model = Random(fastrand::Rng::with_seed(seed)).model();
        std::fs::write(folder.path().join("a.mod"), &model).unwrap();
        let run = Command::new("glpsol")
            .args(["--check", "-m", "a.mod", "--wglp", "a.glp"])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(run.status.success(), "{}\n{model}", String::from_utf8_lossy(&run.stdout));
        let (mut theirs, mut ours) = (
            parse(&std::fs::read_to_string(folder.path().join("a.glp")).unwrap()),
            linear(&instance(&model)),
        );
        // All numbers are multiples of a power of two, so the sums are exact. glpsol leaves out unused columns.
        ours.columns.retain(|column| theirs.columns.iter().any(|other| other.0 == column.0));
        for linear in [&mut theirs, &mut ours] {
            linear.rows.sort_by(|a, b| a.0.cmp(&b.0));
            linear.columns.sort_by(|a, b| a.0.cmp(&b.0));
        }
        assert_eq!(
            (&ours.objective, ours.constant, &ours.columns),
            (&theirs.objective, theirs.constant, &theirs.columns),
            "seed {seed}\n{model}"
        );
        assert_eq!(ours.rows.len(), theirs.rows.len(), "seed {seed}\n{model}");
        for (own, other) in ours.rows.iter().zip(&theirs.rows) {
            assert_eq!(
                (&own.0, &own.1.terms, own.1.bounds),
                (&other.0, &other.1.terms, other.1.bounds),
                "seed {seed}\n{model}"
            );
            coefficients += own.1.terms.len();
        }
    }
    assert!(coefficients > 5000, "only {coefficients} coefficients were compared");
}
