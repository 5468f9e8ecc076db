//! The time from a key to the last byte of its frame, for the real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

const QUERY: &str = "select e.p0, e.up.p3, e.up.up.p1 from E999 e join e.up u \
    where u.p1 > 5 and e.p0 like 'a%' order by e.p2";
const NEW_TAB: &str = "\x14";
/// A frame is over when nothing has come for this long.
const QUIET: Duration = Duration::from_millis(40);

/// In seconds, one for each key.
pub fn latencies(project: &Path, home: &Path) -> Vec<f64> {
    let pair = native_pty_system()
        .openpty(PtySize {
            rows: 50,
            cols: 200,
            ..PtySize::default()
        })
        .unwrap();
    let mut command = CommandBuilder::new(crate::BINARY);
    command.env_clear();
    command.env("HOME", home);
    command.cwd(project);
    let mut console = pair.slave.spawn_command(command).unwrap();
    let (mut keyboard, mut screen) = (
        pair.master.take_writer().unwrap(),
        pair.master.try_clone_reader().unwrap(),
    );
    let (arrivals, output) = mpsc::channel();
    std::thread::spawn(move || {
        let mut chunk = [0; 1 << 16];
        while let Ok(length @ 1..) = screen.read(&mut chunk) {
            let _ = arrivals.send((
                Instant::now(),
                String::from_utf8_lossy(&chunk[..length]).into_owned(),
            ));
        }
    });
    output
        .iter()
        .find(|(_, text)| text.contains("E100"))
        .expect("the entities are listed");

    let mut latencies = Vec::new();
    for key in format!("{NEW_TAB}{QUERY}").repeat(5).bytes() {
        let pressed = Instant::now();
        keyboard.write_all(&[key]).unwrap();
        let first = output
            .recv_timeout(Duration::from_secs(10))
            .expect("each key draws a frame");
        let (drawn, _) = std::iter::from_fn(|| output.recv_timeout(QUIET).ok())
            .last()
            .unwrap_or(first);
        latencies.push((drawn - pressed).as_secs_f64());
    }
    console.kill().unwrap();
    console.wait().unwrap();
    latencies
}
