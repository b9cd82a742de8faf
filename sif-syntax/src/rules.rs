//! The rules that reading a file's structure enforces.

crate::rules! {
    /// The file does not start with a NAME card.
    ///
    /// Only comments and blank lines may stand before it. The problem's name starts in column 15.
    ///
    /// ```text
    /// NAME          DEMO
    /// ```
    MISSING_NAME = "structure-missing-name", Error;

    /// A part is not closed by ENDATA.
    ///
    /// The data part, the ELEMENTS part and the GROUPS part each end with their own.
    MISSING_END = "structure-missing-endata", Error;

    /// A line that starts in column 1 holds no keyword that can stand there.
    ///
    /// Column 1 is for keywords, and for the `*` of a comment. Data cards leave it blank.
    KEYWORD = "structure-unknown-keyword", Error;

    /// A section or part is out of order.
    ///
    /// The order is VARIABLES and GROUPS (either first), CONSTANTS, RANGES, BOUNDS, START POINT,
    /// QUADRATIC, ELEMENT TYPE, ELEMENT USES, GROUP TYPE, GROUP USES, OBJECT BOUND. Then come the
    /// ELEMENTS part and the GROUPS part, each with TEMPORARIES, GLOBALS and INDIVIDUALS.
    ORDER = "structure-order", Error;

    /// An ELEMENTS or GROUPS part does not repeat the problem's name.
    ///
    /// ```text
    /// NAME          DEMO
    /// ...
    /// ELEMENTS      DEMO
    /// ```
    PART_NAME = "structure-part-name", Error, WrongName;

    /// A card has no effect.
    ///
    /// SIFDecode passes over plain cards before the first section, MPS markers, unknown codes in
    /// OBJECT BOUND, a START POINT default with an unknown code, and a second NAME block. So do we.
    /// In an MPS file, all that follows ENDATA is ignored.
    ///
    /// ```text
    ///  FR START     'DEFAULT' 1.0        sets nothing
    ///  V  START     'DEFAULT' 1.0        starts every variable at 1
    /// ```
    IGNORED_CARD = "structure-ignored-card", Warning, Symptom, Code;

    /// A card's code means nothing in its section.
    ///
    /// The code stands in columns 2-3. Each section has its own codes; parameter and loop cards may
    /// stand anywhere in the data part.
    UNKNOWN_CODE = "syntax-unknown-code", Error, Code;

    /// A code is not one of its section, but is read as one.
    ///
    /// In VARIABLES, CONSTANTS, RANGES and QUADRATIC only a leading X or Z counts, so a mistyped
    /// parameter card there declares a variable or sets a constant. With `'DEFAULT'` in field 2, any
    /// code sets the default type.
    ODD_CODE = "syntax-odd-code", Warning, Symptom, Code;

    /// A free-format card does not fit the fixed fields.
    ///
    /// A line holds 160 characters, and a card six strings. A string that is too long for its field is
    /// an error if the cut would change its meaning.
    FREE_FORMAT = "syntax-free-format", Error;

    /// A one-letter code stands in column 3.
    ///
    /// Only the kind of a group may stand there; other codes start in column 2.
    SHIFTED_CODE = "column-code", Error, Layout, Code;

    /// A keyword or the name after it is in the wrong columns.
    ///
    /// A keyword starts in column 1 and has columns 1-12 to itself. The name starts in column 15.
    ///
    /// ```text
    /// NAME DEMO
    /// NAME          DEMO
    /// ```
    MISPLACED_KEYWORD = "column-keyword", Error, Symptom, Layout;

    /// A data card starts in column 1.
    ///
    /// That column is blank on data cards: the code stands in columns 2-3.
    TEXT_IN_COLUMN_ONE = "column-first", Error, Layout;

    /// A line has text, but only where SIFDecode does not look for a card.
    ///
    /// A data line is skipped when columns 1-24 and 40-49 are blank; in the function parts, when
    /// columns 1-12 are. An expression that goes on in such a line is cut short.
    ///
    /// ```text
    ///  F                      X * Y
    ///                         + Z        lost
    ///  F+                     + Z        read
    /// ```
    SKIPPED_LINE = "column-skipped-line", Warning, Symptom, Layout;

    /// A loop is not closed before its section ends.
    LOOP_OPEN = "loop-left-open", Error, Loop;

    /// Loops are nested more than three deep.
    LOOP_DEPTH = "loop-too-deep", Error, Loop;

    /// A plain card stands in a loop.
    ///
    /// Only parameter cards and the X and Z forms of data cards can be repeated.
    ///
    /// ```text
    ///  DO I         1                        N
    ///  E  C(I)                           wrong
    ///  XE C(I)                           right
    ///  ND
    /// ```
    LOOP_CARD = "loop-plain-card", Error, Code, Loop;

    /// An `OD` or `DI` card names another index than the innermost loop's.
    ///
    /// `OD` closes the innermost loop whatever it names. A `DI` with another index is ignored, and
    /// the step stays 1.
    LOOP_INDEX = "loop-wrong-index", Warning, Symptom, Loop, WrongName;

    /// A loop has the index of a loop that is still open around it.
    ///
    /// Nearly always the `ND` or `OD` of the first loop is missing. The inner loop runs in full in
    /// every trip of the outer one, and leaves the index at its own last value.
    LOOP_REUSED_INDEX = "loop-reused-index", Warning, Symptom, Loop;

    /// SIFDecode runs this loop otherwise than it is written.
    ///
    /// An `ND` or `OD` with no loop open upsets its count of loops, and it ignores the step of an
    /// index whose name has more than seven characters. We do what the file says.
    LOOP_DEFECT = "portability-loop", Warning, Symptom, Loop;

    /// A keyword or code is not in upper case.
    ///
    /// We read it, and SIFDecode does not.
    LOWER_CASE = "portability-lower-case", Warning;

    /// The LANCELOT book allows this form, and SIFDecode refuses it.
    ///
    /// We read it as the book says: a `$` comment on an X or Z card, or anywhere in free format; a
    /// free-format string that is cut to its field; `'SCALE'` in field 5; `R+` after an `R` card.
    BOOK_FORM = "portability-book-form", Warning;

    /// A card of an MPS file does not have the words that its section needs.
    ///
    /// A card is read by its words, and failing that by the columns of the fixed layout, in which a
    /// name may hold blanks.
    MPS_CARD = "mps-card", Error;

    /// An MPS file uses something that is not modelled here.
    ///
    /// Semi-continuous variables, special ordered sets, indicator and general constraints, cones,
    /// piecewise-linear functions, user cuts and several objectives are refused, since leaving them
    /// out would give another problem.
    MPS_UNSUPPORTED = "mps-unsupported", Error;

    /// A comment asks for a maximum, and the file has no OBJSENSE.
    ///
    /// PuLP writes `*SENSE:Maximize` and leaves it to the caller to tell the solver. Like other
    /// solvers, we minimise.
    MPS_SENSE_COMMENT = "mps-sense-comment", Warning;

    /// The file is saved in a way that SIFDecode cannot read.
    ///
    /// We read a byte-order mark, UTF-16 and lines that end in a lone carriage return. For
    /// SIFDecode, save the file as ASCII or UTF-8 without a mark, with LF or CRLF line ends.
    ENCODING = "portability-encoding", Warning;
}
