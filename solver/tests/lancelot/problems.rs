//! Small problems with known answers, and ways to solve them.

use sif_model::{Problem, ProblemBuilder};
use sif_solver::{Iteration, Job, Method, Observer, Options, Solution, Solver, spec};

/// Curved valleys in a ring, so that the Hessian is indefinite at the start, is no band, and fills.
/// Every fourth variable is held back by a bound.
pub(crate) fn valleys() -> Problem {
    const SIZE: usize = 16;
    let mut builder = ProblemBuilder::new("VALLEYS");
    let x: Vec<_> = (0..SIZE)
        .map(|j| {
            let upper = if j % 4 == 0 { 0.8 } else { 5.0 };
            builder.variable(&format!("X{j}")).bounds(-5.0..=upper).start(0.1 + 0.4 * (j % 3) as f64).id()
        })
        .collect();
    let mixed = builder.element_type("MIXED", |[u, v], []| {
        (u * u * v, [2.0 * u * v, u * u], [[2.0 * v, 2.0 * u], [2.0 * u, 0.0]])
    });
    let square = builder.group_type("SQUARE", |t, []| (t * t, 2.0 * t, 2.0));
    for j in 0..SIZE {
        let floor = builder.element(mixed, [x[j], x[(j + 7) % SIZE]], []);
        builder
            .objective(&format!("FLOOR{j}"))
            .element(floor, 1.0)
            .constant(1.0)
            .function(square, [])
            .scale(0.5);
        builder.objective(&format!("SLOPE{j}")).linear(x[j], 1.0).constant(1.0).function(square, []);
    }
    builder.build().unwrap()
}

/// The box of most volume with a given surface and a limited height: 2 by 2 by 1.
pub(crate) fn carton() -> Problem {
    let mut builder = ProblemBuilder::new("CARTON");
    let [x, y, z] = [("X", 1.0), ("Y", 3.0), ("Z", 0.5)]
        .map(|(name, start)| builder.variable(name).bounds(0.1..=10.0).start(start).id());
    let area = builder.element_type("AREA", |[u, v], []| (u * v, [v, u], [[0.0, 1.0], [1.0, 0.0]]));
    let logarithm = builder.element_type("LOG", |[u], []| (u.ln(), [1.0 / u], [[-1.0 / (u * u)]]));
    let faces = [[x, y], [y, z], [z, x]].map(|sides| builder.element(area, sides, []));
    let [a, b, c] = [x, y, z].map(|side| builder.element(logarithm, [side], []));
    builder.objective("VOLUME").element(a, -1.0).element(b, -1.0).element(c, -1.0);
    builder
        .equation("SURFACE")
        .element(faces[0], 1.0)
        .element(faces[1], 1.0)
        .element(faces[2], 1.0)
        .constant(8.0);
    builder.constraint("HEIGHT", ..=0.0).linear(z, 4.0).constant(4.0);
    builder.constraint("WIDTH", 0.0..).linear(x, 1.0).constant(0.5);
    builder.build().unwrap()
}

/// A function of one variable, given with its two derivatives.
pub(crate) fn curve(start: f64, function: fn(f64) -> (f64, f64, f64)) -> Problem {
    let mut builder = ProblemBuilder::new("CURVE");
    let x = builder.variable("X").start(start).id();
    let kind = builder.group_type("CURVE", move |t, []| function(t));
    builder.objective("F").linear(x, 1.0).function(kind, []);
    builder.build().unwrap()
}

/// The method with its own defaults.
pub(crate) fn tuned() -> Options {
    let mut options = Options::default();
    options.method = Method::Lancelot;
    options
}

/// The job of a spec file with these keywords, and room for enough iterations.
pub(crate) fn job(keywords: &str) -> Job {
    let spec = spec::parse(&format!("BEGIN\nMAXIMUM-NUMBER-OF-ITERATIONS 2000\n{keywords}\nEND"));
    assert!(!spec.findings.iter().any(|finding| finding.is_error()), "{:?}", spec.findings);
    spec.job
}

/// What a solve reported.
#[derive(Default)]
pub(crate) struct Trace {
    pub points: Vec<Vec<f64>>,
    pub penalties: Vec<f64>,
    pub remarks: Vec<&'static str>,
    pub notes: Vec<String>,
}

impl Observer for Trace {
    fn iteration(&mut self, iteration: &Iteration<'_>) {
        self.points.push(iteration.x.to_vec());
        self.penalties.extend(iteration.parameter);
        self.remarks.push(iteration.remark);
    }

    fn note(&mut self, text: &str) {
        self.notes.push(text.to_owned());
    }
}

pub(crate) fn traced(problem: &Problem, options: &Options) -> (Solution, Trace) {
    let mut trace = Trace::default();
    (Solver::new(problem, options).solve(&mut trace).unwrap(), trace)
}

#[track_caller]
pub(crate) fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}
