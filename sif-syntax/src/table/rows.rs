//! The rows of the card table.

use super::notation::{Fields, Table, UNUSED, VECTOR, defines, entries, field, plain, real, uses};
use super::{
    BoundKind, CardKind, CardSpec, DEFAULT, FieldSpec, GroupKind, INTEGER, Namespace, Operation, Operator,
    Role, SCALE, StartTarget, TemporaryKind, ZERO_ONE,
};
use crate::Field::{self, F2, F3, F4, F5, F7};
use crate::{Context, PartKind, SectionKind};

pub(super) fn cards(context: Context) -> Vec<CardSpec> {
    let mut table = Table::default();
    match context.section {
        SectionKind::Preamble => {}
        SectionKind::Variables => table.variables(context.holds_coefficients),
        SectionKind::Groups => table.groups(context.holds_coefficients),
        SectionKind::Constants => {
            table.group_vector(
                CardKind::Constant,
                "constant",
                "Sets the constant that is subtracted in a group.",
            );
        }
        SectionKind::Ranges => {
            table.group_vector(CardKind::Range, "range", "Gives an inequality a second bound.");
        }
        SectionKind::Bounds => table.bounds(),
        SectionKind::StartPoint => table.start_point(),
        SectionKind::Quadratic => table.quadratic(),
        SectionKind::ElementType => table.element_type(),
        SectionKind::ElementUses => table.element_uses(),
        SectionKind::GroupType => table.group_type(),
        SectionKind::GroupUses => table.group_uses(),
        SectionKind::ObjectBound => table.object_bound(),
        SectionKind::Temporaries => table.temporaries(),
        SectionKind::Globals => table.assignments(),
        SectionKind::Individuals => table.individuals(context.part),
    }
    if context.part == PartKind::Data {
        table.loops();
        table.parameters();
    }
    table.0
}

pub(super) fn idle_start_default() -> CardSpec {
    let fields = [
        (F2, VECTOR),
        (F3, field(Role::Keyword, "'DEFAULT'").or(&[DEFAULT])),
        (F4, real("value").optional()),
    ];
    plain("", CardKind::Start(StartTarget::Nothing), "Names the vector, and sets nothing.", &fields)
}

pub(super) fn continued_transformation() -> CardSpec {
    let fields = transformation_fields(INTERNAL_VARIABLE.optional());
    plain("R+", CardKind::Transformation, "Continues the combination of the `R` card before.", &fields)
}

const INTERNAL_VARIABLE: FieldSpec = uses(Namespace::InternalVariable, "internal variable");

fn transformation_fields(internal: FieldSpec) -> [(Field, FieldSpec); 5] {
    entries(internal, uses(Namespace::ElementalVariable, "elemental variable"), real("coefficient"))
}

impl Table {
    fn loops(&mut self) {
        let integer = |label| uses(Namespace::Integer, label);
        let index = defines(Namespace::Integer, "index");
        let help = "Starts a loop: the index runs from one integer parameter to another.";
        self.add(
            &["DO"],
            CardKind::Loop,
            help,
            &[(F2, index), (F3, integer("first value")), (F5, integer("last value"))],
        );
        let help = "Sets the step of the innermost loop to an integer parameter.";
        self.add(&["DI"], CardKind::LoopStep, help, &[(F2, integer("index")), (F3, integer("step"))]);
        self.add(
            &["OD"],
            CardKind::EndLoop,
            "Ends the innermost loop.",
            &[(F2, integer("index").optional())],
        );
        self.add(&["ND"], CardKind::EndLoops, "Ends all open loops.", &[]);
    }

