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
    PART_NAME = "structure-part-name", Error;

    /// A card has no effect.
    ///
    /// SIFDecode passes over plain cards before the first section, MPS markers, unknown codes in
    /// OBJECT BOUND, a START POINT default with an unknown code, and a second NAME block. So do we.
    ///
    /// ```text
    ///  FR START     'DEFAULT' 1.0        sets nothing
    ///  V  START     'DEFAULT' 1.0        starts every variable at 1
    /// ```
    IGNORED_CARD = "structure-ignored-card", Warning;

    /// A card's code means nothing in its section.
    ///
    /// The code stands in columns 2-3. Each section has its own codes; parameter and loop cards may
    /// stand anywhere in the data part.
    UNKNOWN_CODE = "syntax-unknown-code", Error;

    /// A code is not one of its section, but is read as one.
    ///
    /// In VARIABLES, CONSTANTS, RANGES and QUADRATIC only a leading X or Z counts, so a mistyped
    /// parameter card there declares a variable or sets a constant. With `'DEFAULT'` in field 2, any
    /// code sets the default type.
    ODD_CODE = "syntax-odd-code", Warning;

    /// A free-format card does not fit the fixed fields.
    ///
    /// A line holds 160 characters, a card six strings, and each string no more than its field.
    FREE_FORMAT = "syntax-free-format", Error;

    /// A one-letter code stands in column 3.
    ///
    /// Only the kind of a group may stand there; other codes start in column 2.
    SHIFTED_CODE = "column-code", Error;

    /// A keyword or the name after it is in the wrong columns.
    ///
    /// A keyword starts in column 1 and has columns 1-12 to itself. The name starts in column 15.
    ///
    /// ```text
    /// NAME DEMO
    /// NAME          DEMO
    /// ```
    MISPLACED_KEYWORD = "column-keyword", Error;

    /// A data card starts in column 1.
    ///
    /// That column is blank on data cards: the code stands in columns 2-3.
    TEXT_IN_COLUMN_ONE = "column-first", Error;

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
    SKIPPED_LINE = "column-skipped-line", Warning;

    /// A loop is not closed before its section ends.
    LOOP_OPEN = "loop-left-open", Error;

    /// Loops are nested more than three deep.
    LOOP_DEPTH = "loop-too-deep", Error;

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
    LOOP_CARD = "loop-plain-card", Error;

    /// An `OD` or `DI` card names another index than the innermost loop's.
    ///
    /// `OD` closes the innermost loop whatever it names. A `DI` with another index is ignored, and
    /// the step stays 1.
    LOOP_INDEX = "loop-wrong-index", Warning;

    /// SIFDecode runs this loop otherwise than it is written.
    ///
    /// An `ND` or `OD` with no loop open upsets its count of loops, and it ignores the step of an
    /// index whose name has more than seven characters. We do what the file says.
    LOOP_DEFECT = "portability-loop", Warning;

    /// A section comes so late that SIFDecode loses it.
    ///
    /// A CONSTANTS, RANGES or BOUNDS section that first appears after a later section is read by
    /// SIFDecode and then dropped. We keep it.
    LATE_SECTION = "portability-late-section", Warning;

    /// A keyword or code is not in upper case.
    ///
    /// We read it, and SIFDecode does not.
    LOWER_CASE = "portability-lower-case", Warning;

    /// The file is saved in a way that SIFDecode cannot read.
    ///
    /// We read a byte-order mark, UTF-16 and lines that end in a lone carriage return. For
    /// SIFDecode, save the file as ASCII or UTF-8 without a mark, with LF or CRLF line ends.
    ENCODING = "portability-encoding", Warning;
}
