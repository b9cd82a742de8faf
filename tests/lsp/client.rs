//! A small LSP client that drives the real `sif-lsp` over standard input and output.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Client {
    pub(crate) process: Child,
    input: Option<ChildStdin>,
    incoming: Receiver<Value>,
    /// What has arrived and has not been asked for yet.
    pub(crate) unread: VecDeque<Value>,
    next_id: u64,
    /// The button to press when the server asks a question.
    pub(crate) choice: Value,
}

impl Client {
    /// Starts a server and shakes hands. Returns what the server can do as well.
    pub(crate) fn start(initialize: Value) -> (Self, Value) {
        Self::start_program(Path::new(env!("CARGO_BIN_EXE_sif-lsp")), initialize)
    }

    pub(crate) fn start_program(program: &Path, initialize: Value) -> (Self, Value) {
        let mut command = Command::new(program);
        let mut process =
            command.arg("--stdio").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|message| sender.send(message))
        });
        let input = process.stdin.take();
        let mut client =
            Self { process, input, incoming, unread: VecDeque::new(), next_id: 0, choice: Value::Null };
        let capabilities = client.request("initialize", initialize)["capabilities"].take();
        client.notify("initialized", json!({}));
        (client, capabilities)
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request without waiting for its response.
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send(json!({ "id": self.next_id, "method": method, "params": params }));
        self.next_id
    }

    /// The result of a request, or the message of its error.
    pub(crate) fn response(&mut self, id: u64) -> Result<Value, String> {
        let mut response = self.take(|message| message["id"] == id && message["method"].is_null());
        match response["error"]["message"].as_str() {
            Some(message) => Err(message.to_owned()),
            None => Ok(response["result"].take()),
        }
    }

    pub(crate) fn try_request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let id = self.ask(method, params);
        self.response(id)
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap()
    }

    /// The parameters of the first notification or request of the server that `is_wanted`.
    pub(crate) fn expect(&mut self, method: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        self.take(|message| message["method"] == method && is_wanted(&message["params"]))["params"].take()
    }

    pub(crate) fn close_input(&mut self) {
        self.input = None;
    }

    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        eventually(|| self.process.try_wait().unwrap())
    }

    fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            let message = self.incoming.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|error| panic!("{error}; unread: {:#?}", self.unread));
            self.oblige(&message);
            if is_wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// Answers the server's own requests.
    fn oblige(&mut self, message: &Value) {
        let (Some(id), Some(method)) = (message.get("id"), message["method"].as_str()) else { return };
        let result = match method {
            "window/showDocument" => json!({ "success": true }),
            "workspace/applyEdit" => json!({ "applied": true }),
            "window/showMessageRequest" => self.choice.clone(),
            _ => Value::Null,
        };
        self.send(json!({ "id": id, "result": result }));
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        message.as_object_mut().unwrap().retain(|key, value| key != "params" || !value.is_null());
        self.send_bytes(message.to_string().as_bytes());
    }

    pub(crate) fn send_bytes(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.input.as_mut().unwrap().write_all(&frame).unwrap();
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.close_input();
        self.wait_for_exit();
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let headers: Vec<_> = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|header| header.strip_prefix("Content-Length: "))?;
    let mut body = vec![0; length.parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

/// Waits for something that no message announces.
pub(crate) fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub(crate) fn uri_of(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/").replace(' ', "%20");
    format!("file:///{}", path.trim_start_matches('/'))
}
