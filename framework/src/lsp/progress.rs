//! Tells the editor how far a long piece of work has come.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use gen_lsp_types as lsp;
use serde_json::Value;

use super::client::lock;
use super::{Client, Task, encode};

/// Work that is done sooner is not worth a word, unless it is the loading of the workspace.
const PATIENCE: Duration = Duration::from_millis(300);

/// It begins with the first report that is worth making, and ends when it is dropped.
pub(super) struct Progress<'a> {
    /// If the editor shows progress.
    client: Option<&'a Client>,
    is_loading: bool,
    start: Instant,
    /// The token and the last percentage, once it has begun.
    shown: Mutex<Option<(lsp::ProgressToken, u32)>>,
}

impl<'a> Progress<'a> {
    pub(super) fn new(task: &Task<'a>, is_loading: bool) -> Self {
        let client = task.editor.abilities().shows_progress().then_some(task.client);
        Progress { client, is_loading, start: Instant::now(), shown: Mutex::default() }
    }

    /// Of `total` files, `done` have been translated.
    pub(super) fn report(&self, done: usize, total: usize) {
        let is_due = self.is_loading || self.start.elapsed() > PATIENCE;
        let Some(client) = self.client.filter(|_| is_due && total > 0) else { return };
        let percentage = (done.min(total) * 100 / total) as u32;
        let message = Some(format!("{done} of {total} files"));
        match &mut *lock(&self.shown) {
            // Imports add to the total, but a percentage must never fall.
            Some((_, last)) if percentage <= *last => {}
            Some((token, last)) => {
                *last = percentage;
                send(
                    client,
                    token,
                    encode(lsp::WorkDoneProgressReport::new(None, message, Some(percentage))),
                );
            }
            shown @ None => {
                let token = lsp::ProgressToken::String(client.fresh_name());
                let creation = lsp::WorkDoneProgressCreateParams { token: token.clone() };
                client.ask("window/workDoneProgress/create", encode(creation));
                let title = if self.is_loading { "Loading" } else { "Checking" }.to_owned();
                send(
                    client,
                    &token,
                    encode(lsp::WorkDoneProgressBegin::new(title, None, message, Some(percentage))),
                );
                *shown = Some((token, percentage));
            }
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        if let Some((client, (token, _))) = self.client.zip(lock(&self.shown).take()) {
            send(client, &token, encode(lsp::WorkDoneProgressEnd::default()));
        }
    }
}

fn send(client: &Client, token: &lsp::ProgressToken, value: Value) {
    client.notify("$/progress", encode(lsp::ProgressParams { token: token.clone(), value }));
}
