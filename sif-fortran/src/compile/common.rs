//! Places the members of `COMMON` blocks.
//!
//! Routines may cut a block up differently, and a compiler matches their members by byte offset.
//! All our cells have one width, so each type of value in a block gets a run of cells of its own.
//! Only members of different types that overlap, and are both used, would then behave differently.

use foldhash::HashMap;
use sif_syntax::fortran::Type;

use super::emit::reserve;
use crate::checked::{Checked, refuse};
use crate::machine::program::{Cell, Program, Storage};
use crate::resolve::declare::{Block, Declared};
use crate::resolve::formula::SymbolId;
use crate::rules;

/// A type, with its width in bytes. Logicals count as integers.
type Format = (Type, u32);

/// A member that its routine uses, and the bytes that it takes.
struct Member<'d> {
    symbol: SymbolId,
    name: &'d str,
    format: Format,
    start: f64,
    end: f64,
}

/// The members of one format in one block.
#[derive(Default)]
struct Run<'d> {
    /// Sorted by their first byte.
    members: Vec<Member<'d>>,
    /// By member, the one up to it that ends last.
    furthest: Vec<usize>,
    first_cell: Option<Cell>,
}

pub(crate) struct Commons<'d> {
    blocks: HashMap<&'d str, Vec<(Format, Run<'d>)>>,
}

fn members<'d>(declared: &'d Declared, block: &'d Block) -> impl Iterator<Item = Member<'d>> {
    let mut end = 0.0;
    let all = block.members.iter().map(move |&symbol| {
        let (own, width) = (&declared.scope[symbol], declared.width(symbol));
        // gfortran aligns each member to its width.
        let alignment = if own.kind == Type::Character { 1.0 } else { f64::from(width) };
        let start = f64::ceil(end / alignment) * alignment;
        end = start + f64::from(width) * own.size().unwrap_or(f64::INFINITY);
        let format = (if own.kind == Type::Logical { Type::Integer } else { own.kind }, width);
        Member { symbol, name: &own.name, format, start, end }
    });
    all.filter(|member| declared.used.contains(&member.symbol))
}

impl<'d> Run<'d> {
    fn sort(&mut self) {
        self.members.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut best = 0;
        for (index, member) in self.members.iter().enumerate() {
            best = if member.end > self.members[best].end { index } else { best };
            self.furthest.push(best);
        }
    }

    /// Of the members that start before a byte, the one that ends last.
    fn furthest_before(&self, byte: f64) -> Option<&Member<'d>> {
        let count = self.members.partition_point(|member| member.start < byte);
        Some(&self.members[self.furthest[count.checked_sub(1)?]])
    }
}

impl<'d> Commons<'d> {
    pub(crate) fn new(routines: impl Iterator<Item = &'d Declared>) -> Self {
        let mut blocks = HashMap::<_, Vec<(Format, Run)>>::default();
        for (declared, block) in routines.flat_map(|own| own.blocks.iter().map(move |block| (own, block))) {
            let runs = blocks.entry(block.name.as_str()).or_default();
            for member in members(declared, block) {
                let index = runs.iter().position(|run| run.0 == member.format).unwrap_or(runs.len());
                if index == runs.len() {
                    runs.push((member.format, Run::default()));
                }
                runs[index].1.members.push(member);
            }
        }
        blocks.values_mut().flatten().for_each(|(_, run)| run.sort());
        Self { blocks }
    }

    /// Gives a routine's members their storage, by symbol. Those that it never uses get no cells.
    pub(crate) fn place(
        &mut self,
        declared: &Declared,
        storage: &mut [Option<Storage>],
        program: &mut Program,
        cell_limit: usize,
    ) -> Checked<()> {
        for block in &declared.blocks {
            block.members.iter().for_each(|&member| storage[member] = Some(Storage::Cells(0, 0)));
            let Some(runs) = self.blocks.get_mut(block.name.as_str()) else { continue };
            for Member { symbol, name, format, start, end } in members(declared, block) {
                let span = declared.scope[symbol].span;
                let mut others = runs.iter().filter(|run| run.0 != format);
                if let Some(other) =
                    others.find_map(|run| run.1.furthest_before(end).filter(|other| other.end > start))
                {
                    let message = format!(
                        "`{name}` ({}) shares its place in COMMON /{}/ with `{}` ({}) of another routine, and other types in one place are not supported",
                        describe(format),
                        block.name,
                        other.name,
                        describe(other.format)
                    );
                    return refuse(&rules::UNSUPPORTED, span, message);
                }
                let Some((_, run)) = runs.iter_mut().find(|run| run.0 == format) else { continue };
                let origin = run.members[0].start;
                let cell = |byte: f64| ((byte - origin) / f64::from(format.1)).floor();
                let first = match run.first_cell {
                    Some(first) => first,
                    None => {
                        let size = cell(run.members[run.furthest[run.members.len() - 1]].end);
                        *run.first_cell.insert(reserve(
                            program,
                            size,
                            cell_limit,
                            &format!("/{}/", block.name),
                            span,
                        )?)
                    }
                };
                storage[symbol] =
                    Some(Storage::Cells(first + cell(start) as Cell, first + cell(end) as Cell));
            }
        }
        Ok(())
    }
}

fn describe((kind, width): Format) -> String {
    match (kind, width) {
        (Type::Real, 4) => "REAL".to_owned(),
        (Type::Real, 8) => "DOUBLE PRECISION".to_owned(),
        (Type::Real, _) => format!("REAL*{width}"),
        (Type::Integer | Type::Logical, 4) => "INTEGER or LOGICAL".to_owned(),
        (Type::Integer | Type::Logical, _) => format!("INTEGER*{width}"),
        (Type::Character, _) => "CHARACTER".to_owned(),
    }
}
