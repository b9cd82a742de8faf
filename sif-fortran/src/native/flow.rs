//! Data flow in one routine or stage: where the interpreter can take over, and which cells it then needs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::machine::program::{Access, Cell, Instruction, Program, Scalar, Storage};

/// Limits on the work of compiling, and on the size of a stack frame.
const MOST_REGISTERS: usize = 2048;
const MOST_LIVE: usize = 1 << 20;

/// What is compiled in one piece: a routine, or else a stage of a type's cards.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) start: usize,
    pub(super) routine: Option<usize>,
}

/// What the cells that instructions name stand for.
pub(super) struct Meanings {
    scalars: HashMap<Cell, Scalar>,
    pub(super) constants: HashMap<Cell, f64>,
}

impl Meanings {
    pub(super) fn new(program: &Program) -> Self {
        let scalars: HashMap<_, _> = program.scalars.iter().copied().collect();
        let named: HashSet<_> = program.code.iter().flat_map(|&code| reads(program, code)).collect();
        let constants =
            program.data.iter().filter(|run| named.contains(&run.0) && !scalars.contains_key(&run.0));
        Self { constants: constants.map(|&(cell, _, value)| (cell, value)).collect(), scalars }
    }

    pub(super) fn is_common(&self, cell: Cell) -> bool {
        self.scalars.get(&cell) == Some(&Scalar::Common)
    }

    /// Whether it can change, and only by the instructions that name it.
    fn is_private(&self, cell: Cell) -> bool {
        !self.constants.contains_key(&cell) && !self.is_common(cell)
    }
}

/// Instructions of which only the last changes what the others have read.
///
/// So when a check fails among them, the interpreter can run them again from the first.
#[derive(Default)]
pub(super) struct Segment {
    pub(super) code: Range<usize>,
    pub(super) successors: Vec<usize>,
    pub(super) is_target: bool,
    pub(super) is_loop_head: bool,
    pub(super) is_reached: bool,
    /// The private cells whose values at its start are read.
    pub(super) live: BTreeSet<Cell>,
}

pub(super) struct Flow {
    pub(super) segments: Vec<Segment>,
    /// The cells that outlive a segment, and whether each is held as an integer.
    pub(super) registers: BTreeMap<Cell, bool>,
    /// The cells that other code or a later call reads, and that are always written to memory.
    exposed: HashSet<Cell>,
    /// The indices and trip counts that are written to memory only when the interpreter takes over.
    pub(super) deferred: HashSet<Cell>,
}

impl Flow {
    /// `None` if the code is too intricate.
    pub(super) fn new(program: &Program, meanings: &Meanings, unit: Unit) -> Option<Self> {
        let extent = extent(program, unit.start);
        let mut segments = segments(program, meanings, extent.clone())?;
        find_live(program, meanings, &mut segments)?;

        let code = &program.code[extent];
        let mut exposed: HashSet<Cell> = segments[0].live.iter().copied().collect();
        let calls = code.iter().filter(|code| matches!(code, Instruction::Call(..)));
        exposed.extend(calls.flat_map(|&call| writes(program, call)));
        if let Some(routine) = unit.routine {
            exposed.extend(program.entries[routine].result);
        } else {
            // Later cards read the temporaries, and the evaluator reads what no instruction does.
            let read: HashSet<_> = code.iter().flat_map(|&code| reads(program, code)).collect();
            let written = code.iter().flat_map(|&code| writes(program, code));
            exposed
                .extend(written.filter(|cell| meanings.scalars.contains_key(cell) || !read.contains(cell)));
        }

        let is_named_integer = |cell| meanings.scalars.get(&cell) == Some(&Scalar::Integer);
        let (mut integers, mut deferred) = (HashSet::default(), HashSet::default());
        for &instruction in code {
            let axes = accesses(program, instruction).iter().flat_map(|access| &access.axes);
            integers.extend(axes.flat_map(|axis| [axis.lower, axis.upper]));
            if let Instruction::Repeat { index, step, trips, .. } = instruction {
                integers.extend([trips].into_iter().chain(is_named_integer(index).then_some(step)));
                deferred.extend([index, trips].into_iter().filter(|cell| !exposed.contains(cell)));
            }
        }
        let live = segments.iter().flat_map(|segment| &segment.live);
        let registers: BTreeMap<_, _> =
            live.map(|&cell| (cell, is_named_integer(cell) || integers.contains(&cell))).collect();
        (registers.len() <= MOST_REGISTERS).then_some(Self { segments, registers, exposed, deferred })
    }

