//! Renaming on cards, which keeps every field in its columns and the problem as it is.

use sif_check::apply_edits;
use sif_model::{Names, Occurrence, Scope, Symbol, SymbolId, decode};
use sif_syntax::{CardKind, Edit, Field, Namespace, PartKind, Span, TemporaryKind, Tree};

use crate::document::Snapshot;
use crate::features::navigation::field_of;

/// The longest name that survives in the Fortran that SIFDecode writes.
const FORTRAN_NAME: usize = 6;

pub(super) fn rename_symbol(snapshot: &Snapshot, id: SymbolId, name: &str) -> Result<Vec<Edit>, String> {
    let (tree, names) = (snapshot.tree(), snapshot.names());
    let symbol = names.symbol(id);
    check_renamable(snapshot, id)?;
    check_spelling(name)?;
    if fortran_part(symbol).is_some() {
        check_fortran_spelling(name)?;
    }
    if let Some((_, rival)) =
        names.symbols().find(|&(other, rival)| other != id && collides(symbol, name, rival))
    {
        let place = rival.definition.map(|span| format!(", on line {}", tree.line_of(span.start) + 1));
        return Err(format!(
            "The {} `{}` exists already{}.",
            rival.namespace.noun(),
            rival.name,
            place.unwrap_or_default()
        ));
    }
    let occurrences: Vec<_> = names.occurrences_of(id).collect();
    let fields = occurrences.chunk_by(|a, b| a.card == b.card && field_in(tree, a) == field_in(tree, b));
    let mut edits =
        fields.map(|in_field| rewrite_field(tree, in_field, name)).collect::<Result<Vec<_>, String>>()?;
    edits.extend(rewrite_offers(tree, symbol, name));
    check_same_problem(snapshot, &edits, name)?;
    Ok(edits)
}

fn field_in(tree: &Tree, occurrence: &Occurrence) -> Option<Field> {
    field_of(tree, occurrence).map(|(_, field)| field)
}

pub(super) fn check_renamable(snapshot: &Snapshot, id: SymbolId) -> Result<(), String> {
    let name = snapshot.names().symbol(id).name;
    snapshot.names().occurrences_of(id).try_for_each(|occurrence| {
        match snapshot.tree().card(occurrence.card).kind() {
            Some(CardKind::Temporary(TemporaryKind::Intrinsic)) => {
                Err(format!("`{name}` is an intrinsic function."))
            }
            Some(CardKind::Temporary(TemporaryKind::External)) => {
                Err(format!("`{name}` is a Fortran function; rename it there and here by hand."))
            }
            _ => Ok(()),
        }
    })
}

pub(super) fn check_spelling(name: &str) -> Result<(), String> {
    if name.is_empty() || name.starts_with(['\'', '$']) || !name.chars().all(|c| c.is_ascii_graphic()) {
        Err(format!("`{name}` is no good name: use ASCII without blanks, and start with neither ' nor $."))
    } else if name.len() > Field::F2.width() {
        Err(format!("`{name}` does not fit: a name has at most {} characters.", Field::F2.width()))
    } else {
        Ok(())
    }
}

fn check_fortran_spelling(name: &str) -> Result<(), String> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric())
    {
        Err(format!("`{name}` cannot stand in an expression: use a letter, and then letters and digits."))
    } else if name.len() > FORTRAN_NAME {
        Err(format!("`{name}` does not fit: a name in an expression has at most {FORTRAN_NAME} characters."))
    } else {
        Ok(())
    }
}

/// The part in whose expressions a symbol can stand.
fn fortran_part(symbol: &Symbol) -> Option<PartKind> {
    match (symbol.scope, symbol.namespace) {
        (Scope::Part(part), _) => Some(part),
        (Scope::Type(_), Namespace::GroupVariable | Namespace::GroupParameter) => Some(PartKind::Groups),
        (Scope::Type(_), _) => Some(PartKind::Elements),
        _ => None,
    }
}

fn collides(symbol: &Symbol, name: &str, rival: &Symbol) -> bool {
    if fortran_part(symbol).is_none() {
        return rival.name == name && (rival.namespace, rival.scope) == (symbol.namespace, symbol.scope);
    }
    let is_temporary = |symbol: &Symbol| symbol.namespace == Namespace::Temporary;
    let meet = rival.scope == symbol.scope || is_temporary(symbol) || is_temporary(rival);
    meet && fortran_part(rival) == fortran_part(symbol) && rival.name.as_str().eq_ignore_ascii_case(name)
}

fn rewrite_field(tree: &Tree, occurrences: &[&Occurrence], name: &str) -> Result<Edit, String> {
    let line = tree.card(occurrences[0].card).line() + 1;
    let (card, field) = field_of(tree, occurrences[0]).ok_or_else(|| format!("Mend line {line} first."))?;
    let within = |span: Span| Span {
        start: span.start - card.span(field).start,
        end: span.end - card.span(field).start,
    };
    let edits: Vec<_> =
        occurrences.iter().map(|occurrence| Edit::new(within(occurrence.span), name)).collect();
    let text = apply_edits(card.text(field), &edits);
    card.replace(field, &text).ok_or_else(|| {
        format!("`{}` on line {line} does not fit in the {} columns of {field}.", text.trim(), field.width())
    })
}

/// The `$-PARAMETER` cards that are commented out must stay ready for use.
fn rewrite_offers(tree: &Tree, symbol: &Symbol, name: &str) -> Vec<Edit> {
    let namespace = |is_integer| if is_integer { Namespace::Integer } else { Namespace::Real };
    let settings = tree.settings().into_iter().filter(|offer| offer.card.is_none());
    let offers =
        settings.filter(|offer| symbol.name == offer.name && namespace(offer.is_integer) == symbol.namespace);
    let rewrite = |line: Span| {
        let columns = Field::F2.columns();
        let span = Span {
            start: tree.offset_of_column(line, columns.start),
            end: tree.offset_of_column(line, columns.end),
        };
        Edit::new(span, format!("{name:0$}", columns.len()))
    };
    offers.map(|offer| rewrite(tree.lines()[offer.line].span)).collect()
}

/// Catches what shows only in the result: `Y` renamed to an entry of `X(I)`, or an expansion too long.
fn check_same_problem(snapshot: &Snapshot, edits: &[Edit], name: &str) -> Result<(), String> {
    let old = snapshot.tree();
    let new = old.reparse(apply_edits(old.text(), edits));
    let symbols =
        |names: &Names| names.occurrences().iter().map(|occurrence| occurrence.symbol).collect::<Vec<_>>();
    if symbols(snapshot.names()) != symbols(&Names::read(&new)) {
        return Err(format!(
            "`{name}` would be taken for another name in this file, or for an entry of an array."
        ));
    }
    let errors = |tree: &Tree| {
        let decoded = decode(tree, &snapshot.decode_options()).map_err(|error| error.to_string())?;
        let errors = decoded.findings.into_iter().filter(|finding| finding.is_error());
        Ok::<_, String>(
            errors.map(|error| (tree.line_of(error.span.start), error.message)).collect::<Vec<_>>(),
        )
    };
    let after = errors(&new)?;
    let before = if after.is_empty() { Vec::new() } else { errors(old)? };
    match after.iter().find(|(line, _)| before.iter().all(|(known, _)| known != line)) {
        Some((line, message)) => Err(format!("`{name}` would break line {}: {message}.", line + 1)),
        None => Ok(()),
    }
}