    fn parameters(&mut self) {
        use Operation::{
            Convert, Copy, FunctionOfNumber, FunctionOfParameter, Number, WithNumber, WithParameter,
        };
        use Operator::{Add, Divide, Multiply, Subtract};
        let rows = [
            (["RE", "AE"], Some("IE"), Number, "Sets a parameter to a number."),
            (
                ["RI", "AI"],
                Some("IR"),
                Convert,
                "Converts between integer and real; a real is cut toward zero.",
            ),
            (["RA", "AA"], Some("IA"), WithNumber(Add), "Sets a parameter to a parameter plus a number."),
            (
                ["RS", "AS"],
                Some("IS"),
                WithNumber(Subtract),
                "Sets a parameter to a number minus a parameter.",
            ),
            (
                ["RM", "AM"],
                Some("IM"),
                WithNumber(Multiply),
                "Sets a parameter to a parameter times a number.",
            ),
            (
                ["RD", "AD"],
                Some("ID"),
                WithNumber(Divide),
                "Sets a parameter to a number divided by a parameter.",
            ),
            (["R=", "A="], Some("I="), Copy, "Copies a parameter."),
            (["R+", "A+"], Some("I+"), WithParameter(Add), "Sets a parameter to the sum of two parameters."),
            (["R-", "A-"], Some("I-"), WithParameter(Subtract), "Sets a parameter to field 3 minus field 5."),
            (
                ["R*", "A*"],
                Some("I*"),
                WithParameter(Multiply),
                "Sets a parameter to the product of two parameters.",
            ),
            (
                ["R/", "A/"],
                Some("I/"),
                WithParameter(Divide),
                "Sets a parameter to field 3 divided by field 5.",
            ),
            (["RF", "AF"], None, FunctionOfNumber, "Sets a parameter to a function of a number."),
            (["R(", "A("], None, FunctionOfParameter, "Sets a parameter to a function of a parameter."),
        ];
        for (real_codes, integer_code, operation, help) in rows {
            if let Some(code) = integer_code {
                self.add(&[code], CardKind::Integer(operation), help, &operands(operation, true));
            }
            self.add(&real_codes, CardKind::Real(operation), help, &operands(operation, false));
        }
    }

    fn variables(&mut self, holds_coefficients: bool) {
        let variable = defines(Namespace::Variable, "variable");
        let (help, partner) = if holds_coefficients {
            (
                "Declares a variable, and gives its coefficients in groups.",
                Some(uses(Namespace::Group, "group")),
            )
        } else {
            ("Declares a variable.", None)
        };
        let fields = linear_fields(variable, partner, &[SCALE, INTEGER, ZERO_ONE]);
        self.add(&["", "X", "Z"], CardKind::Variable, help, &fields);
    }

    fn groups(&mut self, holds_coefficients: bool) {
        let group = defines(Namespace::Group, "group");
        let partner = holds_coefficients.then_some(uses(Namespace::Variable, "variable"));
        let rows = [
            (
                ["N", "XN", "ZN"],
                "DN",
                GroupKind::Objective,
                "A group of the objective, which is the sum of all such groups.",
            ),
            (["E", "XE", "ZE"], "DE", GroupKind::Equal, "An equality constraint: the group is 0."),
            (
                ["G", "XG", "ZG"],
                "DG",
                GroupKind::AtLeast,
                "An inequality constraint: the group is at least 0.",
            ),
            (["L", "XL", "ZL"], "DL", GroupKind::AtMost, "An inequality constraint: the group is at most 0."),
        ];
        for (codes, _, kind, help) in rows {
            self.add(&codes, CardKind::Group(kind), help, &linear_fields(group, partner, &[SCALE]));
        }
        for (_, code, kind, _) in rows {
            let fields = entries(group, uses(Namespace::Group, "earlier group"), real("factor"));
            let help = "A group whose linear part is a combination of those of one or two others.";
            self.add(&[code], CardKind::CombinedGroup(kind), help, &fields);
        }
    }

    fn group_vector(&mut self, kind: CardKind, label: &'static str, help: &'static str) {
        let fields = entries(VECTOR, uses(Namespace::Group, "group").or(&[DEFAULT]), real(label));
        self.add(&["", "X", "Z"], kind, help, &fields);
    }

    fn bounds(&mut self) {
        let variable = uses(Namespace::Variable, "variable").or(&[DEFAULT]);
        let rows: [(&[_], _, _, _); 6] = [
            (&["LO", "XL", "ZL"], BoundKind::Lower, real("lower bound"), "Sets a variable's lower bound."),
            (&["UP", "XU", "ZU"], BoundKind::Upper, real("upper bound"), "Sets a variable's upper bound."),
            (&["FX", "XX", "ZX"], BoundKind::Fixed, real("value"), "Fixes a variable at a value."),
            (&["FR", "XR"], BoundKind::Free, UNUSED, "Frees a variable of both bounds."),
            (&["MI", "XM"], BoundKind::NoLower, UNUSED, "Removes the lower bound; [0, ∞) becomes (−∞, 0]."),
            (&["PL", "XP"], BoundKind::NoUpper, UNUSED, "Removes the upper bound."),
        ];
        for (codes, kind, value, help) in rows {
            self.add(codes, CardKind::Bound(kind), help, &[(F2, VECTOR), (F3, variable), (F4, value)]);
        }
    }