    pub(super) fn segment_at(&self, instruction: u32) -> usize {
        self.segments.partition_point(|segment| segment.code.start < instruction as usize)
    }

    pub(super) fn outlives(&self, segment: usize, cell: Cell) -> bool {
        self.segments[segment].successors.iter().any(|&next| self.segments[next].live.contains(&cell))
    }

    /// Whether a private cell that a segment writes must be written to memory there and then.
    pub(super) fn is_stored(&self, segment: usize, cell: Cell) -> bool {
        self.exposed.contains(&cell) || (!self.deferred.contains(&cell) && self.outlives(segment, cell))
    }
}

/// The instructions that can run from `start` on, calls aside.
pub(super) fn extent(program: &Program, start: usize) -> Range<usize> {
    let mut furthest = start;
    let is_last = |&at: &usize| {
        furthest = furthest.max(target(program.code[at]).unwrap_or(0));
        at >= furthest && !falls_through(program.code[at])
    };
    start..(start..program.code.len()).find(is_last).map_or(program.code.len(), |last| last + 1)
}

pub(super) fn target(instruction: Instruction) -> Option<usize> {
    use Instruction::{Branch, Jump, JumpUnless, Repeat};
    let (Jump(to) | JumpUnless(_, to) | Branch(.., to) | Repeat { body: to, .. }) = instruction else {
        return None;
    };
    Some(to as usize)
}

pub(super) fn falls_through(instruction: Instruction) -> bool {
    !matches!(instruction, Instruction::Jump(_) | Instruction::Return | Instruction::Stop)
}

/// The element or the dummy argument that an instruction loads or stores.
pub(super) fn place(program: &Program, instruction: Instruction) -> Option<&Access> {
    use Instruction::*;
    let access = match instruction {
        LoadArgument(.., access) | Load(_, access) | Store(access, _) => access,
        LoadVector(_, shortcut)
        | LoadMatrix(_, shortcut)
        | StoreVector(shortcut, _)
        | StoreMatrix(shortcut, _) => program.shortcuts[shortcut as usize].access,
        _ => return None,
    };
    Some(&program.accesses[access as usize])
}

fn accesses(program: &Program, instruction: Instruction) -> &[Access] {
    match instruction {
        Instruction::Call(_, site) => &program.calls[site as usize].arguments,
        _ => place(program, instruction).map_or(&[], std::slice::from_ref),
    }
}

fn reads(program: &Program, instruction: Instruction) -> Vec<Cell> {
    use Instruction::*;
    let mut cells = match instruction {
        Copy(_, a)
        | Unary(_, _, a)
        | JumpUnless(a, _)
        | Store(_, a)
        | StoreVector(_, a)
        | StoreMatrix(_, a) => vec![a],
        Add(_, a, b) | Subtract(_, a, b) | Multiply(_, a, b) | Divide(_, a, b) | AddIntegers(_, a, b) => {
            vec![a, b]
        }
        Binary(_, _, a, b) | Integer(_, _, a, b) | Branch(_, a, b, _) => vec![a, b],
        Select(_, a, b, c) | Repeat { index: a, step: b, trips: c, .. } => vec![a, b, c],
        LoadArgument(..) | Load(..) | LoadVector(..) | LoadMatrix(..) | Jump(_) | Call(..) | Return
        | Stop => Vec::new(),
    };
    let axes = accesses(program, instruction).iter().flat_map(|access| &access.axes);
    cells.extend(axes.flat_map(|axis| [axis.subscript, axis.lower, axis.upper]));
    cells
}

