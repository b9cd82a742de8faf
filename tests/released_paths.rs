//! Every public path of the released version still compiles, with each type's methods that are not generic.

macro_rules! paths {
    ($($segment:ident)::+: $($item:ident $(($($method:ident)*))?)*) => {{
        use $($segment)::+ as module;
        #[allow(unused_imports)]
        use module::{$($item),*};
        $($($(let _ = $item::$method;)*)?)*
    }};
}

#[test]
fn released_paths_compile() {
    paths! { sif_syntax: Card(id tree spec kind is_broken is_free line section context whole_span content
    content_span comment text span blame next previous with_continuations replace removal) CardId(index)
    odd_character plain_characters Dialect(of_file_name) MpsSection Field(columns width number OF_DATA
    OF_EXPRESSION) array_root lay_out Edit Finding(with_severity is_error) Fix Rule(new code family
    severity summary explanation) Safety Severity(as_str) nearest foreign_format format_real parse_integer
    parse_real Context(new cards card card_for) PartKind(keyword help) SectionKind(keywords keyword help
    belongs_to ALL) Setting Encoding(plain encode) Source(new from_bytes parse parse_as DEFAULT_LIMIT)
    SourceError Span(new range is_empty touches cover) BoundKind CardKind(is_control) CardSpec(field
    has_expression layout used_fields) DEFAULT FieldSpec Form GroupKind INTEGER MARKER Namespace(noun)
    Operation Operator ParameterFunction(all named name apply) Role(namespace is_number) SCALE StartTarget
    TemporaryKind ZERO_ONE Line LineKind Loop(contains) Part Section(kind mps) Tree(settings dialect
    reparse text slice findings name lines line_of line_end newline offset_of_column width_of parts part
    sections section_at loops loops_around fortran cards cards_of cards_in card card_at) rules }
    paths! { sif_syntax::fortran: Constant DataSet DataTarget Declaration Dimension Entity Specification Type
    Expression(nodes root of_card) Identifier Node NodeId NodeKind Operator Routine RoutineKind
    Routines(parse) Action LoopControl Statement StatementKind }
    paths! { sif_model: Cancel(polling cancel is_cancelled) Limits ProblemBuilder Decoded(relaxed has_errors
    activity) decode Derivatives EvaluationError Order ArgumentHessian(new without_zeros pattern values
    update) ArgumentJacobian(new pattern values update) Evaluator(gradient hessian_product new problem
    set_cancel set_patience evaluate evaluate_apart evaluate_with_differences objective group_arguments
    group_values group_slopes group_curvatures element_value element_gradient element_hessian
    set_element_hessian) array_root intrinsic_names NonFinite Name(new of_any_length as_str CAPACITY)
    Names(read findings symbol symbols occurrences at occurrences_of) Occurrence Scope Symbol SymbolId
    HessianError Nlp(new with_derivatives problem set_cancel evaluator evaluate objective gradient
    constraints lagrangian_gradient jacobian_pattern jacobian jacobian_product jacobian_transpose_product
    hessian_pattern hessian hessian_product) DecodeError DecodeOptions Activity Origin(indices trip)
    Origins Constraints Elements Groups Problem(name is_maximized variables groups constraints elements
    element_types group_types variable_count group_count constraint_count element_count calls_routines
    constraint_name relaxed is_linear_group nonlinear_variables) Term Variables Rows GroupKind sprs
    ElementType(expression dimension degree non_finite) GroupType(expression degree non_finite)
    function_findings Entry Instance(entries) unroll rules }
    paths! { sif_model::builder: ProblemBuilder(new variable objective equation build) BuildError
    VariableId(index) ElementId ElementTypeId GroupTypeId VariableBuilder(start scale id)
    GroupBuilder(linear element constant scale multiplier) }
    paths! { sif_model::calculus: Entry(all index order) Comparison Pair Truncation Composer(input number
    apply cards) FunctionCards Operand Calculus(of_element of_group heading cards written_order is_traced
    steps affordable_order size compare compare_coarsely margins truncations write) }
    paths! { sif_model::classify: Degree(of_letter is_known adjective) Class(of objective_letter
    constraint_letter spelled) }
    paths! { sif_model::derivative: Fault(remark) Kink Mismatch TypeVerdict(label describe) distinct_number
    verdicts verdict_on verdicts_on_every_use }
    paths! { sif_model::expression: Expression(steps) Step Operator NoExpression }
    paths! { sif_ampl: Cards(source_of) CardsState cards_state Constraint Instance(variables constraints
    objective value_of evaluate cards) Objective Point Variable Symbol SymbolKind(noun) Token TokenKind
    Model(read embedded findings symbols tokens instantiate) functions keywords rules }
    paths! { sif_ampl::nl: Options Unwritable Export export }
    paths! { sif_check: Checked check explain_errors quick_check realign Config(find load parse narrowed is_on
    apply FILE_NAME) ConfigError Description(of lines) FORMULA_MARK Written(source_of at_source edits)
    has_only_formulas read_formulas write_cards expand Fixed(moved) apply_edits choose_fixes fix_all
    format format_edits Formulas(new element group constraint bounds objective_groups) Info(of) Parameter
    Sizes parameters_in_force recorded_solution Loaded decode_whole load LoadError Preview PreviewCard
    preview_loops rules }
    paths! { sif_check::derivative: TypeCheck check_types }
    paths! { sif_check::report: FileReport(findings located count) Located printable printable_line Format
    write }
    paths! { sif_solver: InvalidOption DerivativeCheck Job(run) JobError Log Optimizer Printing lancelot
    Method(as_str from_name ALL) Options(validate) Iteration Observer Silent Certificate Counts
    Solution(violated_constraints) Start(of) Status(as_str) SolveError Solver(new start stop solve) solve
    Stop(new) }
    paths! { sif_solver::lancelot: CauchyPoint Hessians LinearSolver Options(book) Preconditioner TrustRegion }
    paths! { sif_solver::explain: Explanation(finding) Kind(as_str rule) Label Relation(new of_constraint)
    relaxation RULES explain }
    paths! { sif_solver::spec: Argument(describe) KEYWORDS Keyword(find) Spec(inapplicable) template RULES
    parse keyword_at }
    paths! { sif_io: NamedOutput(open) replace_source Draft(commit) make_own_folder open_own private_folder
    write_own own_command }
    paths! { sif_run: Card Explanation(rule) Input(path config load decode refusal mistakes reports model)
    InputError Mistakes Piece ReadOptions(dialect_of) read_source rules NotFound data_part_of ending
    is_standard_input locate Model(new with_files warnings check_derivatives report solution_edits
    snippets) number Report(failure) Summary(is_error has_converged) Row(relation) State(as_str) Warning
    EditError solution_edits }
    paths! { sif_page: History(push beside into_points) Point Page(new write_html) Structure(new) }
    #[cfg(feature = "lsp")]
    paths! { sif_lsp: WORKER_FLAG work serve }
}
