//! CSV files that are given as data. Their headers name the parameters, and the other columns hold subscripts.

use foldhash::HashSet;
use indexmap::IndexMap;
use sif_syntax::nearest;

use super::joined::Sources;
use super::numerals::Data;
use super::sheet::{Cell, Sheet, is_named};
use crate::graph::{Id, Op};
use crate::model::{Entity, Kind, Program};
use crate::rules::{self, Outcome, fail};

/// Columns that hold members of a set that has no data of its own.
struct Feed {
    set: usize,
    /// Whether the rows are indexed by this set alone, and so are likely to list all of it.
    is_whole: bool,
    file: usize,
    rows: Vec<Vec<(String, Cell)>>,
}

struct Reader<'r> {
    program: &'r Program,
    /// The names that get data further on.
    later_data: &'r HashSet<String>,
    feeds: Vec<Feed>,
}

/// Appends the files as data for what `program` declares.
pub(super) fn insert(
    sources: &mut Sources,
    files: &[usize],
    program: &Program,
    later_data: &HashSet<String>,
) {
    let mut reader = Reader { program, later_data, feeds: Vec::new() };
    for &file in files {
        sources.announce(file);
        sources.write_data(file, |sources| reader.file(sources, file));
    }
    let mut by_set = IndexMap::<usize, Vec<&Feed>>::new();
    reader.feeds.iter().for_each(|feed| by_set.entry(feed.set).or_default().push(feed));
    for (set, mut feeds) in by_set {
        let (has_whole, mut seen) = (feeds.iter().any(|feed| feed.is_whole), HashSet::default());
        feeds.retain(|feed| feed.is_whole || !has_whole);
        sources.write_data(feeds[0].file, |sources| {
            sources.write(
                feeds[0].file,
                Default::default(),
                &format!("set {} :=", program.entities[set].name),
            );
            for (file, row) in feeds.iter().flat_map(|feed| feed.rows.iter().map(|row| (feed.file, row))) {
                if seen.insert(row.iter().map(|part| &part.0).collect::<Vec<_>>()) {
                    sources.write(file, row[0].1.span, "\n");
                    row.iter().for_each(|(text, cell)| sources.write_cell(file, cell, &format!("{text} ")));
                }
            }
            sources.write(feeds[0].file, Default::default(), ";\n");
            Ok(())
        });
    }
}

impl<'r> Reader<'r> {
    /// The entity of a kind that a header names, spelt exactly so if there is one.
    fn named(&self, header: &str, is_kind: fn(Kind) -> bool) -> Option<(usize, &'r Entity)> {
        let all = || self.program.entities.iter().enumerate().filter(|it| is_kind(it.1.kind));
        all().find(|it| it.1.name == header).or_else(|| all().find(|it| is_named(header, &it.1.name)))
    }

    fn file(&mut self, sources: &mut Sources, file: usize) -> Outcome<()> {
        let takes_data = |entity: &&Entity| matches!(entity.kind, Kind::Param | Kind::Set(_));
        let names: Vec<_> =
            self.program.entities.iter().filter(takes_data).map(|entity| &*entity.name).collect();
        let sheet = Sheet::read(&sources.files[file].text, &names)?;
        let parameter = |(column, cell): (usize, &Cell)| {
            Some((self.named(&cell.text, |kind| kind == Kind::Param)?.1, column))
        };
        let mut parameters: Vec<_> = sheet.header.iter().enumerate().filter_map(parameter).collect();
        // A column `t` beside `demand{1..T}` is a subscript, and not `T`.
        let most = parameters.iter().map(|it| it.0.indices.len()).max().unwrap_or(0);
        parameters.retain(|it| it.0.indices.len() == most);
        let has_cells = |column: &usize| {
            !sheet.header[*column].text.is_empty()
                || sheet.rows.iter().any(|row| !row[*column].text.is_empty())
        };
        let others: Vec<_> = (0..sheet.header.len())
            .filter(has_cells)
            .filter(|column| parameters.iter().all(|it| it.1 != *column))
            .collect();
        let (mut by_keys, mut used) = (IndexMap::<Vec<usize>, Vec<_>>::new(), Vec::new());
        for &(entity, column) in &parameters {
            let keys = self.keys(entity, &sheet, &others, column)?;
            if !by_keys.contains_key(&keys)
                || !parameters.iter().any(|it| it.1 < column && it.0.domain_uses == entity.domain_uses)
            {
                self.feed_levels(entity.generator, &entity.indices, (file, &sheet), &keys, true)?;
            }
            used.extend(keys.iter().copied());
            by_keys.entry(keys).or_default().push((&*entity.name, column));
        }
        if parameters.is_empty() {
            used = self.sets_alone(file, &sheet, &others, &names)?;
        }
        for cell in others.iter().filter(|column| !used.contains(column)).map(|&column| &sheet.header[column])
        {
            let mut finding = cell.finding(
                &rules::PASSED_OVER,
                &format!("`{}` is passed over: no parameter with these subscripts has that name", cell.text),
            );
            finding.help =
                nearest(&cell.text, names.iter().copied()).map(|close| format!("did you mean `{close}`?"));
            sources.report(file, finding);
        }
        by_keys.into_iter().try_for_each(|(keys, parameters)| {
            let keys = keys.into_iter().map(Some).collect();
            Data { file, sheet: &sheet, set: None, keys, parameters, heeds_quotes: false }.write(sources)
        })
    }

