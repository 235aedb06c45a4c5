//! Brings a workspace up to date, on as many threads as there is work for.
//!
//! What comes of a file depends only on its text and on the interfaces of its imports, which are
//! finished first. So neither the number of threads nor their timing shows in any result.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Scope;

use rustc_hash::FxHashSet;

use super::interface::{Content, FileId, Interface};
use super::job::{Input, Job, Translation};
use super::schedule::{Schedule, Unit, stale_imports};
use super::session::{Answer, Host, Request};
use super::settings::Settings;
use super::store::{Entry, Freshness, Import, Origin, Store, files_meant};
use super::{Observer, cycles};
use crate::{Source, describe_io_error};

/// An import is translated on the spot, while its importer's tree waits, up to this depth.
/// Further down the importer is given back, and is parsed again when its turn comes.
const MAX_DEPTH: usize = 24;
const STACK_SIZE: usize = 16 << 20;

struct State<'u> {
    store: &'u mut Store,
    schedule: Schedule,
    translated: Vec<FileId>,
    threads: usize,
    idle_threads: usize,
    is_stopped: bool,
}

struct Update<'u> {
    settings: &'u Settings,
    observer: &'u dyn Observer,
    state: Mutex<State<'u>>,
    news: Condvar,
}

/// Makes the named files fresh, unless the observer cancels it, and lists what was translated.
pub(super) fn run(store: &mut Store, settings: &Settings, observer: &dyn Observer) -> Vec<FileId> {
    let mut schedule = Schedule::default();
    // Neighbours often import each other, so the threads start far apart.
    let stretches = if settings.threads == 1 { 1 } else { settings.threads.saturating_mul(8) };
    let length = store.stale_named.len().div_ceil(stretches);
    for offset in 0..length {
        store.stale_named[offset..].iter().step_by(length).for_each(|&file| schedule.need(file));
    }
    let translated = Vec::new();
    let state =
        State { store, schedule, translated, threads: 1, idle_threads: 0, is_stopped: false };
    let update = Update { settings, observer, state: Mutex::new(state), news: Condvar::new() };
    std::thread::scope(|scope| Worker { update: &update, scope, depth: 0 }.work());
    update.state.into_inner().unwrap_or_else(PoisonError::into_inner).translated
}

#[derive(Clone, Copy)]
struct Worker<'s, 'e, 'u> {
    update: &'e Update<'u>,
    scope: &'s Scope<'s, 'e>,
    /// How many files wait on this thread's stack.
    depth: usize,
}

/// However a thread ends, the others must not go on waiting for it.
impl Drop for Leaving<'_, '_> {
    fn drop(&mut self) {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner).is_stopped = true;
        self.0.news.notify_all();
    }
}

struct Leaving<'e, 'u>(&'e Update<'u>);

