//! The fields of the card under the cursor: signature help, and the field for a status bar.

use sif_syntax::{CardSpec, Field, LineKind, PartKind, Tree};

use super::typing::Typing;
use crate::extension::FieldInfo;
use crate::lsp::{Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};
use crate::words;

pub(crate) fn signature_help(tree: &Tree, cursor: u32) -> Option<SignatureHelp> {
    let typing = Typing::at(tree, cursor)?;
    let spec = typing.spec.or_else(|| tree.card_at(cursor)?.spec())?;
    let field =
        typing.current().map(|(field, _)| field).or_else(|| field_of(spec.layout(), typing.column(cursor)));
    // An index beyond the last parameter marks none of them.
    let active = spec.used_fields().take_while(|(used, _)| Some(*used) != field).count();
    Some(SignatureHelp {
        signatures: vec![signature(spec)],
        active_signature: Some(0),
        active_parameter: Some(active as u32),
    })
}

fn signature(spec: &CardSpec) -> SignatureInformation {
    let mut label = spec.code.to_owned();
    let mut parameters = Vec::new();
    for (field, holds) in spec.used_fields() {
        if !label.is_empty() {
            label.push_str("  ");
        }
        let start = label.len() as u32;
        label.push_str(&words::placeholder(holds));
        parameters.push(ParameterInformation {
            label: ParameterLabel::LabelOffsets([start, label.len() as u32]),
            documentation: Some(Documentation::String(words::field_help(field, holds))),
        });
    }
    SignatureInformation {
        label,
        documentation: Some(Documentation::String(words::card_help(spec))),
        parameters: Some(parameters),
        active_parameter: None,
    }
}

/// The field that the cursor is in by its column alone, as the decoder will see it.
pub(crate) fn field_info(tree: &Tree, cursor: u32) -> Option<FieldInfo> {
    let typing = Typing::at(tree, cursor)?;
    let part =
        typing.context.filter(|_| tree.lines()[tree.line_of(cursor)].kind != LineKind::Indicator)?.part;
    let spec = tree.card_at(cursor).and_then(|card| card.spec());
    let usual: &[Field] = if part == PartKind::Data { &Field::OF_DATA } else { &Field::OF_EXPRESSION };
    let field = field_of(spec.map_or(usual, CardSpec::layout), typing.column(cursor)).unwrap_or(Field::F1);
    let label = match (spec, field) {
        (Some(spec), _) => spec.field(field).label,
        (None, Field::F1) => "code",
        (None, Field::F4 | Field::F6) => "number",
        (None, Field::F7) => "expression",
        (None, _) => "name",
    };
    Some(FieldInfo {
        number: field.number(),
        label,
        first: field.columns().start + 1,
        last: field.columns().end,
    })
}

/// The last field that starts at or before a column.
pub(crate) fn field_of(layout: &[Field], column: usize) -> Option<Field> {
    layout.iter().copied().rfind(|field| field.columns().start <= column)
}
