//! Other formats whose files also end in `.sif`.

/// What a file is, if its first lines show it to be of another format: "an Elmer solver input file".
pub fn foreign_format(head: &str) -> Option<&'static str> {
    let head = head.trim_start_matches('\u{feff}');
    let start = &head[..head.floor_char_boundary(512)];
    if start.starts_with("Andor Technology") {
        Some("an Andor camera image")
    } else if start.contains("SIF_MAGIC") || start.starts_with("#!") && start.contains("run-singularity") {
        Some("a Singularity container image")
    } else if start.trim_start().starts_with('<') {
        Some(if start.contains("<canvas") { "a Synfig animation" } else { "an XML document" })
    } else {
        is_elmer(head).then_some("an Elmer solver input file")
    }
}

/// Whether one of Elmer's blocks opens before any NAME card.
fn is_elmer(head: &str) -> bool {
    let lines = head.split(['\n', '\r']).take(400);
    lines.take_while(|line| !line.starts_with("NAME") && !line.starts_with("name  ")).any(|line| {
        let line = line.trim().to_ascii_lowercase();
        let numbered =
            |block: &str| line.strip_prefix(block).is_some_and(|rest| rest.trim().parse::<u32>().is_ok());
        matches!(line.as_str(), "header" | "simulation")
            || line.starts_with("check keywords")
            || line.starts_with("header ::")
            || ["body ", "solver ", "material ", "boundary condition "].into_iter().any(numbered)
    })
}
