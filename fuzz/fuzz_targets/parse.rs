//! Any bytes: the parsers of cards, expressions and routines end, and the tree loses nothing.

#![no_main]

use sif_model::{Limits, Names, function_findings};
use sif_syntax::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes(bytes.to_vec(), 1 << 20) else { return };
    let text = source.text.clone();
    let tree = source.parse();
    assert_eq!(tree.to_string(), text);
    let (names, of_functions) = (Names::read(&tree), function_findings(&tree, &Limits::default()));
    for finding in tree.findings().iter().chain(names.findings()).chain(&of_functions) {
        assert!(text.get(finding.span.range()).is_some(), "{finding:?}");
    }
});
