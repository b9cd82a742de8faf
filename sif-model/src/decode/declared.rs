//! The declarations of types, without their functions.

use sif_syntax::{CardKind, Field, Finding, Tree};

use crate::{ElementType, GroupType, Limits, Name};

pub(super) struct Types {
    pub(super) elements: Vec<ElementType>,
    pub(super) groups: Vec<GroupType>,
    pub(super) findings: Vec<Finding>,
}

pub(super) fn read(tree: &Tree, _: &Limits) -> Types {
    let mut types = Types { elements: Vec::new(), groups: Vec::new(), findings: Vec::new() };
    let function = crate::function::Function::Closure(std::sync::Arc::new(|_, out| out.fill(f64::NAN)));
    for card in tree.cards() {
        let name = Name::truncated(card.text(Field::F2));
        let members = [Field::F3, Field::F5].map(|field| card.text(field));
        let members = members.into_iter().filter(|text| !text.is_empty()).map(Name::truncated);
        match card.kind() {
            Some(
                kind @ (CardKind::ElementalVariables
                | CardKind::ElementParameters
                | CardKind::InternalVariables),
            ) => {
                if types.elements.last().is_none_or(|last| last.name != name) {
                    let function = function.clone();
                    types.elements.push(ElementType {
                        name,
                        variables: Vec::new(),
                        function,
                        ..ElementType::product()
                    });
                }
                let last = types.elements.last_mut().expect("just pushed");
                match kind {
                    CardKind::ElementalVariables => last.variables.extend(members),
                    CardKind::ElementParameters => last.parameters.extend(members),
                    _ => {}
                }
            }
            Some(kind @ (CardKind::GroupVariable | CardKind::GroupParameters)) => {
                if types.groups.last().is_none_or(|last| last.name != name) {
                    types.groups.push(GroupType {
                        name,
                        variable: name,
                        parameters: Vec::new(),
                        function: function.clone(),
                    });
                }
                if kind == CardKind::GroupParameters {
                    types.groups.last_mut().expect("just pushed").parameters.extend(members);
                }
            }
            _ => {}
        }
    }
    types
}