    fn start_point(&mut self) {
        let rows = [
            (["V", "XV", "ZV"], StartTarget::Variable, Namespace::Variable, "Sets a variable's start value."),
            (
                ["M", "XM", "ZM"],
                StartTarget::Multiplier,
                Namespace::Group,
                "Sets the start value of a constraint's multiplier.",
            ),
            (
                ["", "X", "Z"],
                StartTarget::Either,
                Namespace::VariableOrGroup,
                "Sets the start value of a variable or a multiplier.",
            ),
        ];
        for (codes, target, namespace, help) in rows {
            let fields =
                entries(VECTOR, uses(namespace, namespace.noun()).or(&[DEFAULT]), real("start value"));
            self.add(&codes, CardKind::Start(target), help, &fields);
        }
    }

    fn quadratic(&mut self) {
        let fields = entries(
            uses(Namespace::Variable, "variable"),
            uses(Namespace::Variable, "partner"),
            real("entry"),
        );
        let help = "Adds h·x·y to the objective, or ½·h·x² on the diagonal. Give one triangle only.";
        self.add(&["", "X", "Z"], CardKind::Quadratic, help, &fields);
    }

    fn declarations(
        &mut self,
        code: &'static str,
        kind: CardKind,
        owner: Namespace,
        member: Namespace,
        help: &'static str,
    ) {
        let name = defines(member, member.noun());
        let (name, second) =
            if kind == CardKind::GroupVariable { (name, UNUSED) } else { (name.optional(), name.optional()) };
        self.add(&[code], kind, help, &[(F2, defines(owner, owner.noun())), (F3, name), (F5, second)]);
    }

    fn element_type(&mut self) {
        let rows = [
            (
                "EV",
                CardKind::ElementalVariables,
                Namespace::ElementalVariable,
                "Declares the variables that an element type takes.",
            ),
            (
                "IV",
                CardKind::InternalVariables,
                Namespace::InternalVariable,
                "Declares internal variables: fewer, linear in the elemental ones.",
            ),
            (
                "EP",
                CardKind::ElementParameters,
                Namespace::ElementParameter,
                "Declares the parameters of an element type.",
            ),
        ];
        for (code, kind, member, help) in rows {
            self.declarations(code, kind, Namespace::ElementType, member, help);
        }
    }

    fn group_type(&mut self) {
        let rows = [
            (
                "GV",
                CardKind::GroupVariable,
                Namespace::GroupVariable,
                "Declares a group type and names its argument.",
            ),
            (
                "GP",
                CardKind::GroupParameters,
                Namespace::GroupParameter,
                "Declares the parameters of a group type.",
            ),
        ];
        for (code, kind, member, help) in rows {
            self.declarations(code, kind, Namespace::GroupType, member, help);
        }
    }

    fn element_uses(&mut self) {
        let element = defines(Namespace::Element, "element");
        let fields = [(F2, element.or(&[DEFAULT])), (F3, uses(Namespace::ElementType, "element type"))];
        self.add(&["T", "XT"], CardKind::ElementTyping, "Makes an element of a type.", &fields);
        let slot = uses(Namespace::ElementalVariable, "elemental variable");
        let fields = [(F2, element), (F3, slot), (F5, uses(Namespace::Variable, "problem variable"))];
        let help = "Passes a problem variable to one of the element's variables.";
        self.add(&["V", "ZV"], CardKind::ElementBinding, help, &fields);
        let fields = entries(element, uses(Namespace::ElementParameter, "element parameter"), real("value"));
        self.add(&["P", "XP", "ZP"], CardKind::ElementSetting, "Sets an element's parameter.", &fields);
    }

    fn group_uses(&mut self) {
        let group = uses(Namespace::Group, "group");
        let fields = entries(group, uses(Namespace::Element, "element"), real("weight").optional());
        let help = "Adds elements to a group. A blank weight is 1.";
        self.add(&["E", "XE", "ZE"], CardKind::GroupElements, help, &fields);
        let fields = [(F2, group.or(&[DEFAULT])), (F3, uses(Namespace::GroupType, "group type"))];
        self.add(&["T", "XT"], CardKind::GroupTyping, "Applies a group type's function to a group.", &fields);
        let fields = entries(group, uses(Namespace::GroupParameter, "group parameter"), real("value"));
        self.add(&["P", "XP", "ZP"], CardKind::GroupSetting, "Sets a group's parameter.", &fields);
    }

    fn object_bound(&mut self) {
        let rows = [
            (["LO", "XL", "ZL"], BoundKind::Lower, "A known lower bound on the objective."),
            (["UP", "XU", "ZU"], BoundKind::Upper, "A known upper bound on the objective."),
        ];
        for (codes, kind, help) in rows {
            self.add(&codes, CardKind::ObjectiveBound(kind), help, &[(F2, VECTOR), (F4, real("bound"))]);
        }
    }

