//! How fast `sif-lsp` answers over standard input and output, and how much memory it keeps.
//!
//! `cargo bench --bench lsp [-- ORDINARY.SIF LONG.SIF HEAVY.SIF FAULTY.SIF]`
//!
//! LONG has many lines, HEAVY takes long to decode and to solve, and FAULTY has findings whose fixes take long to
//! work out. Without files, it makes its own.

#[path = "../tests/lsp/client.rs"]
mod client;

use std::fmt::Write;
use std::time::{Duration, Instant};

use client::{Client, uri_of};
use serde_json::{Value, json};
use tempfile::TempDir;

const ORDINARY: &str = include_str!("../tests/lsp/FENCE.SIF");
const PUBLISH: &str = "textDocument/publishDiagnostics";

fn main() {
    let mut paths = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut next = |own: fn() -> String| match paths.next() {
        Some(path) => String::from_utf8_lossy(&std::fs::read(path).expect("a readable file")).into_owned(),
        None => own(),
    };
    let ordinary = next(|| ORDINARY.to_owned());
    let long = next(long_problem);
    let heavy = next(|| ORDINARY.replace("4      ", "250000 "));
    let faulty = next(|| include_str!("slow-code-action.SIF").to_owned());
    report("code action, on each line of a faulty file", code_actions(&faulty));
    for text in [&ordinary, &long] {
        report(&format!("keystroke to diagnostic, {} lines", text.lines().count()), keystrokes(text));
    }
    while_decoding(&heavy);
    while_solving(&heavy);
    memory(&ordinary, 10_000);
    memory(&long, 10_000);
}

/// 78,000 lines with no loop, as a modelling language writes them.
fn long_problem() -> String {
    let mut text = "NAME          LONG\n".to_owned();
    let mut section = |keyword: &str, card: fn(usize) -> String| {
        writeln!(text, "{keyword}\n{}", (1..=19_500).map(card).collect::<Vec<_>>().join("\n")).unwrap();
    };
    section("VARIABLES", |i| format!("    X{i}"));
    section("GROUPS", |i| format!(" E  C{i:<9}X{i:<9}{:<15}X{:<9}-0.5", 1.25, i / 2 + 1));
    section("CONSTANTS", |i| format!("    RHS       C{i:<9}1.0"));
    section("BOUNDS", |i| format!(" UP BND       X{i:<9}9.5"));
    text + "ENDATA\n"
}

struct Session {
    client: Client,
    uri: String,
    version: u32,
    /// A card in the middle of the data part, with a name in field 3.
    line: usize,
    _folder: TempDir,
}

impl Session {
    fn open(text: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let uri = uri_of(&folder.path().join("BENCH.SIF"));
        let options = json!({ "resultsView": true });
        let actions = json!({
            "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } },
            "dataSupport": true,
            "resolveSupport": { "properties": ["edit"] },
        });
        let capabilities = json!({ "textDocument": { "codeAction": actions } });
        let (mut client, _) =
            Client::start(json!({ "capabilities": capabilities, "initializationOptions": options }));
        let item = json!({ "uri": uri, "languageId": "cutest-sif", "version": 0, "text": text });
        client.notify("textDocument/didOpen", json!({ "textDocument": item }));
        client.expect(PUBLISH, |_| true);
        let data = text.lines().take_while(|line| !line.starts_with("ENDATA")).enumerate();
        let has_name = |line: &str| {
            line.starts_with(' ') && line.as_bytes().get(14).is_some_and(u8::is_ascii_alphabetic)
        };
        let cards: Vec<_> = data.filter(|(_, line)| has_name(line)).collect();
        Self { client, uri, version: 0, line: cards[cards.len() / 2].0, _folder: folder }
    }

    /// Types a blank before the name, which pushes the card out of its columns, or takes it back.
    fn keystroke(&mut self) -> Duration {
        self.version += 1;
        let (version, is_slip) = (self.version, self.version % 2 == 1);
        let at = |character: u32| json!({ "line": self.line, "character": character });
        let range = json!({ "start": at(14), "end": at(if is_slip { 14 } else { 15 }) });
        let change = json!({ "range": range, "text": if is_slip { " " } else { "" } });
        let params =
            json!({ "textDocument": { "uri": self.uri, "version": version }, "contentChanges": [change] });
        let start = Instant::now();
        self.client.notify("textDocument/didChange", params);
        let published = self.client.expect(PUBLISH, |params| params["version"] == version);
        let elapsed = start.elapsed();
        let is_here = |found: &Value| found["range"]["start"]["line"] == self.line;
        assert!(!is_slip || published["diagnostics"].as_array().unwrap().iter().any(is_here));
        self.client.unread.retain(|message| message["method"] != PUBLISH);
        elapsed
    }

