//! ELEMENT USES: elements, with their types, variables and parameters.

use sif_syntax::{CardKind, DEFAULT, Field, Namespace};

use super::draft::Draft;
use super::registry::Registry;
use super::typing::{Typing, assign};
use crate::cards::reporter::Reporter;
use crate::unroll::Instance;
use crate::{ElementType, Name, fields, rules};

pub(super) struct ElementUses {
    pub(super) registry: Registry,
    typing: Typing,
    /// For each element, where its variables and its parameters start.
    starts: Vec<(u32, u32)>,
    variables: Vec<Option<u32>>,
    parameters: Vec<Option<f64>>,
}

impl ElementUses {
    pub(super) fn new(types: &[ElementType]) -> Self {
        Self {
            registry: Registry::default(),
            typing: Typing::new(Namespace::ElementType, types.iter().map(|kind| kind.name)),
            starts: Vec::new(),
            variables: Vec::new(),
            parameters: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.registry.len()
    }

    pub(super) fn entry_count(&self) -> usize {
        self.variables.len() + self.parameters.len()
    }

    pub(super) fn element_use(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) {
        if card.subject == DEFAULT {
            return self.typing.set_default(card, reporter);
        }
        let Some(element) = self.element(draft, card, reporter) else { return };
        let (variables, parameters) = self.starts[element];
        let kind = draft.problem.elements.types[element] as usize;
        match (card.kind, card.entries()) {
            (CardKind::ElementBinding, [slot, variable]) => {
                let index = self.bound_variable(draft, card, &variable.name, reporter) as u32;
                let names =
                    (Namespace::ElementalVariable, draft.problem.element_types[kind].variables.as_slice());
                assign(&mut self.variables[variables as usize..], names, (card, slot), index, reporter);
            }
            (CardKind::ElementSetting, entries) => {
                let names =
                    (Namespace::ElementParameter, draft.problem.element_types[kind].parameters.as_slice());
                for entry in entries {
                    assign(
                        &mut self.parameters[parameters as usize..],
                        names,
                        (card, entry),
                        entry.value,
                        reporter,
                    );
                }
            }
            _ => {}
        }
    }

    /// The element that a card is about, made if this is its first card.
    fn element(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) -> Option<usize> {
        let is_typing = card.kind == CardKind::ElementTyping;
        let kind = if is_typing { self.typing.named(card, reporter) } else { self.typing.default };
        let Some(kind) = kind else {
            let found = self.registry.find(&card.subject);
            if found.is_none() {
                if !is_typing
                    && !reporter.is_on_skipped_card(card.subject.as_str())
                    && !reporter.is_on_skipped_card(DEFAULT)
                {
                    reporter.report(&rules::NOT_SET, card.origin, Field::F2, |site| {
                        site.finding(format!("the element `{}` has no type", card.subject))
                            .with_help("give it a `T` card first, or set a default type with `T  'DEFAULT'`")
                    });
                }
                reporter.skip_once(card.origin.card);
            }
            return found;
        };
        let (element, is_new) = self.registry.declare(&card.subject, card.origin);
        if is_new {
            let declared = &draft.problem.element_types[kind as usize];
            draft.problem.elements.types.push(kind);
            self.starts.push((self.variables.len() as u32, self.parameters.len() as u32));
            self.variables.extend(std::iter::repeat_n(None, declared.variables.len()));
            self.parameters.extend(std::iter::repeat_n(None, declared.parameters.len()));
        } else if is_typing {
            let first = reporter.tree.card(self.registry.origin(element).card).content_span();
            reporter.report(&rules::SET_TWICE, card.origin, Field::F2, |site| {
                site.finding(format!("the element `{}` has a type already", card.subject))
                    .with_related(first, "its first card")
            });
        }
        Some(element)
    }

    /// The problem variable of a `V` card. One that was not declared is added.
    #[inline]
    fn bound_variable(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        name: &Name,
        reporter: &mut Reporter,
    ) -> usize {
        let (variable, is_new) = draft.declare_variable(name, card.origin);
        if is_new
            && !reporter.has_reported(&rules::IMPLICIT_VARIABLE, card.origin, Field::F5)
            && !reporter.is_on_skipped_card(name.as_str())
        {
            let source = reporter.tree.card(card.origin.card);
            let range = reporter.out_of_range(card.origin, Field::F5, name, draft.variables.names());
            let close =
                range.is_none().then(|| reporter.suggest(name.as_str(), draft.variables.names())).flatten();
            reporter.report(&rules::IMPLICIT_VARIABLE, card.origin, Field::F5, |site| {
                if let Some(range) = range {
                    return range.describe(site.finding(""), ", so this card adds a variable");
                }
                let advice = fields::unknown(source, site.span, Namespace::Variable, name.as_str(), close);
                let mut finding = site
                    .finding(format!("`{name}` is not declared in VARIABLES, so this card adds a variable"));
                (finding.help, finding.fixes) = (advice.help, advice.fixes);
                finding
            });
        }
        variable
    }

    pub(super) fn finish(&mut self, draft: &mut Draft, reporter: &mut Reporter) {
        if draft.variables.len() == 0 && !self.variables.is_empty() {
            // Only after an error: the unset variables of elements need one to refer to.
            draft.declare_variable(&Name::default(), self.registry.origin(0));
        }
        let elements = &mut draft.problem.elements;
        let may_follow_from_error = reporter.has_error();
        for (element, &(variables, parameters)) in self.starts.iter().enumerate() {
            let kind = &draft.problem.element_types[elements.types[element] as usize];
            let variables = &self.variables[variables as usize..][..kind.variables.len()];
            let parameters = &self.parameters[parameters as usize..][..kind.parameters.len()];
            elements.variables.push(variables.iter().map(|variable| variable.unwrap_or(0)));
            elements.parameters.push(parameters.iter().map(|value| value.unwrap_or(0.0)));
            let variable =
                variables.iter().position(Option::is_none).map(|at| ("variable", kind.variables[at], "V"));
            let parameter = || {
                parameters.iter().position(Option::is_none).map(|at| ("parameter", kind.parameters[at], "P"))
            };
            if let Some((what, member, code)) = variable.or_else(parameter).filter(|_| !may_follow_from_error)
            {
                reporter.report(&rules::NOT_SET, self.registry.origin(element), Field::F2, |site| {
                    site.finding(format!(
                        "the {what} `{member}` of the element `{}` is never set",
                        self.registry.name(element)
                    ))
                    .with_help(format!("its type, `{}`, needs a `{code}` card for it", kind.name))
                });
            }
        }
    }
}
