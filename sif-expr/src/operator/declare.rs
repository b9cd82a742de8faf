//! The macro that turns the rows of the table into an enum and its methods.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    /// About one instruction.
    Cheap,
    /// A call of the mathematical library.
    Costly,
    /// Constant between its jumps.
    Stepwise,
    Logical,
}

/// For reading, in Fortran (with its synonyms), in AMPL, in LaTeX, and on parameter cards.
pub(super) type Names = [&'static str; 5];

macro_rules! operators {
    (
        $(#[$doc:meta])* enum $kind:ident: |$($x:ident),*| $y:ident;
        $(#[$derivatives_doc:meta])* derivatives: $numbers:ty;
        formula: |$f:ident, $($dx:ident),*|;
        $($variant:ident $(($n:ident: $order:ty))?: $class:ident, $names:expr, $nl:expr,
            $value:expr, $derivatives:expr, $formula:expr;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(missing_docs, reason = "each is the operation that its name says")]
        #[non_exhaustive]
        pub enum $kind { $($variant $(($order))?),* }

        impl $kind {
            /// Every operator, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$variant $((<$order>::MIN))?),*];

            /// The value.
            #[inline(always)]
            pub fn apply(self, $($x: f64),*) -> f64 {
                match self { $(Self::$variant $(($n))? => $value),* }
            }

            $(#[$derivatives_doc])*
            #[inline]
            pub fn derivatives(self, $($x: f64,)* $y: f64) -> $numbers {
                match self { $(Self::$variant $(($n))? => $derivatives),* }
            }

            /// The derivative of the result `y`, given those of the operands.
            pub(crate) fn formula<F: Formulas>(
                self, $f: &F, $($x: F::Node,)* $y: F::Node, $($dx: F::Node),*
            ) -> F::Node {
                match self { $(Self::$variant $(($n))? => $formula),* }
            }

            #[inline(always)]
            fn row(self) -> (Class, Names, Option<u8>) {
                match self { $(Self::$variant { .. } => (Class::$class, $names, $nl)),* }
            }

            /// Whether it calls the mathematical library, and so costs many additions.
            #[inline(always)]
            pub fn is_costly(self) -> bool {
                matches!(self.row().0, Class::Costly)
            }

            /// Whether the result is true or false.
            #[inline(always)]
            pub fn is_logical(self) -> bool {
                matches!(self.row().0, Class::Logical)
            }

            /// Whether the result is constant between its jumps.
            #[inline(always)]
            pub fn is_stepwise(self) -> bool {
                matches!(self.row().0, Class::Stepwise | Class::Logical)
            }

            /// Whether it is written as a call, and not as a sign or a connective.
            pub fn is_function(self) -> bool {
                !self.is_logical() && self.name().len() > 1
            }

            /// Its name or sign in formulas for reading.
            pub fn name(self) -> &'static str {
                self.row().1[0]
            }

            /// Its generic name or sign in Fortran, and then its synonyms.
            pub fn fortran(self) -> impl Iterator<Item = &'static str> {
                self.row().1[1].split_ascii_whitespace()
            }

            /// Its name or sign in AMPL.
            pub fn ampl(self) -> Option<&'static str> {
                Some(self.row().1[2]).filter(|name| !name.is_empty())
            }

            pub(crate) fn latex(self) -> Option<&'static str> {
                Some(self.row().1[3]).filter(|name| !name.is_empty())
            }

            /// Its name on `RF` and `R(` cards.
            pub fn on_cards(self) -> Option<&'static str> {
                Some(self.row().1[4]).filter(|name| !name.is_empty())
            }

            /// Its opcode in `.nl` files.
            pub fn nl(self) -> Option<u8> {
                self.row().2
            }

            /// The first operator that `is_wanted`: `find(|it| it.ampl() == Some("sin"))`.
            pub fn find(is_wanted: impl Fn(Self) -> bool) -> Option<Self> {
                Self::ALL.iter().copied().find(|&operator| is_wanted(operator))
            }
        }
    };
}

pub(super) use operators;
