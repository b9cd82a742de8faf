//! How each notation spells numbers, names and operators, and where it needs brackets.

use super::decimal::{EXACT, decimal};
use super::piece::Piece;
use super::piece::Precedence::{self, And, Atom, Choice, Comparison, Iterated, Not, Or, Power, Product, Sum};
use super::width::latex_width;
use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Unary};

/// In LaTeX, a fraction or a root cannot be broken across lines, so a wider one is written in line.
const WIDEST_STACKED: usize = 48;

/// A language to print in. In Fortran and AMPL, brackets keep the order of evaluation, and so the rounding.
///
/// ```
/// use sif_expr::{Binary, Notation};
///
/// let print = |n: Notation| {
///     let x = n.subscripted(n.name("x"), [n.name("i")]);
///     let square = n.binary(Binary::Power, n.binary(Binary::Add, x, n.number(-1.0)), n.number(2.0));
///     n.binary(Binary::Divide, square, n.name("N")).to_string()
/// };
/// assert_eq!(print(Notation::Ampl), "(x[i] - 1)^2 / N");
/// assert_eq!(print(Notation::Fortran), "(x(i) - 1.0D0)**2 / N");
/// assert_eq!(print(Notation::Latex), r"\frac{(x_{i} - 1)^{2}}{N}");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// For people: numbers have ten digits, which hides the rounding of computed parameters.
    Reading,
    /// Double precision throughout.
    Fortran,
    /// An operator that [`Unary::ampl`] or [`Binary::ampl`] lacks gets its name for reading.
    Ampl,
    /// The mathematics of `amsmath`, which KaTeX reads too.
    Latex,
}

impl Notation {
    /// A node of a graph, as a tree: shared parts are repeated. `own` prints the inputs, and any other
    /// node that the caller has a name for.
    pub fn print(self, graph: &Graph, id: Id, own: &dyn Fn(Id) -> Option<Piece>) -> Piece {
        let print = |id| self.print(graph, id, own);
        own(id).unwrap_or_else(|| match graph.node(id) {
            Node::Constant(bits) => self.number(f64::from_bits(bits)),
            Node::Input(_) | Node::Unknown => self.number(f64::NAN),
            Node::Alias(_, a) => print(a),
            Node::Unary(operator, a) => self.unary(operator, print(a)),
            Node::Binary(operator, a, b) => self.binary(operator, print(a), print(b)),
            Node::Select(condition, a, b) => self.choice(vec![(print(condition), print(a))], print(b)),
        })
    }

    /// A number. It is exact in Fortran and AMPL.
    pub fn number(self, value: f64) -> Piece {
        let digits = decimal(value.abs(), self.pick(10, EXACT, EXACT, 12));
        let (text, precedence) = match (self, digits.split_once('e')) {
            (Self::Fortran, _) if value.is_infinite() => ("1.0D0 / 0.0D0".to_owned(), Product),
            (Self::Fortran | Self::Ampl, _) if value.is_nan() => {
                (format!("{0} / {0}", self.number(0.0)), Product)
            }
            _ if value.is_infinite() => (self.pick("inf", "", "Infinity", r"\infty").to_owned(), Atom),
            (Self::Fortran, Some((mantissa, exponent))) => (format!("{mantissa}D{exponent}"), Atom),
            (Self::Fortran, None) => (format!("{:?}D0", value.abs()), Atom),
            (Self::Latex, Some(("1", exponent))) => (format!("10^{{{exponent}}}"), Power),
            (Self::Latex, Some((mantissa, exponent))) => {
                (format!(r"{mantissa} \cdot 10^{{{exponent}}}"), Product)
            }
            _ => (digits, Atom),
        };
        Piece { is_negative: value < 0.0, value: Some(value), ..Piece::new(text, precedence) }
    }

    /// A name. For reading and in LaTeX, one that would read as a number or an expression is quoted.
    /// For Fortran and AMPL, the caller chooses a valid identifier.
    pub fn name(self, name: &str) -> Piece {
        let is_clear = name.starts_with(|first: char| !first.is_ascii_digit() && first != '.')
            && !name.contains([' ', '+', '-', '*', '/', '^', '(', ')', '<', '>', '=', '\''])
            && !["if", "then", "else", "and", "or", "not", "inf", "NaN"].contains(&name);
        let text = match self {
            Self::Reading if !is_clear => format!("'{}'", name.replace('\'', "''")),
            Self::Latex if !is_clear => format!(r"\text{{`{}'}}", latex_text(name)),
            Self::Latex if !name.bytes().all(|byte| byte.is_ascii_alphabetic()) || name.len() > 1 => {
                format!(r"\text{{{}}}", latex_text(name))
            }
            _ => name.to_owned(),
        };
        Piece::new(text, Atom)
    }

