//! The protocol's framing: a header that gives the length, and then the body.

use std::io;

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWrite, AsyncWriteExt};

const LENGTH: &str = "content-length:";

/// The next body, or `None` at the end of the input. Anything before a header is passed over.
pub(super) async fn read(input: &mut (impl AsyncBufRead + Unpin)) -> Option<Vec<u8>> {
    let (mut line, mut announced) = (Vec::new(), None);
    let length = loop {
        line.clear();
        input.read_until(b'\n', &mut line).await.ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (header.rsplit_once(LENGTH), announced) {
            (Some((_, length)), _) => announced = length.trim().parse::<u64>().ok(),
            (None, Some(length)) if header.trim().is_empty() => break length,
            (None, _) => {}
        }
    };
    let mut body = Vec::new();
    let read = input.take(length).read_to_end(&mut body).await.ok()?;
    (read as u64 == length).then_some(body)
}

pub(super) async fn write(output: &mut (impl AsyncWrite + Unpin), body: &[u8]) -> io::Result<()> {
    let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
    output.write_all(&frame).await?;
    output.flush().await
}