    fn temporaries(&mut self) {
        let rows = [
            ("R", TemporaryKind::Real, "Declares a real temporary, or an array of them."),
            (
                "I",
                TemporaryKind::Integer,
                "Declares an integer temporary. A real assigned to it is cut toward zero.",
            ),
            ("L", TemporaryKind::Logical, "Declares a logical temporary, for I and E cards."),
            ("M", TemporaryKind::Intrinsic, "Declares an intrinsic function. The card is optional."),
            (
                "F",
                TemporaryKind::External,
                "Declares a function of the trailing Fortran. An R or I card gives its type.",
            ),
        ];
        for (code, kind, help) in rows {
            self.add(
                &[code],
                CardKind::Temporary(kind),
                help,
                &[(F2, defines(Namespace::Temporary, "name"))],
            );
        }
    }

    /// Adds a card with an expression, and the card that continues it.
    fn statement(
        &mut self,
        [code, continued]: [&'static str; 2],
        kind: CardKind,
        help: &'static str,
        names: Fields,
    ) {
        let expression = (F7, field(Role::Expression, "expression"));
        self.add(&[code], kind, help, &[names, &[expression]].concat());
        self.add(
            &[continued],
            CardKind::Continuation,
            "Continues the expression of the card before.",
            &[expression],
        );
    }

    fn assignments(&mut self) {
        let target = uses(Namespace::Temporary, "temporary");
        let guarded = [(F2, uses(Namespace::Temporary, "condition")), (F3, target)];
        self.statement(["A", "A+"], CardKind::Assign, "Assigns to a temporary.", &[(F2, target)]);
        self.statement(
            ["I", "I+"],
            CardKind::AssignIf,
            "Assigns to a temporary if the condition is true.",
            &guarded,
        );
        self.statement(
            ["E", "E+"],
            CardKind::AssignUnless,
            "Assigns to a temporary if the condition is false.",
            &guarded,
        );
    }

    fn individuals(&mut self, part: PartKind) {
        let of_elements = part == PartKind::Elements;
        let owner = if of_elements { Namespace::ElementType } else { Namespace::GroupType };
        self.add(
            &["T"],
            CardKind::Definition,
            "Starts the function of a type.",
            &[(F2, uses(owner, owner.noun()))],
        );
        if of_elements {
            let fields = transformation_fields(INTERNAL_VARIABLE);
            let help = "Gives an internal variable as a combination of elemental ones.";
            self.add(&["R"], CardKind::Transformation, help, &fields);
        }
        self.assignments();
        let variable = if of_elements { uses(Namespace::DerivativeVariable, "variable") } else { UNUSED };
        self.statement(["F", "F+"], CardKind::Value, "The function's value.", &[]);
        self.statement(
            ["G", "G+"],
            CardKind::Gradient,
            "A first derivative of the function.",
            &[(F2, variable)],
        );
        let help = "A second derivative of the function. Give one triangle only.";
        self.statement(["H", "H+"], CardKind::Hessian, help, &[(F2, variable), (F3, variable)]);
    }
}

fn operands(operation: Operation, integer: bool) -> Vec<(Field, FieldSpec)> {
    let (own, other, number) = if integer {
        (Namespace::Integer, Namespace::Real, field(Role::Integer, "integer"))
    } else {
        (Namespace::Real, Namespace::Integer, real("number"))
    };
    let parameter = uses(own, own.noun());
    let function = field(Role::Function, "function");
    let mut fields = vec![(F2, defines(own, "result"))];
    match operation {
        Operation::Number => fields.push((F4, number)),
        Operation::Convert => fields.push((F3, uses(other, other.noun()))),
        Operation::Copy => fields.push((F3, parameter)),
        Operation::WithNumber(_) => fields.extend([(F3, parameter), (F4, number)]),
        Operation::WithParameter(_) => fields.extend([(F3, parameter), (F5, parameter)]),
        Operation::FunctionOfNumber => fields.extend([(F3, function), (F4, number)]),
        Operation::FunctionOfParameter => fields.extend([(F3, function), (F5, parameter)]),
    }
    fields
}

/// The fields of VARIABLES and GROUPS cards. Only the second of those sections has partners.
fn linear_fields(
    subject: FieldSpec,
    partner: Option<FieldSpec>,
    keywords: &'static [&'static str],
) -> Vec<(Field, FieldSpec)> {
    match partner {
        Some(partner) => {
            entries(subject, partner.or(keywords).optional(), real("coefficient").optional()).to_vec()
        }
        None => vec![
            (F2, subject),
            (F3, field(Role::Keyword, "keyword").or(keywords).optional()),
            (F4, real("scale").optional()),
        ],
    }
}
