//! One document in a make-believe editor. Places are given by text, with `|` at the cursor.

use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::client::{Client, uri_of};

pub(crate) const FENCE: &str = include_str!("FENCE.SIF");
pub(crate) const PUBLISH: &str = "textDocument/publishDiagnostics";

pub(crate) struct Editor {
    pub(crate) client: Client,
    pub(crate) folder: TempDir,
    pub(crate) uri: String,
    pub(crate) text: String,
    pub(crate) version: i32,
    is_utf8: bool,
}

impl Editor {
    pub(crate) fn open(text: &str) -> Self {
        Self::start(json!({}), "utf-16").with_file("FENCE.SIF", text)
    }

    /// A server with no document yet, in a folder whose name has a blank.
    pub(crate) fn start(options: Value, encoding: &str) -> Self {
        let kinds = json!({ "valueSet": (1..=25).collect::<Vec<_>>() });
        let capabilities = json!({
            "general": { "positionEncodings": [encoding] },
            "window": { "workDoneProgress": true, "showDocument": { "support": true } },
            "workspace": { "applyEdit": true, "symbol": { "symbolKind": kinds } },
            "textDocument": {
                "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
                "completion": { "completionItem": { "snippetSupport": false }, "completionItemKind": kinds },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
                "hover": { "contentFormat": ["markdown"] },
                "publishDiagnostics": { "relatedInformation": true, "codeDescriptionSupport": true },
            },
        });
        Self::with_capabilities(capabilities, options, encoding)
    }

    pub(crate) fn with_capabilities(capabilities: Value, options: Value, encoding: &str) -> Self {
        let folder = TempDir::with_prefix("sif test ").unwrap();
        let root = uri_of(folder.path());
        let (client, offered) = Client::start(
            json!({ "capabilities": capabilities, "rootUri": root, "initializationOptions": options }),
        );
        assert_eq!(offered["positionEncoding"], encoding);
        Self {
            client,
            folder,
            uri: String::new(),
            text: String::new(),
            version: 0,
            is_utf8: encoding == "utf-8",
        }
    }

    pub(crate) fn with_file(mut self, name: &str, text: &str) -> Self {
        self.switch_to(&uri_of(&self.path(name)), text);
        self
    }