    /// An element of an array; with no subscripts, `array` itself.
    pub fn subscripted(self, array: Piece, subscripts: impl IntoIterator<Item = Piece>) -> Piece {
        let subscripts = subscripts.into_iter().map(|it| self.literal_integer(it).to_string());
        let (open, close) = self.pick(("[", "]"), ("(", ")"), ("[", "]"), ("_{", "}"));
        match subscripts.collect::<Vec<_>>().join(",") {
            none if none.is_empty() => array,
            all => array.then(Piece::new(format!("{open}{all}{close}"), Atom), 0),
        }
    }

    /// `name(arguments)`, with the name as it is given.
    pub fn call(self, name: &str, arguments: impl IntoIterator<Item = Piece>) -> Piece {
        let list = arguments
            .into_iter()
            .reduce(|list, next| list.then(Piece::new(",", Atom), 0).join(" ", next, Or));
        let calls = (self == Self::Fortran).then(|| name.to_owned()).into_iter().collect();
        Piece { calls, ..Piece::new(name, Atom) }
            .then(self.bracketed(list.unwrap_or(Piece::new("", Atom))), 0)
    }

    /// A piece in brackets, whether it needs them or not.
    pub fn bracketed(self, piece: Piece) -> Piece {
        if piece.is_tall { piece.between(r"\Bigl(", r"\Bigr)") } else { piece.between("(", ")") }
    }

    /// A piece, in brackets if it binds less tightly than `least`.
    pub fn operand(self, piece: Piece, least: Precedence) -> Piece {
        if piece.precedence < least { self.bracketed(piece) } else { piece }
    }

    /// As [`Notation::operand`], at a place where no minus may stand.
    fn unsigned(self, piece: Piece, least: Precedence) -> Piece {
        if piece.is_negative { self.bracketed(piece) } else { self.operand(piece, least) }
    }

    /// An operator applied to a piece.
    pub fn unary(self, operator: Unary, a: Piece) -> Piece {
        let name =
            self.spelling(operator.name(), operator.fortran().next(), operator.ampl(), operator.latex());
        match (self, operator, name.split_once('#')) {
            (_, Unary::Negate, _) => {
                let a = self.operand(a, Iterated);
                Piece { is_negative: !a.is_negative, value: a.value.map(|value| -value), ..a }
            }
            (_, Unary::Not, _) => Piece::new(name + " ", Not).then(self.operand(a, Atom), 0),
            (Self::Fortran, Unary::Signum, _) => self.call("SIGN", [self.number(1.0), a]),
            (Self::Fortran, Unary::Floor | Unary::Ceiling | Unary::Exponent, _) => {
                self.call("DBLE", [self.call(&name, [a])])
            }
            (Self::Latex, Unary::Sqrt, _) if latex_width(&a.text) > WIDEST_STACKED => {
                self.binary(Binary::Power, a, Piece::new("1/2", Product))
            }
            (.., Some((open, close))) => Piece { breaks: Vec::new(), ..a.between(open, close) },
            (.., None) => self.call(&name, [a]),
        }
    }

    /// An operator applied to two pieces. Adding a negative piece is written as a subtraction.
    pub fn binary(self, operator: Binary, a: Piece, b: Piece) -> Piece {
        let name =
            self.spelling(operator.name(), operator.fortran().next(), operator.ampl(), operator.latex());
        let spaced = format!(" {name} ");
        match (self, operator) {
            (_, Binary::Add | Binary::Subtract) => {
                let b = self.operand(
                    b,
                    if (self, operator) == (Self::Reading, Binary::Add) { Sum } else { Iterated },
                );
                let sign = if b.is_negative == (operator == Binary::Add) { " - " } else { " + " };
                self.operand(a, Sum).join(sign, Piece { is_negative: false, ..b }, Sum)
            }
            (_, Binary::Multiply | Binary::Weighted) => {
                let keeps_rounding = matches!(self, Self::Fortran | Self::Ampl) && b.precedence == Product;
                let b = self.unsigned(b, if keeps_rounding { Power } else { Iterated });
                let is_clear = !b.text.starts_with(|first: char| first.is_ascii_digit())
                    && !b.text.starts_with(r"\frac");
                let (sign, precedence) =
                    (if self == Self::Latex && is_clear { r" \, " } else { &spaced }, b.precedence);
                self.operand(a, Product).join(sign, b, precedence.min(Product))
            }
            (Self::Latex, Binary::Divide)
                if latex_width(&a.text).max(latex_width(&b.text)) <= WIDEST_STACKED =>
            {
                let is_negative = a.is_negative && a.precedence > Sum;
                let top = Piece { is_negative: a.is_negative && !is_negative, ..a };
                Piece { is_negative, is_tall: true, ..Piece::new(format!(r"\frac{{{top}}}{{{b}}}"), Power) }
            }
            (_, Binary::Divide) => {
                let precedence = if self == Self::Latex { Iterated } else { Product };
                self.operand(a, Product).join(&spaced, self.unsigned(b, Power), precedence)
            }
            (_, Binary::Power) => {
                let exponent = match self {
                    Self::Latex => Piece::new(format!("^{{{b}}}"), Atom),
                    _ => self.unsigned(self.literal_integer(b), Atom).between(&name, ""),
                };
                self.unsigned(a, Atom).then(exponent, 0).binding(Power)
            }
            (Self::Ampl | Self::Latex, Binary::Remainder) => {
                self.unsigned(a, Power).join(&spaced, self.unsigned(b, Power), Sum)
            }
            (_, Binary::And) => self.operand(a, And).join(&spaced, self.operand(b, And), And),
            (_, Binary::Or) => self.operand(a, Or).join(&spaced, self.operand(b, Or), Or),
            _ if operator.is_logical() => self.relation(a, &name, b),
            (Self::Fortran, Binary::BesselJ | Binary::BesselY) => self.call(&name, [self.integer(a), b]),
            (Self::Fortran, Binary::BitAnd | Binary::Shift) => {
                self.call("DBLE", [self.call(&name, [self.integer(a), self.integer(b)])])
            }
            _ => self.call(&name, [a, b]),
        }
    }