/// The cells that an instruction names and writes. A call may write each scalar that it passes.
pub(super) fn writes(program: &Program, instruction: Instruction) -> Vec<Cell> {
    use Instruction::*;
    match instruction {
        Copy(to, _) | Unary(_, to, _) | Binary(_, to, ..) | Integer(_, to, ..) | Select(to, ..) => vec![to],
        Add(to, ..) | Subtract(to, ..) | Multiply(to, ..) | Divide(to, ..) | AddIntegers(to, ..) => vec![to],
        LoadArgument(to, ..) | Load(to, _) | LoadVector(to, _) | LoadMatrix(to, _) => vec![to],
        Repeat { index, trips, .. } => vec![index, trips],
        Call(to, _) => {
            let scalars = accesses(program, instruction).iter().filter_map(|access| match access.storage {
                Storage::Cells(first, end) if end == first + 1 => Some(first),
                Storage::Cells(..) | Storage::Routine(_) | Storage::Argument(_) => None,
            });
            scalars.chain([to]).collect()
        }
        Store(..) | StoreVector(..) | StoreMatrix(..) | Jump(_) | JumpUnless(..) | Branch(..) | Return
        | Stop => Vec::new(),
    }
}

/// `None` if the code can leave its extent, which only that of a routine with errors does.
fn segments(program: &Program, meanings: &Meanings, extent: Range<usize>) -> Option<Vec<Segment>> {
    use Instruction::{Call, Store, StoreMatrix, StoreVector};
    let targets: HashSet<usize> =
        program.code[extent.clone()].iter().filter_map(|&code| target(code)).collect();
    let (mut segments, mut first, mut read) = (Vec::new(), extent.start, HashSet::default());
    for at in extent.clone() {
        let instruction = program.code[at];
        read.extend(reads(program, instruction));
        let is_final = |cell: &Cell| read.contains(cell) || meanings.is_common(*cell);
        if matches!(instruction, Call(..) | Store(..) | StoreVector(..) | StoreMatrix(..))
            || target(instruction).is_some()
            || !falls_through(instruction)
            || targets.contains(&(at + 1))
            || writes(program, instruction).iter().any(is_final)
        {
            segments.push(Segment {
                code: first..at + 1,
                is_target: targets.contains(&first),
                ..Segment::default()
            });
            first = at + 1;
            read.clear();
        }
    }
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut segments.get_mut(index)?.is_reached, true) {
            continue;
        }
        let end = segments[index].code.end;
        let last = program.code[end - 1];
        for next in falls_through(last).then_some(end).into_iter().chain(target(last)) {
            let next = segments.binary_search_by_key(&next, |segment| segment.code.start).ok()?;
            segments[next].is_loop_head |= next <= index;
            segments[index].successors.push(next);
            pending.push(next);
        }
    }
    Some(segments)
}

/// Follows each read back to the writes that reach it.
fn find_live(program: &Program, meanings: &Meanings, segments: &mut [Segment]) -> Option<()> {
    let (mut predecessors, mut pending) = (vec![Vec::new(); segments.len()], Vec::new());
    let mut written = vec![HashSet::default(); segments.len()];
    for (index, segment) in segments.iter().enumerate().filter(|(_, segment)| segment.is_reached) {
        segment.successors.iter().for_each(|&next| predecessors[next].push(index));
        for &instruction in &program.code[segment.code.clone()] {
            let is_open = |cell: &Cell| meanings.is_private(*cell) && !written[index].contains(cell);
            pending.extend(reads(program, instruction).into_iter().filter(is_open).map(|cell| (index, cell)));
            written[index].extend(writes(program, instruction));
        }
    }
    let mut left = MOST_LIVE;
    while let Some((index, cell)) = pending.pop() {
        if segments[index].live.insert(cell) {
            left = left.checked_sub(1)?;
            let earlier = predecessors[index].iter().filter(|&&earlier| !written[earlier].contains(&cell));
            pending.extend(earlier.map(|&earlier| (earlier, cell)));
        }
    }
    Some(())
}