    fn query(&mut self, feature: &str) -> Duration {
        let position = json!({ "line": self.line, "character": 14 });
        let start = Instant::now();
        let answer = self
            .client
            .request(feature, json!({ "textDocument": { "uri": self.uri }, "position": position }));
        assert!(!answer.is_null());
        start.elapsed()
    }

    /// Code actions wait for the full check.
    fn code_action(&mut self, line: usize) -> Duration {
        let place = json!({ "line": line, "character": 0 });
        let (range, context) = (json!({ "start": place, "end": place }), json!({ "diagnostics": [] }));
        let params = json!({ "textDocument": { "uri": self.uri }, "range": range, "context": context });
        let start = Instant::now();
        self.client.request("textDocument/codeAction", params);
        start.elapsed()
    }

    /// Times hover and completion in turn.
    fn sample(&mut self, rounds: usize, [hovers, completions]: &mut [Vec<Duration>; 2]) {
        for _ in 0..rounds {
            hovers.push(self.query("textDocument/hover"));
            completions.push(self.query("textDocument/completion"));
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Linux only.
    fn resident_memory(&self) -> Option<String> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.client.process.id())).ok()?;
        let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim_end_matches("kB");
        Some(format!("{:.1} MB", kilobytes.trim().parse::<f64>().ok()? / 1024.0))
    }
}

/// At the pace of a fast typist, who pauses now and then for long enough to start a full check.
fn keystrokes(text: &str) -> Vec<Duration> {
    let mut session = Session::open(text);
    let stroke = |count| {
        std::thread::sleep(Duration::from_millis(if count % 10 == 0 { 200 } else { 50 }));
        session.keystroke()
    };
    (0..100).map(stroke).collect()
}

/// On every line, once the file has been checked, for a client that resolves actions as VS Code and Neovim do.
fn code_actions(text: &str) -> Vec<Duration> {
    let mut session = Session::open(text);
    session.code_action(0);
    (0..text.lines().count()).map(|line| session.code_action(line)).collect()
}

/// The full check starts when a document is opened.
fn while_decoding(text: &str) {
    let mut times = [Vec::new(), Vec::new()];
    (0..10).for_each(|_| Session::open(text).sample(10, &mut times));
    report_queries("while decoding", times);
}

fn while_solving(text: &str) {
    let (mut session, mut times) = (Session::open(text), [Vec::new(), Vec::new()]);
    let command = |name: &str, uri: &str| json!({ "command": name, "arguments": [uri] });
    session.client.ask("workspace/executeCommand", command("sif.solve", &session.uri));
    session.client.expect("sif/solveProgress", |_| true);
    session.sample(100, &mut times);
    let was_running = session.client.request("workspace/executeCommand", command("sif.cancel", &session.uri));
    report_queries(if was_running == true { "while solving" } else { "during and after a solve" }, times);
}

fn memory(text: &str, edits: usize) {
    let mut session = Session::open(text);
    print!("resident memory, {} lines:", text.lines().count());
    for edit in 1..=edits {
        session.keystroke();
        if edit % 100 == 0 {
            // So that the memory of the full check is counted too.
            session.code_action(session.line);
        }
        if [edits / 10, edits / 2, edits].contains(&edit) {
            print!("  {} after {edit} edits", session.resident_memory().as_deref().unwrap_or("unknown"));
        }
    }
    println!();
}

fn report_queries(when: &str, [hovers, completions]: [Vec<Duration>; 2]) {
    report(&format!("hover {when}"), hovers);
    report(&format!("completion {when}"), completions);
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, high, worst] =
        [50, 95, 100].map(|percent| times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3);
    println!("{what:<44} median {median:6.2} ms   95% {high:6.2} ms   worst {worst:6.2} ms");
}
