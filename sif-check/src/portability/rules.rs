//! The rules about SIFDecode's own ways of reading a file.

sif_syntax::rules! {
    /// A section comes so late that SIFDecode loses it, or fails.
    ///
    /// SIFDecode closes its tables as it passes each section. A CONSTANTS, RANGES, BOUNDS or START POINT
    /// section that first appears after a later one is read and then dropped. Late groups, quadratic
    /// terms and types break it. We keep them all.
    LATE_SECTION = "portability-late-section", Warning;

    /// SIFDecode needs the cards of a function part in another order.
    ///
    /// It writes each card out as it reads it. So `R` cards come first, all `G` cards come before the
    /// first `H` card, and the group type that is declared last is defined last.
    CARD_ORDER = "portability-card-order", Warning;

    /// The declarations that SIFDecode writes for a function part do not compile, or mean something else.
    ///
    /// It cuts names to six characters, and tells apart names that Fortran takes for one, such as `V` and
    /// `v`. With a QUADRATIC section, it uses `X` and `Y` in the ELEMENTS part for itself. An `F` card is
    /// for a function of the file, and an `M` card, which is never needed, for an intrinsic one.
    DECLARATION = "portability-declaration", Warning;

    /// SIFDecode does not take this text for what it is.
    ///
    /// In free format, `*` starts no comment, `_` ends an expression, and a line holds 20 cards. A line
    /// of tabs is not blank, and Ctrl-Z does not end the file. An `E` card in GLOBALS loses column 65.
    ///
    /// ```text
    /// FREE FORMAT
    /// * refused
    /// $ a comment
    /// ```
    LAYOUT = "portability-layout", Warning;
}
