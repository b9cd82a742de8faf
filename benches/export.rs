//! Time of exporting cards as formulas, from their text to the checked model.
//!
//! ```sh
//! cargo bench --bench export -- [FOLDER]
//! ```
//!
//! It exports each `.SIF` file of the folder at its default size, on one core, and takes the best of three
//! runs for a file of up to 250 cards. Without a folder, it takes the examples.

use std::error::Error;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use sif_model::DecodeOptions;
use sif_syntax::Source;

/// A file with so many cards counts as one of 200.
const ABOUT_200: std::ops::RangeInclusive<usize> = 150..=250;
const LARGEST_FILE: usize = 1 << 30;

struct Timed {
    name: String,
    cards: usize,
    time: Duration,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().skip(1).find(|word| !word.starts_with("--"));
    let folder = folder.unwrap_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/examples").to_owned());
    let paths = std::fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<PathBuf>>>()?;
    let (mut files, mut refused) = (Vec::new(), 0);
    for path in paths.iter().filter(|path| path.extension().is_some_and(|ending| ending == "SIF")) {
        let bytes = std::fs::read(path)?;
        let run = || -> Result<_, Box<dyn Error>> {
            let start = Instant::now();
            let tree = Source::from_bytes(bytes.clone(), LARGEST_FILE)?.parse();
            let is_refused =
                black_box(sif_check::recover_formulas(&tree, &DecodeOptions::default())).is_err();
            Ok((start.elapsed(), tree.cards().len(), is_refused))
        };
        let (mut time, cards, is_refused) = run()?;
        for _ in (0..2).filter(|_| cards <= *ABOUT_200.end()) {
            time = time.min(run()?.0);
        }
        refused += usize::from(is_refused);
        files.push(Timed {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            cards,
            time,
        });
    }
    files.sort_by_key(|file| file.time);
    let total: Duration = files.iter().map(|file| file.time).sum();
    println!("{} files in {total:.2?}; {refused} have no formulas", files.len());
    let typical: Vec<_> =
        files.iter().filter(|file| ABOUT_200.contains(&file.cards)).map(|file| file.time).collect();
    if let Some(slowest) = typical.last() {
        let [median, high] = [50, 90].map(|percent| typical[typical.len() * percent / 100]);
        let within = typical.partition_point(|&time| time <= Duration::from_millis(20));
        println!("{} files of {ABOUT_200:?} cards, {within} of them within 20 ms:", typical.len());
        println!("  median {median:.1?}, 90th percentile {high:.1?}, slowest {slowest:.1?}");
    }
    for Timed { name, cards, time } in files.iter().rev().take(5) {
        println!("{name:<12} {cards:>8} cards {time:>10.1?}");
    }
    Ok(())
}
