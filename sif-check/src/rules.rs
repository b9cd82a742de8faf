//! The rules about columns, and about the problem as a whole.

sif_syntax::rules! {
    /// A name, number or expression starts before its field.
    ///
    /// Fields are cut by column alone. What stands before the field is dropped, or is joined to the
    /// field before: a number loses its sign or first digit, and a name its first letter.
    ///
    /// ```text
    ///  X  START     X(I)     -1.2        read as 1.2
    ///  X  START     X(I)      -1.2       read as -1.2
    /// ```
    EARLY = "column-early", Warning, Symptom, Layout;

    /// A name starts after the first column of its field.
    ///
    /// Blanks before a name belong to it, so ` X` and `X` are different names. It is only a hint where
    /// every card spells the name with the same blanks.
    LATE = "column-late", Warning, Symptom, Layout;

    /// A name, number or expression runs past the end of its field.
    ///
    /// Names have ten columns, numbers twelve, and expressions end in column 65. The rest is dropped,
    /// or is joined to the next field. It is only a hint where the value stays the same.
    ///
    /// ```text
    ///  RE RATE                7.5000000E-02    read as 7.5
    ///  RE RATE                7.5E-02
    /// ```
    OVERFLOW = "column-overflow", Warning, Symptom, Layout;

    /// A card's words are not laid into its fields.
    ///
    /// Blanks do not part fields: columns do. The fix moves each word to its field.
    ///
    /// ```text
    ///  IE N 10
    ///  IE N                   10
    /// ```
    UNALIGNED = "column-unaligned", Warning, Symptom, Layout;

    /// A card holds a tab, or a character that only looks like a blank, a minus sign or a quote.
    ///
    /// A tab is one ordinary character: it does not move to the next field. The others usually come
    /// from a word processor or a web page.
    CHARACTER = "column-character", Warning, Symptom, Layout;

    /// Text stands in a field that the card does not read.
    ///
    /// Usually the code is not the intended one. `IE` ignores field 3, where `IA` would add it; a Z card
    /// ignores field 4, and does not multiply by it. Words that read like a remark are only a hint.
    ///
    /// ```text
    ///  IE I+1       I         1          always 1
    ///  IA I+1       I         1          I + 1
    /// ```
    IGNORED = "column-ignored", Warning, Symptom, Layout;

    /// A number that the card needs is blank, and is read as 0.
    ///
    /// The one exception is an element's weight, where blank means 1.
    ///
    /// ```text
    ///  AM Y(I)      X(I)                     H     X(I) times 0
    ///  A* Y(I)      X(I)                     H     X(I) times H
    /// ```
    BLANK_NUMBER = "column-blank-number", Warning, Symptom, Layout;

    /// A number has blanks in it, and its pieces are read as one.
    ///
    /// Blanks mean nothing in a number, so a stray digit joins the mantissa or the exponent.
    ///
    /// ```text
    ///  N  COST      P         2.0D1 5        2.0D15
    /// ```
    SPLIT_NUMBER = "column-split-number", Warning, Symptom, Layout;

    /// `$-PARAMETER` does not start in column 40.
    ///
    /// We still let `--param` set the card, but SIFDecode does not see the mark.
    MISPLACED_MARK = "portability-parameter-mark", Warning, Layout;

    /// An array name has text after its bracket, which is dropped.
    ///
    /// `U(I)SQ` is the same name as `U(I)`, so two names can merge. Write `USQ(I)`.
    AFTER_BRACKET = "name-after-bracket", Warning, Symptom;

    /// An array name has square or curly brackets, and so is one fixed name.
    ///
    /// ```text
    ///  XN G[I]      X(I)      1.0        one group, the sum of all X
    ///  XN G(I)      X(I)      1.0        a group for each I
    /// ```
    BRACKETS = "name-brackets", Warning, Symptom;

    /// A name in field 2 is a keystroke away from the one that was meant.
    ///
    /// Field 2 declares what it names, so a typo there makes a new variable, group or element. A name is
    /// reported if only one card has it, and if its spelling, its place or the rest of the file shows a
    /// slip. The finding also stands for those that the slip causes on other cards.
    ///
    /// ```text
    ///  N  WLALS     Y         1.0        a new group, without the scale
    ///  N  WALLS     'SCALE'   0.01
    /// ```
    MISSPELT = "name-misspelt", Warning, Surplus;

    /// A loop reads a parameter that was derived from an earlier value of its index.
    ///
    /// `I+1` is only a name. It keeps the value that its last card gave it, so each loop over `I` has
    /// to compute it again. Sums and counters are not reported.
    ///
    /// ```text
    ///  DO I         1                        N-1
    ///  IA I+1       I         1          without this card, always the last loop's N
    ///  XE G(I)      S(I+1)
    ///  ND
    /// ```
    STALE_INDEX = "loop-stale-index", Warning, Symptom, Loop;

    /// A section's keyword is missing, so its cards stand in the section before.
    ///
    /// It is reported in place of the findings that those cards cause there.
    MISSING_KEYWORD = "structure-missing-keyword", Error;

    /// A card's code is one of its section's, and a similar code mends the file.
    ///
    /// ```text
    ///  AI N-1       N         -1         sets a real to N
    ///  IA N-1       N         -1
    /// ```
    WRONG_CODE = "syntax-wrong-code", Error, Code;

    /// A function disagrees with several `G` and `H` cards, and one keystroke makes it agree.
    ///
    /// It is reported in place of those cards, which are the evidence. A check looks for `*` in place of `**`, a lost
    /// point and swapped characters. `--unsafe-fixes` tries any small edit before it rewrites derivatives.
    /// If the function is right, add `--select derivative` to have them rewritten.
    ///
    /// ```text
    ///  F                      X * 3
    ///  G  X                   3.0 * X ** 2
    ///  H  X         X         6.0 * X
    /// ```
    MISTYPED_FUNCTION = "function-mistyped", Error;

    /// A coefficient or a flag is not read.
    ///
    /// Linear coefficients belong in the second of VARIABLES and GROUPS; in the first, only `'SCALE'`,
    /// `'INTEGER'` and `'ZERO-ONE'` count, with their quotes. A card with `'SCALE'` or `'DEFAULT'` has
    /// no second entry.
    IGNORED_ENTRY = "value-ignored-entry", Warning, Symptom;

    /// An element is in no group, or a variable is in no group or element.
    ///
    /// The element is usually missing from GROUP USES. The variable can take any value at a solution.
    UNUSED_PART = "value-unused", Warning, Surplus;

    /// A function or its gradient is not finite at the start point.
    ///
    /// Start values are 0 unless they are set, which is outside the domain of `LOG` and of division. The
    /// point is moved into the bounds first, as a solver moves it.
    NOT_FINITE = "value-not-finite", Warning;

    /// The file's Fortran fails at the start point.
    ///
    /// It stops, indexes an array out of range, or goes past `--max-fortran-steps` or `--max-call-depth`.
    EVALUATION = "value-evaluation-failed", Error;

    /// The classification string is malformed.
    ///
    /// It has the form `OOR2-AN-4-2`: the kind of objective (N, C, L, Q, S, O) and of constraints (U, X,
    /// B, N, L, Q, O), R or I for smoothness, the highest derivative given; the origin (A, M, R), Y or N
    /// for internal variables; and the numbers of variables and constraints, or V.
    CLASSIFICATION_FORM = "classification-form", Warning, Incidental;

    /// The classification string does not fit the problem.
    ///
    /// People select test problems by it. A network counts as linear, and so does a linear element. A
    /// letter that is only more general than it need be is a hint. `sif-check info` prints the string
    /// that fits. `--fix` does not write it in place of a wrong one, since the slip may be in the cards.
    CLASSIFICATION_MISMATCH = "classification-mismatch", Warning, Surplus, CrossCheck;

    /// A comment that silences rules is malformed, or names no rule.
    ///
    /// ```text
    /// * sif-check: ignore column-overflow, name      the next card
    /// * sif-check: ignore-file portability           the whole file
    /// ```
    SUPPRESSION = "syntax-ignore-comment", Warning;
}
