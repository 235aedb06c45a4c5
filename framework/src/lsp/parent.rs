//! Ends a server whose editor has died without closing the streams.

use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(500);

/// The process that `--clientProcessId` names on this program's command line.
pub(super) fn from_command_line() -> Option<i32> {
    let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let option = words.find(|word| word.starts_with("--clientProcessId"))?;
    let attached = option.split_once('=').map(|(_, number)| number.to_owned());
    attached.or_else(|| words.next())?.parse().ok()
}

/// The process that the parameters of `initialize` name.
pub(super) fn of_handshake(parameters: &serde_json::Value) -> Option<i32> {
    parameters["processId"].as_i64()?.try_into().ok()
}

/// Calls `leave` once `process` has ended.
///
/// A process that cannot be seen at the start is not watched: the editor may run outside the
/// server's container.
pub(super) fn watch(process: Option<i32>, leave: impl FnOnce() + Send + 'static) {
    if let Some(id) = process.filter(|&id| is_alive(id)) {
        // Without the thread, the server still ends when its input does.
        let _ = std::thread::Builder::new().spawn(move || {
            while is_alive(id) {
                std::thread::sleep(INTERVAL);
            }
            leave();
        });
    }
}

#[cfg(unix)]
fn is_alive(id: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};

    let process = Pid::from_raw(id.max(0));
    process.is_some_and(|process| test_kill_process(process) != Err(rustix::io::Errno::SRCH))
}

#[cfg(not(unix))]
fn is_alive(_: i32) -> bool {
    false
}
