//! What every stage reports: a broken rule, its place, and ways to mend it.

use crate::Span;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// A matter of style.
    Hint,
    /// The file has a meaning, but probably not the intended one.
    Warning,
    /// The file has no meaning, or a wrong derivative.
    Error,
}

impl Severity {
    /// The word that reports and settings use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Hint => "hint",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// What a rule's findings say about typing slips. The checker's search for the cause of a finding reads these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// Even a warning is often caused by a slip. An error always may be.
    Symptom,
    /// The problem has a variable, group or element too many, which a misspelt name may have declared.
    Surplus,
    /// The problem disagrees with a second account of it, such as its `G` cards. It still has a meaning.
    CrossCheck,
    /// The finding is as likely with a slip as without one.
    Incidental,
    /// A limit of ours is reached, and the file may be right.
    Limit,
    /// Text is in the wrong columns.
    Layout,
    /// The card's code is at fault.
    Code,
    /// The text at fault is a name that nothing declares.
    UnknownName,
    /// Names clash or do not add up, as when one has been typed for another.
    WrongName,
    /// The text at fault should be a number.
    Number,
    /// A loop may lack its end.
    Loop,
}

/// A kind of mistake. Rules are declared with [`rules!`](crate::rules).
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    code: &'static str,
    severity: Severity,
    documentation: &'static [&'static str],
    properties: &'static [Property],
}

impl Rule {
    #[doc(hidden)]
    pub const fn new(code: &'static str, severity: Severity, documentation: &'static [&'static str]) -> Self {
        Self { code, severity, documentation, properties: &[] }
    }

    #[doc(hidden)]
    pub const fn with(self, properties: &'static [Property]) -> Self {
        Self { properties, ..self }
    }

    /// Whether the rule is declared with a property.
    pub fn has(&self, property: Property) -> bool {
        self.properties.contains(&property)
    }

    /// The rule's name, family first: `column-overflow`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The first word of the code.
    pub fn family(&self) -> &'static str {
        self.code.split('-').next().unwrap_or(self.code)
    }

    /// The usual severity of the rule's findings.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// One sentence on what the rule finds.
    pub fn summary(&self) -> &'static str {
        self.documentation.first().map_or("", |line| line.trim())
    }

    /// The summary, why the mistake matters, and examples, as Markdown.
    pub fn explanation(&self) -> String {
        let lines = self.documentation.iter().map(|line| line.strip_prefix(' ').unwrap_or(line));
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// Declares rules, and `RULES`, the list of them. A rule's doc comment is its explanation.
///
/// Any [`Property`]s follow the severity: `LATE = "column-late", Warning, Symptom, Layout;`.
#[doc(hidden)]
#[macro_export]
macro_rules! rules {
    ($($(#[doc = $doc:literal])+ $name:ident = $code:literal, $severity:ident $(, $property:ident)*;)+) => {
        $(
            $(#[doc = $doc])+
            pub(crate) static $name: $crate::Rule =
                $crate::Rule::new($code, $crate::Severity::$severity, &[$($doc),+])
                    .with(&[$($crate::Property::$property),*]);
        )+
        pub(crate) static RULES: &[&$crate::Rule] = &[$(&$name),+];
    };
}

/// One place where a file breaks a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule that is broken.
    pub rule: &'static Rule,
    /// The rule's severity, unless this case or the settings ask for another.
    pub severity: Severity,
    /// The text at fault.
    pub span: Span,
    /// What is wrong, on one line.
    pub message: String,
    /// What to do about it, or further detail.
    pub help: Option<String>,
    /// Other places that bear on it, each with a remark.
    pub related: Vec<(Span, String)>,
    /// Ways to mend it, the best first.
    pub fixes: Vec<Fix>,
}

impl Finding {
    /// A finding with the rule's own severity.
    pub fn new(rule: &'static Rule, span: Span, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity,
            span,
            message: message.into(),
            help: None,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    /// Overrides the rule's severity for this case.
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    /// Adds advice.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Points at another place.
    pub fn with_related(mut self, span: Span, remark: impl Into<String>) -> Self {
        self.related.push((span, remark.into()));
        self
    }

    /// Offers a fix, if there is one.
    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.fixes.extend(fix.into());
        self
    }

    /// Whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// How freely a fix may be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// The problem stays as it is.
    Safe,
    /// The problem changes, to what the author very probably meant.
    Unsafe,
    /// A guess, for a person to choose; never applied in bulk.
    Suggestion,
}

/// Edits that mend a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What the fix does, as an imperative.
    pub title: String,
    /// Whether it changes the problem.
    pub safety: Safety,
    /// The edits, which do not overlap.
    pub edits: Vec<Edit>,
}

impl Fix {
    /// A fix of any number of edits.
    pub fn new(title: impl Into<String>, safety: Safety, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self { title: title.into(), safety, edits: edits.into_iter().collect() }
    }
}

/// The replacement of one span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What goes.
    pub span: Span,
    /// What comes in its place.
    pub text: String,
}

impl Edit {
    /// Replaces `span` by `text`.
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }
}

/// The known name that `unknown` is most likely a slip for.
pub fn nearest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = unknown.trim().to_uppercase();
    let tolerance = (wanted.chars().count() / 3).max(1);
    known
        .into_iter()
        .filter(|name| *name != unknown && name.len().abs_diff(wanted.len()) <= tolerance + 1)
        .map(|name| (strsim::osa_distance(&wanted, &name.trim().to_uppercase()), name))
        .filter(|&(distance, _)| distance <= tolerance && distance < wanted.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}