    /// The columns of a parameter's subscripts: those named after an index or its set, and the rest from the left.
    fn keys(&self, entity: &Entity, sheet: &Sheet, others: &[usize], own: usize) -> Outcome<Vec<usize>> {
        let (count, mut free) = (entity.indices.len(), others.to_vec());
        if others.len() < count {
            let message = format!(
                "`{}` takes {count} subscripts, and {} other columns could hold them",
                entity.name,
                others.len()
            );
            return Err(Box::new(
                sheet.header[own].finding(&rules::FILE, &message).with_help("write one row for each value"),
            ));
        }
        let (graph, levels) = (&self.program.graph, self.program.graph.levels(entity.generator));
        let mut keys = vec![None; count];
        for by_set in [false, true] {
            for (key, &index) in keys.iter_mut().zip(&entity.indices).filter(|it| it.0.is_none()) {
                let name = match (by_set, graph[index].op) {
                    (false, Op::Index(number)) => Some(&self.program.index_names[number]),
                    _ => levels.iter().find(|level| level.1 == [index]).and_then(|level| {
                        match graph[level.0].op {
                            Op::Set(set) => Some(&self.program.entities[set].name),
                            _ => None,
                        }
                    }),
                };
                let is_own = |column: &usize| {
                    name.is_some_and(|name| !name.is_empty() && is_named(&sheet.header[*column].text, name))
                };
                *key = free.iter().position(is_own).map(|at| free.remove(at));
            }
        }
        Ok(keys.into_iter().map(|key| key.unwrap_or_else(|| free.remove(0))).collect())
    }

    /// A file without parameters lists the members of sets. Gives the columns that are used.
    fn sets_alone(
        &mut self,
        file: usize,
        sheet: &Sheet,
        columns: &[usize],
        names: &[&str],
    ) -> Outcome<Vec<usize>> {
        let mut used = Vec::new();
        for &column in columns {
            if let Some((set, _)) = self.named(&sheet.header[column].text, |kind| kind == Kind::Set(1)) {
                let cells = sheet.rows.iter().map(|row| &row[column]).filter(|cell| !cell.text.is_empty());
                let rows =
                    cells.map(|cell| Ok(vec![(sheet.key(cell)?, cell.clone())])).collect::<Outcome<_>>()?;
                self.feeds.push(Feed { set, is_whole: true, file, rows });
                used.push(column);
            }
        }
        if used.is_empty() || used.len() < columns.len() {
            let close =
                columns.iter().find_map(|&column| nearest(&sheet.header[column].text, names.iter().copied()));
            let help = close.map_or_else(String::new, |close| format!("; did you mean `{close}`?"));
            let message =
                format!("no header in row {} names a parameter of the model{help}", sheet.header[0].place.0);
            return fail(&rules::FILE, sheet.header_span(), message);
        }
        Ok(used)
    }

    fn feed_levels(
        &mut self,
        generator: Id,
        indices: &[Id],
        from: (usize, &Sheet),
        columns: &[usize],
        is_whole: bool,
    ) -> Outcome<()> {
        let levels = self.program.graph.levels(generator);
        for (set, own) in &levels {
            let column = |index: &Id| columns.get(indices.iter().position(|it| it == index)?).copied();
            if let Some(own) = own.iter().map(column).collect::<Option<Vec<_>>>() {
                self.feed(*set, from, &own, is_whole && levels.len() == 1)?;
            }
        }
        Ok(())
    }

    /// Notes that some columns hold members of a set, and so of the sets that it lies within.
    fn feed(
        &mut self,
        set: Id,
        (file, sheet): (usize, &Sheet),
        columns: &[usize],
        is_whole: bool,
    ) -> Outcome<()> {
        let (program, node) = (self.program, &self.program.graph[set]);
        match (node.op, &*node.operands) {
            (Op::Set(at), []) => {
                let entity = &program.entities[at];
                let has_data = entity.definition.or(entity.default).is_some()
                    || self.later_data.contains(&entity.name)
                    || program.commands.iter().any(|command| command.changes(at));
                if !has_data {
                    let row = |row: &Vec<Cell>| {
                        columns.iter().map(|&it| Ok((sheet.key(&row[it])?, row[it].clone()))).collect()
                    };
                    self.feeds.push(Feed {
                        set: at,
                        is_whole,
                        file,
                        rows: sheet.rows.iter().map(row).collect::<Outcome<_>>()?,
                    });
                }
                let mut supersets =
                    entity.restrictions.iter().filter(|it| !program.uses([it.0]).contains(&at));
                supersets.try_for_each(|&(superset, _)| self.feed(superset, (file, sheet), columns, false))
            }
            (Op::Cross, &[a, b]) => {
                let (first, second) = columns.split_at(program.dimension(a).unwrap_or(1).min(columns.len()));
                self.feed(a, (file, sheet), first, false)
                    .and_then(|()| self.feed(b, (file, sheet), second, false))
            }
            (Op::Collect, &[generator]) => {
                self.feed_levels(generator, &program.graph.yielded(generator), (file, sheet), columns, false)
            }
            _ => Ok(()),
        }
    }
}
