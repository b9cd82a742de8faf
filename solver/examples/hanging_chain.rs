//! Finds the shape of a hanging chain, from Rust closures and with no SIF file.
//!
//! The chain's joints take the lowest places that its links allow.

use sif_model::ProblemBuilder;
use sif_solver::{Method, Options, Status};

const LINKS: usize = 20;
const LINK_LENGTH: f64 = 0.1;
const SPAN: f64 = 1.2;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut builder = ProblemBuilder::new("CHAIN");
    // An element type gives its value, gradient and Hessian.
    let squared_difference = builder.element_type("GAP", |[from, to], []| {
        let gap = to - from;
        (gap * gap, [-2.0 * gap, 2.0 * gap], [[2.0, -2.0], [-2.0, 2.0]])
    });

    let mut joints = Vec::new();
    for joint in 0..=LINKS {
        let across = SPAN * joint as f64 / LINKS as f64;
        let freedom = if joint == 0 || joint == LINKS { 0.0 } else { f64::INFINITY };
        let x = builder
            .variable(&format!("X{joint}"))
            .start(across)
            .bounds(across - freedom..=across + freedom)
            .id();
        let y = builder.variable(&format!("Y{joint}")).start(-0.1).bounds(-freedom..=freedom).id();
        builder.objective(&format!("ENERGY{joint}")).linear(y, 1.0);
        joints.push((x, y));
    }
    for (link, ends) in joints.windows(2).enumerate() {
        let width = builder.element(squared_difference, [ends[0].0, ends[1].0], []);
        let height = builder.element(squared_difference, [ends[0].1, ends[1].1], []);
        builder
            .constraint(&format!("LINK{link}"), ..=LINK_LENGTH.powi(2))
            .element(width, 1.0)
            .element(height, 1.0);
    }
    let problem = builder.build()?;

    let mut options = Options::default();
    options.method = Method::Lancelot;
    let solution = sif_solver::solve(&problem, &options)?;

    assert_eq!(solution.status, Status::Converged);
    let sag = -solution.x[joints[LINKS / 2].1.index()];
    println!("the chain sags by {sag:.4}, found in {} iterations", solution.counts.iterations);
    Ok(())
}