impl<'e, 'u> Worker<'_, 'e, 'u> {
    fn lock(self) -> MutexGuard<'e, State<'u>> {
        self.update.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(self) {
        let _leaving = Leaving(self.update);
        while let Some(unit) = self.next_unit() {
            self.bring_up_to_date(&unit);
        }
    }

    fn next_unit(self) -> Option<Unit> {
        if self.update.observer.is_cancelled() {
            return None;
        }
        let mut state = self.lock();
        while !state.is_stopped && !state.schedule.is_finished() {
            let State { schedule, store, .. } = &mut *state;
            if let Some(unit) = schedule.take_next(store) {
                self.share_work(&mut state);
                return Some(unit);
            }
            state.idle_threads += 1;
            state = self.update.news.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle_threads -= 1;
        }
        None
    }

    /// If the queue has work, wakes a thread or starts one, which will do the same in its turn.
    fn share_work(self, state: &mut State<'u>) {
        if !state.schedule.has_queue() {
            return;
        }
        if state.idle_threads > 0 {
            self.update.news.notify_one();
        } else if state.threads < self.update.settings.threads {
            state.threads += 1;
            let (builder, worker) = (std::thread::Builder::new(), Worker { depth: 0, ..self });
            // If the system has no more threads, those that run do the work.
            let _ = builder.stack_size(STACK_SIZE).spawn_scoped(self.scope, move || worker.work());
        }
    }

    fn bring_up_to_date(self, unit: &Unit) {
        let is_done = self.verify(unit).unwrap_or_else(|| self.translate(unit));
        let mut state = self.lock();
        let State { schedule, store, .. } = &mut *state;
        if !is_done {
            schedule.postpone(unit, store);
            return self.share_work(&mut state);
        }
        for &file in unit.files.iter() {
            let revision = store.revision;
            let entry = &mut store[file];
            (entry.freshness, entry.verified_at) = (Freshness::Fresh, revision);
            entry.cycle = unit.cycle();
        }
        schedule.finish(unit);
        let (done, known) = (schedule.done, schedule.known());
        if self.depth > 0 {
            self.share_work(&mut state);
        }
        drop(state);
        self.update.observer.progress(done, known);
    }

    /// Tells whether a suspect unit is fresh or must wait. `None` if it must be translated.
    fn verify(self, unit: &Unit) -> Option<bool> {
        let first = unit.files[0];
        if !unit.is_cycle {
            if self.lock().store[first].freshness == Freshness::Dirty {
                return None;
            }
            if !self.await_imports(first, &|_| false) {
                return Some(false);
            }
        }
        let state = self.lock();
        let is_alike = state.store[first].cycle == unit.cycle();
        (is_alike && !unit.files.iter().any(|&file| state.store.is_outdated(file))).then_some(true)
    }

    /// Does what it can to make the imports of `file` fresh, and tells whether they are.
    fn await_imports(self, file: FileId, is_peer: &dyn Fn(FileId) -> bool) -> bool {
        let mut state = self.lock();
        let mut stale = stale_imports(state.store, file);
        stale.retain(|&import| !is_peer(import));
        stale.iter().for_each(|&import| state.schedule.need(import));
        for &import in &stale {
            if self.depth < MAX_DEPTH
                && !state.is_stopped
                && let Some(unit) = state.schedule.take(import)
            {
                if stale.len() > 1 {
                    self.share_work(&mut state);
                }
                drop(state);
                Worker { depth: self.depth + 1, ..self }.bring_up_to_date(&unit);
                let is_cancelled = self.update.observer.is_cancelled();
                state = self.lock();
                state.is_stopped |= is_cancelled;
            }
        }
        stale.iter().all(|&import| state.store[import].freshness == Freshness::Fresh)
    }

    /// Tells whether the unit was translated, and need not wait for an import.
    fn translate(self, unit: &Unit) -> bool {
        let Update { settings, observer, .. } = *self.update;
        let members = if unit.is_cycle { &unit.files[..] } else { &[] };
        let task = Task {
            worker: self,
            unit,
            cycle: members.iter().copied().collect(),
            loaded: RefCell::default(),
            must_wait: Cell::new(false),
        };
        let (mut inputs, mut results) = (Vec::new(), Vec::new());
        for &file in unit.files.iter() {
            match self.read(file) {
                Ok(input) => inputs.push(input),
                Err(interface) => results.push((file, (Translation::default(), *interface))),
            }
        }
        let is_together = unit.is_cycle && settings.translator.allows_cycles;
        for inputs in inputs.chunks(if is_together { usize::MAX } else { 1 }) {
            let done =
                Job::run(settings.translator.translate, (&task, observer), inputs, is_together);
            results.extend(inputs.iter().map(|input| input.file).zip(done));
        }
        let mut state = self.lock();
        for (file, (translation, interface)) in results {
            // Its imports may have changed, so what it was before cannot be verified any more.
            state.store[file].freshness = Freshness::Dirty;
            if task.must_wait.get() {
                continue;
            }
            if !unit.is_cycle && !task.loaded.borrow().contains(&file) {
                state.store.set_imports(file, Vec::new());
            }
            let entry = &mut state.store[file];
            if !settings.keeps_texts && translation.outcome.diagnostics.is_empty() {
                entry.source.take();
            }
            state.store.record(file, translation, interface);
            state.translated.push(file);
        }
        !task.must_wait.get()
    }

    /// The text of `file`, or else the interface of a file that has none.
    fn read(self, file: FileId) -> Result<Input, Box<Interface>> {
        let state = self.lock();
        let Entry { key, origin, named_as, path, name, source, .. } = &state.store[file];
        let (key, origin, known): (_, Origin, _) =
            (key.clone(), origin.clone(), source.get().cloned());
        let (path, name, is_named) = (path.clone(), name.clone(), named_as.is_some());
        drop(state);
        let read = || -> std::io::Result<Arc<Source>> {
            let mut source = origin.read(&key, &path, self.update.settings.translator.tab_stop)?;
            source.is_one_of_many = !self.update.settings.has_streams;
            Ok(self.lock().store[file].source.get_or_init(|| Arc::new(source)).clone())
        };
        let read_failure = match known.map_or_else(read, Ok) {
            Ok(source) if self.update.observer.before(&path, &source) => {
                return Ok(Input { file, path, name, is_named, source });
            }
            Ok(_) => None,
            Err(error) => Some(describe_io_error(&error)),
        };
        let content = Content { name, read_failure, is_unsound: true, ..Content::default() };
        Err(Box::new(Interface { content, ..Interface::default() }))
    }
}