    /// Opens another document. The one before stays open.
    pub(crate) fn switch_to(&mut self, uri: &str, text: &str) {
        (self.uri, self.text) = (uri.to_owned(), text.to_owned());
        self.version += 1;
        let item = json!({ "uri": uri, "languageId": "cutest-sif", "version": self.version, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// Saves the document, and closes it.
    pub(crate) fn close(&mut self) {
        std::fs::write(path_of(&json!(self.uri)), &self.text).unwrap();
        self.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri } }));
    }

    pub(crate) fn rename(&mut self, marked: &str, name: &str) -> Result<(), String> {
        let edit = self.try_ask("rename", json!({ "position": self.cursor(marked), "newName": name }))?;
        self.apply(&edit);
        Ok(())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn position(&self, offset: usize) -> Value {
        let before = self.text[..offset].replace("\r\n", "\n").replace('\r', "\n");
        let line = before.rsplit('\n').next().unwrap();
        let character = if self.is_utf8 { line.len() } else { line.encode_utf16().count() };
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    fn offset(&self, position: &Value) -> usize {
        let lines = self.text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        (lines.map(str::len).sum()..=self.text.len())
            .find(|&offset| self.text.is_char_boundary(offset) && self.position(offset) == *position)
            .unwrap()
    }

    pub(crate) fn cursor(&self, marked: &str) -> Value {
        let start = self
            .text
            .find(&marked.replace('|', ""))
            .unwrap_or_else(|| panic!("no {marked:?} in\n{}", self.text));
        self.position(start + marked.find('|').unwrap_or(0))
    }

    pub(crate) fn line(&self, text: &str) -> Value {
        self.cursor(text)["line"].take()
    }

    pub(crate) fn slice(&self, range: &Value) -> &str {
        &self.text[self.offset(&range["start"])..self.offset(&range["end"])]
    }

    pub(crate) fn everything(&self) -> Value {
        json!({ "start": self.position(0), "end": self.position(self.text.len()) })
    }

    pub(crate) fn splice(&mut self, start: usize, end: usize, text: &str) {
        let change =
            json!({ "range": { "start": self.position(start), "end": self.position(end) }, "text": text });
        self.text.replace_range(start..end, text);
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        self.client.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub(crate) fn replace(&mut self, old: &str, new: &str) {
        let start = self.text.find(old).unwrap_or_else(|| panic!("no {old:?} in\n{}", self.text));
        self.splice(start, start + old.len(), new);
    }

    /// Applies a list of text edits, or a workspace edit.
    pub(crate) fn apply(&mut self, edits: &Value) {
        let edits = edits.as_array().or(edits["changes"][&self.uri].as_array()).unwrap();
        let place = |edit: &Value| ["start", "end"].map(|end| self.offset(&edit["range"][end]));
        let mut edits: Vec<_> =
            edits.iter().map(|edit| (place(edit), edit["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(place, _)| *place);
        edits.into_iter().rev().for_each(|([start, end], text)| self.splice(start, end, text));
    }

    pub(crate) fn try_ask(&mut self, feature: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri });
        self.client.try_request(&format!("textDocument/{feature}"), params)
    }

    pub(crate) fn ask(&mut self, feature: &str, params: Value) -> Value {
        self.try_ask(feature, params).unwrap()
    }

    pub(crate) fn ask_at(&mut self, feature: &str, marked: &str) -> Value {
        self.ask(feature, json!({ "position": self.cursor(marked), "context": (feature == "references").then(|| json!({ "includeDeclaration": true })) }))
    }

    /// Starts a command on the document, without waiting for its end.
    pub(crate) fn begin(&mut self, command: &str, target: Value) -> u64 {
        self.client
            .ask("workspace/executeCommand", json!({ "command": command, "arguments": [self.uri, target] }))
    }

    pub(crate) fn execute(&mut self, command: &str, target: Value) -> Result<Value, String> {
        let id = self.begin(command, target);
        self.client.response(id)
    }

    pub(crate) fn lenses(&mut self) -> Vec<Value> {
        list(self.ask("codeLens", json!({}))).into_iter().map(|mut lens| lens["command"].take()).collect()
    }

    pub(crate) fn lens(&mut self, title: &str) -> Value {
        let lenses = self.lenses();
        lenses
            .iter()
            .find(|lens| string(&lens["title"]).contains(title))
            .unwrap_or_else(|| panic!("{lenses:#?}"))
            .clone()
    }

    pub(crate) fn click(&mut self, title: &str) -> Value {
        let lens = self.lens(title);
        self.client.request("workspace/executeCommand", lens)
    }

    pub(crate) fn actions(&mut self) -> Vec<Value> {
        list(self.ask("codeAction", json!({ "range": self.everything(), "context": { "diagnostics": [] } })))
    }

    /// The code action at a place whose title has this text.
    pub(crate) fn action_at(&mut self, marked: &str, title: &str) -> Value {
        let range = json!({ "start": self.cursor(marked), "end": self.cursor(marked) });
        let actions =
            list(self.ask("codeAction", json!({ "range": range, "context": { "diagnostics": [] } })));
        let found = actions.iter().find(|action| string(&action["title"]).contains(title));
        found.unwrap_or_else(|| panic!("no {title:?} in {actions:#?}")).clone()
    }

    /// Makes the edit that the server has asked for.
    pub(crate) fn apply_requested(&mut self) {
        let request = self.client.expect("workspace/applyEdit", |_| true);
        self.apply(&request["edit"]);
    }

    /// The diagnostics of this version once the full check is done, which code actions wait for.
    pub(crate) fn diagnostics(&mut self) -> Vec<Value> {
        self.actions();
        self.actions();
        let is_current = |params: &Value| params["uri"] == self.uri && params["version"] == self.version;
        let first = self.client.expect(PUBLISH, is_current);
        let later = self
            .client
            .unread
            .iter()
            .filter(|message| message["method"] == PUBLISH)
            .map(|message| &message["params"]);
        list(later.rev().find(|params| is_current(params)).unwrap_or(&first)["diagnostics"].clone())
    }

    /// The codes of the errors and warnings.
    pub(crate) fn faults(&mut self) -> Vec<String> {
        let serious = self.diagnostics().into_iter().filter(|found| found["severity"].as_u64() < Some(3));
        serious.map(|found| string(&found["code"]).to_owned()).collect()
    }
}

pub(crate) fn list(value: Value) -> Vec<Value> {
    serde_json::from_value::<Option<_>>(value).unwrap().unwrap_or_default()
}

pub(crate) fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub(crate) fn path_of(uri: &Value) -> PathBuf {
    let path = string(uri).strip_prefix("file://").unwrap().replace("%20", " ").replace("%3A", ":");
    PathBuf::from(if cfg!(windows) { &path[1..] } else { &path })
}

#[track_caller]
pub(crate) fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no {wanted:?} in\n{text}");
}
