//! The server's hold on the process that solves.

use std::io;
use std::process::{ExitStatus, Stdio};

use sif_page::Point;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::sync::SetOnce;

use super::messages::{Ending, Event, GRACE, Order, WORKER_FLAG};
use crate::failure::isolated;

/// The rows of a large problem are read on another thread, so that typing goes on meanwhile.
const LONG_LINE_BYTES: usize = 100_000;

/// Solves in a child process. Whatever happens to that, there is an ending, and the child is gone.
pub(super) async fn solve(order: &Order, stop: &SetOnce<()>, on_point: impl FnMut(Point)) -> Ending {
    supervise(order, stop, on_point)
        .await
        .unwrap_or_else(|error| Ending::failure(format!("cannot run the solver: {error}")))
}

async fn supervise(order: &Order, stop: &SetOnce<()>, on_point: impl FnMut(Point)) -> io::Result<Ending> {
    let order = serde_json::to_string(order)? + "\n";
    let mut child = Command::from(sif_io::own_command()?)
        .arg(format!("--{WORKER_FLAG}"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .kill_on_drop(true)
        .spawn()?;
    let (Some(input), Some(output), Some(errors)) =
        (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let said = tokio::select! {
        said = async { tokio::join!(ending(output, on_point), error_output(errors)) } => Some(said),
        () = instruct(input, order, stop) => None,
    };
    match said {
        Some((Some(ending), _)) => child.wait().await.map(|_| ending),
        Some((None, error_output)) => Ok(crash(child.wait().await?, &error_output)),
        None => {
            child.kill().await.map(|()| Ending::failure("the solver did not stop in time, and was ended"))
        }
    }
}

/// Sends the order, and later the word to stop. Returns when the child's time to stop is up.
async fn instruct(mut input: ChildStdin, order: String, stop: &SetOnce<()>) {
    // A child that does not take its order has died, and its exit status will say how.
    if input.write_all(order.as_bytes()).await.is_ok() {
        stop.wait().await;
    }
    drop(input);
    tokio::time::sleep(GRACE).await;
}

async fn ending(output: ChildStdout, mut on_point: impl FnMut(Point)) -> Option<Ending> {
    let mut lines = BufReader::new(output).lines();
    loop {
        let line = lines.next_line().await.ok()??;
        let is_long = line.len() > LONG_LINE_BYTES;
        let read = move || serde_json::from_str::<Event>(&line).ok();
        match if is_long { isolated(read).await.ok()? } else { read() }? {
            Event::Iteration(point) => on_point(point),
            Event::Ended(ending) => return Some(*ending),
        }
    }
}

/// The start of what the child wrote to standard error: a panic, or a failed allocation.
async fn error_output(mut errors: ChildStderr) -> String {
    let mut bytes = Vec::new();
    let length = errors.read_to_end(&mut bytes).await.unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes[..length]);
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with("note:"));
    lines.take_while(|line| !line.starts_with("stack backtrace")).take(2).collect::<Vec<_>>().join(" ")
}

fn crash(status: ExitStatus, error_output: &str) -> Ending {
    let cause = if error_output.is_empty() { "it may have run out of memory" } else { error_output };
    Ending::failure(format!("the solver's process died ({status}): {cause}"))
}