/// The translation of one unit, as its evaluations see it.
struct Task<'a, 's, 'e, 'u> {
    worker: Worker<'s, 'e, 'u>,
    unit: &'a Unit,
    /// The unit's files, if it is a cycle.
    cycle: FxHashSet<FileId>,
    /// The files that have told their imports.
    loaded: RefCell<FxHashSet<FileId>>,
    must_wait: Cell<bool>,
}

impl Host for Task<'_, '_, '_, '_> {
    fn load(&self, file: FileId, requests: &[Request]) -> Option<Vec<Answer>> {
        let (worker, settings) = (self.worker, self.worker.update.settings);
        let key = worker.lock().store[file].key.clone();
        let beside = Entry::folder(&key);
        let found =
            Vec::from_iter(requests.iter().map(|it| settings.finder.find(&it.locator, beside)));

        let mut state = worker.lock();
        let imports = Vec::from_iter(requests.iter().zip(found).map(|(request, found)| {
            let enter = |found| state.store.enter(found, &settings.finder);
            let files = found.map(|found| files_meant(request, file, found.into_iter().map(enter)));
            Import { request: request.clone(), files }
        }));
        let meant = Vec::from_iter(imports.iter().map(|import| import.files.clone()));
        state.store.set_imports(file, imports);
        drop(state);

        self.loaded.borrow_mut().insert(file);
        if !worker.await_imports(file, &|import| self.cycle.contains(&import)) {
            self.must_wait.set(true);
            return None;
        }
        // A cycle is reported once: in its first file, at the first import that is part of it.
        let mut reports_cycle = file == self.unit.files[0];
        let answers = requests.iter().zip(meant).map(|(request, files)| {
            let Some(files) = files else { return settings.not_found(request, beside) };
            let closing = files.iter().find(|import| self.cycle.contains(import));
            let Some(&closing) = closing.filter(|_| !settings.translator.allows_cycles) else {
                return Answer::Files(files);
            };
            let report = || cycles::report(worker.lock().store, file, closing, request.span).into();
            Answer::Refused(std::mem::take(&mut reports_cycle).then(report))
        });
        Some(answers.collect())
    }

    fn interface(&self, file: FileId) -> Arc<Interface> {
        let state = self.worker.lock();
        // A file of this cycle that was not evaluated has nothing to offer.
        if self.cycle.contains(&file) {
            Arc::default()
        } else {
            state.store[file].interface.clone()
        }
    }

    fn is_claimed(&self, hash: u64) -> bool {
        self.worker.lock().store.claims.has(hash)
    }

    fn option(&self, name: &str) -> &[String] {
        self.worker.update.settings.option(name)
    }
}
