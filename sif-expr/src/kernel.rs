//! Register code in which each instruction works on a whole block of elements.

use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Unary};

/// The elements in a block: enough to share the dispatch, few enough for registers to stay in cache.
pub const LANES: usize = 128;
/// Powers up to this are multiplied out.
const LARGEST_PRODUCT: f64 = 32.0;
/// What a call of the mathematical library costs, in instructions of arithmetic.
const LIBRARY_COST: usize = 40;

/// One value for each element of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Register(pub [f64; LANES]);

/// Operands are registers, and are never the register that is written.
#[derive(Clone, Copy, Debug)]
enum Operation {
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Select(usize, usize, usize),
}

/// The code for some roots of a graph.
#[derive(Debug, Default)]
pub struct Kernel {
    /// Each input that is used, and its register.
    pub inputs: Vec<(usize, usize)>,
    constants: Vec<(usize, f64)>,
    code: Vec<(usize, Operation)>,
    /// The register of each root.
    pub outputs: Vec<usize>,
    /// How many registers it needs.
    pub registers: usize,
}

impl Kernel {
    /// An unknown node becomes NaN.
    pub fn compile(graph: &Graph, roots: &[Id]) -> Self {
        let (graph, roots) = strengthened(graph, roots);
        let order = graph.reachable(roots.iter().copied(), |_| false);
        let mut last_use = vec![0; graph.len()];
        order.iter().for_each(|&id| graph.node(id).operands().for_each(|operand| last_use[operand] = id));
        roots.iter().for_each(|&root| last_use[root] = usize::MAX);
        let (mut kernel, mut place, mut free) = (Self::default(), vec![0; graph.len()], Vec::new());
        for id in order {
            let node = graph.node(id);
            // Inputs and constants are filled in before the code runs, so nothing may use their registers earlier.
            place[id] = node.operands().next().and_then(|_| free.pop()).unwrap_or(kernel.registers);
            kernel.registers = kernel.registers.max(place[id] + 1);
            kernel.add(node, place[id], &place);
            for operand in node.operands() {
                let is_reloaded = !matches!(graph.node(operand), Node::Constant(_));
                if is_reloaded && last_use[operand] == id {
                    last_use[operand] = 0;
                    free.push(place[operand]);
                }
            }
        }
        kernel.outputs = roots.iter().map(|&root| place[root]).collect();
        kernel
    }

    fn add(&mut self, node: Node, to: usize, place: &[usize]) {
        match node {
            Node::Constant(bits) => self.constants.push((to, f64::from_bits(bits))),
            Node::Input(index) => self.inputs.push((index, to)),
            Node::Unary(operation, a) => self.code.push((to, Operation::Unary(operation, place[a]))),
            Node::Binary(operation, a, b) => {
                self.code.push((to, Operation::Binary(operation, place[a], place[b])))
            }
            Node::Select(a, b, c) => self.code.push((to, Operation::Select(place[a], place[b], place[c]))),
            Node::Alias(..) | Node::Unknown => unreachable!("removed by `strengthened`"),
        }
    }

    /// The work for one element, in instructions of arithmetic.
    pub fn cost(&self) -> usize {
        let cost = |operation: &Operation| match *operation {
            Operation::Unary(operation, _) if operation.is_costly() => LIBRARY_COST,
            Operation::Binary(operation, ..) if operation.is_costly() => LIBRARY_COST,
            _ => 1,
        };
        // Gathering and storing go one number at a time.
        self.code.iter().map(|(_, operation)| cost(operation)).sum::<usize>()
            + 3 * (self.inputs.len() + self.outputs.len())
    }

    /// Fills in the constants, which stay from block to block.
    #[inline(always)]
    pub fn prepare(&self, registers: &mut [Register], lanes: usize) {
        self.constants.iter().for_each(|&(register, value)| registers[register].0[..lanes].fill(value));
    }

    /// Runs on the first `lanes` of the registers. Inlined so that it takes the caller's vector instructions.
    #[inline(always)]
    pub fn run(&self, registers: &mut [Register], lanes: usize) {
        for &(to, operation) in &self.code {
            let (below, rest) = registers.split_at_mut(to);
            let (out, above) = rest.split_at_mut(1);
            let out = &mut out[0].0[..lanes];
            let read =
                |index: usize| &if index < to { &below[index] } else { &above[index - to - 1] }.0[..lanes];
            match operation {
                Operation::Unary(operation, a) => unary(operation, out, read(a)),
                Operation::Binary(operation, a, b) => binary(operation, out, read(a), read(b)),
                Operation::Select(condition, a, b) => {
                    for (((out, &condition), &a), &b) in
                        out.iter_mut().zip(read(condition)).zip(read(a)).zip(read(b))
                    {
                        *out = if condition != 0.0 { a } else { b };
                    }
                }
            }
        }
    }
}

/// Gives each listed operation a loop of its own, which the compiler can vectorise.
macro_rules! specialise {
    ($operation:ident: $kind:ident { $($variant:ident)* } => $body:expr) => {
        match $operation {
            $($kind::$variant => {
                let $operation = $kind::$variant;
                $body
            })*
            _ => $body,
        }
    };
}

#[inline(always)]
fn unary(operation: Unary, out: &mut [f64], a: &[f64]) {
    specialise!(operation: Unary { Negate Not Abs Signum Truncate Sqrt Exp Log Sin Cos } => {
        for (out, &a) in out.iter_mut().zip(a) {
            *out = operation.apply(a);
        }
    });
}

#[inline(always)]
fn binary(operation: Binary, out: &mut [f64], a: &[f64], b: &[f64]) {
    specialise!(operation: Binary { Add Subtract Multiply Weighted Divide Max Min Less LessOrEqual Equal And Or } => {
        for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
            *out = operation.apply(a, b);
        }
    });
}

/// A copy of what the roots need, without aliases and with small powers as products.
fn strengthened(graph: &Graph, roots: &[Id]) -> (Graph, Vec<Id>) {
    graph.rewritten(roots, |copy, node| match node {
        Node::Unknown => Some(copy.constant(f64::NAN)),
        Node::Binary(Binary::Power, a, b) => Some(power(copy, a, b)),
        Node::Binary(operation @ (Binary::Add | Binary::Multiply), a, b) => {
            Some(copy.binary(operation, a.min(b), a.max(b)))
        }
        _ => None,
    })
}

/// A power whose exponent is a small multiple of one half, as products and a square root.
fn power(graph: &mut Graph, base: Id, exponent: Id) -> Id {
    let Some(value) =
        graph.value(exponent).filter(|value| (2.0 * value).fract() == 0.0 && value.abs() <= LARGEST_PRODUCT)
    else {
        return graph.binary(Binary::Power, base, exponent);
    };
    let one = graph.constant(1.0);
    let mut product = if value.fract() == 0.0 { one } else { graph.unary(Unary::Sqrt, base) };
    let (mut square, mut bits) = (base, value.abs() as u32);
    while bits > 0 {
        if bits % 2 == 1 {
            product = graph.binary(Binary::Multiply, product, square);
        }
        (square, bits) = (graph.binary(Binary::Multiply, square, square), bits / 2);
    }
    if value < 0.0 { graph.binary(Binary::Divide, one, product) } else { product }
}