    /// A comparison with a sign of the caller's, such as `>=` or `in`.
    pub fn relation(self, a: Piece, sign: &str, b: Piece) -> Piece {
        self.operand(a, Sum).join(&format!(" {sign} "), self.operand(b, Sum), Comparison)
    }

    /// The value of the first of `cases` whose condition holds, each a condition and a value, or else `otherwise`.
    pub fn choice(self, cases: Vec<(Piece, Piece)>, otherwise: Piece) -> Piece {
        if self == Self::Latex {
            let rows: String =
                cases.iter().map(|(test, value)| format!(r"{value} & \text{{if }} {test} \\ ")).collect();
            let text = format!(r"\begin{{cases}} {rows}{otherwise} & \text{{otherwise}} \end{{cases}}");
            return Piece { is_tall: true, ..Piece::new(text, Iterated) };
        }
        cases.into_iter().rfold(otherwise, |otherwise, (test, value)| match self {
            Self::Fortran => self.call("MERGE", [value, otherwise, test]),
            _ => (Piece::new("if ", Choice).then(self.operand(test, Or), 1))
                .join(" then ", self.operand(value, Sum), Or)
                .join(" else ", otherwise, Choice),
        })
    }

    /// A sum, product, `min` or `max` over a set: `sum{indexing} body`. LaTeX puts `indexing` below
    /// the sign and `upper`, which may be empty, above it.
    pub fn iterated(self, operator: Binary, indexing: &str, upper: &str, body: Piece) -> Piece {
        let word = match operator {
            Binary::Add => "sum",
            Binary::Multiply => "prod",
            other => other.name(),
        };
        let head = match self {
            Self::Latex if upper.is_empty() => format!(r"\{word}_{{{indexing}}}"),
            Self::Latex => format!(r"\{word}_{{{indexing}}}^{{{upper}}}"),
            _ => format!("{word}{{{indexing}}}"),
        };
        let head = Piece { is_tall: self == Self::Latex, ..Piece::new(head, Atom) };
        head.join(" ", self.unsigned(body, Iterated), Product).binding(Iterated)
    }

    /// A piece on lines of about `width` characters as they are seen, broken before its loosest operators.
    pub fn lines(self, piece: Piece, width: usize) -> Vec<String> {
        piece.lines(width, |text| self.width(text))
    }

    /// About how many characters wide a printed text is as it is seen. For LaTeX, the characters are digits.
    pub fn width(self, text: &str) -> usize {
        if self == Self::Latex { latex_width(text) } else { text.len() }
    }

    fn pick<T>(self, reading: T, fortran: T, ampl: T, latex: T) -> T {
        match self {
            Self::Reading => reading,
            Self::Fortran => fortran,
            Self::Ampl => ampl,
            Self::Latex => latex,
        }
    }

    fn spelling(self, name: &str, fortran: Option<&str>, ampl: Option<&str>, latex: Option<&str>) -> String {
        match self.pick(None, fortran, ampl, latex) {
            None if self == Self::Latex => format!(r"\operatorname{{{}}}", latex_text(name)),
            own => own.unwrap_or(name).to_owned(),
        }
    }

    /// A whole number without Fortran's `.0D0`; any other piece as it is.
    fn literal_integer(self, piece: Piece) -> Piece {
        match piece.value {
            Some(value) if value.fract() == 0.0 && value.abs() < 1e9 => Self::Ampl.number(value),
            _ => piece,
        }
    }

    /// An argument that Fortran needs as an integer.
    fn integer(self, piece: Piece) -> Piece {
        let piece = self.literal_integer(piece);
        if piece.text.bytes().all(|byte| byte.is_ascii_digit()) { piece } else { self.call("NINT", [piece]) }
    }
}

/// Any text, made safe for LaTeX's text mode. What is not printable ASCII is shown by its code point.
pub fn latex_text(text: &str) -> String {
    let escape = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{letter}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        ' '..='~' => letter.to_string(),
        _ => format!("U+{:04X}", u32::from(letter)),
    };
    text.chars().map(escape).collect()
}
