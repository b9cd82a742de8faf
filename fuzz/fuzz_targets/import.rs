//! Any text: reading it as a model ends, spans lie in it, and cards that are written have no error.

#![no_main]

use sif_ampl::Model;
use sif_model::{DecodeOptions, decode};
use sif_syntax::Tree;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = DecodeOptions::default();
    (options.limits.executed_cards, options.limits.entities) = (20_000, 5000);
    for model in [Some(Model::read(text, &options)), Model::embedded(text, &options)].into_iter().flatten() {
        assert!(model.tokens().iter().all(|token| text.get(token.span.range()).is_some()));
        match model.instantiate(&options).and_then(|it| it.cards("FUZZ").map_err(|finding| vec![*finding])) {
            Ok(cards) => {
                let decoded = decode(&Tree::parse(cards.text), &options).expect("no option can fail");
                assert!(!decoded.has_errors(), "{:?}", decoded.findings);
            }
            Err(findings) => {
                assert!(findings.iter().all(|it| text.get(it.span.range()).is_some()), "{findings:?}")
            }
        }
    }
});
