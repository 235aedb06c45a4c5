//! Which file may be translated next.
//!
//! A file's imports are known only once it is parsed. Say `a` imports `b`, and `b` and `c` import
//! each other. `a` is taken from the queue and finds `b`, which is done on the spot; `b` finds `c`;
//! `c` finds `b` running, and so *waits*. Then `b` and `a` wait too. When nothing runs and files
//! still wait, they must hold cycles. Each cycle becomes one *unit*, here `b` with `c`, which waits
//! only for what lies outside it.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles;
use super::interface::FileId;
use super::store::{Freshness, Store};

/// What is translated in one go: a file, or a cycle. The first file stands for it.
#[derive(Clone)]
pub(super) struct Unit {
    pub files: Arc<[FileId]>,
    pub is_cycle: bool,
}

impl Unit {
    /// The files of its cycle, if it is one.
    pub fn cycle(&self) -> Option<Arc<[FileId]>> {
        self.is_cycle.then(|| self.files.clone())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Queued,
    Running,
    /// For so many files.
    Waiting(usize),
    /// The first file of its cycle stands for it.
    InCycle(FileId),
}

#[derive(Default)]
pub(super) struct Schedule {
    /// It may hold files that have since been taken on the spot.
    queue: VecDeque<FileId>,
    /// The files that are needed and not yet fresh.
    activities: FxHashMap<FileId, Activity>,
    waiters: FxHashMap<FileId, Vec<FileId>>,
    cycles: FxHashMap<FileId, Arc<[FileId]>>,
    running: usize,
    pub done: usize,
}

impl Schedule {
    /// How many files are known to be needed, those that are done included.
    pub fn known(&self) -> usize {
        self.done + self.activities.len()
    }

    pub fn has_queue(&self) -> bool {
        !self.queue.is_empty()
    }

    pub fn is_finished(&self) -> bool {
        self.activities.is_empty()
    }

    /// Puts `file` at the end of the queue, unless it is on its way.
    pub fn need(&mut self, file: FileId) {
        self.activities.entry(file).or_insert_with(|| {
            self.queue.push_back(file);
            Activity::Queued
        });
    }

    /// Takes the unit of `file`, if it is ready and no one has it.
    pub fn take(&mut self, file: FileId) -> Option<Unit> {
        let activity = self.activities.get_mut(&file).filter(|it| **it == Activity::Queued)?;
        *activity = Activity::Running;
        self.running += 1;
        Some(match self.cycles.remove(&file) {
            Some(files) => Unit { files, is_cycle: true },
            None => Unit { files: Arc::new([file]), is_cycle: false },
        })
    }

    /// Takes the next unit, if one is ready.
    pub fn take_next(&mut self, store: &Store) -> Option<Unit> {
        loop {
            match self.queue.pop_front() {
                Some(file) => match self.take(file) {
                    Some(unit) => return Some(unit),
                    None => continue,
                },
                None if self.running == 0 && !self.is_finished() => self.gather_cycles(store),
                None => return None,
            }
        }
    }

    /// Gives `unit` back, until its imports are fresh.
    pub fn postpone(&mut self, unit: &Unit, store: &Store) {
        self.running -= 1;
        for &file in unit.files.iter() {
            let awaited = stale_imports(store, file);
            for &import in &awaited {
                self.need(import);
                self.waiters.entry(import).or_default().push(file);
            }
            self.wait(file, awaited.len());
        }
    }

    fn wait(&mut self, file: FileId, count: usize) {
        if count > 0 {
            self.activities.insert(file, Activity::Waiting(count));
        } else {
            // At the front, since others are likely to wait for it in turn.
            self.activities.insert(file, Activity::Queued);
            self.queue.push_front(file);
        }
    }

    /// Notes that the files of `unit` are fresh.
    pub fn finish(&mut self, unit: &Unit) {
        self.running -= 1;
        self.done += unit.files.len();
        for file in unit.files.iter() {
            self.activities.remove(file);
        }
        for file in unit.files.iter() {
            for mut waiter in self.waiters.remove(file).unwrap_or_default() {
                if let Some(&Activity::InCycle(first)) = self.activities.get(&waiter) {
                    waiter = first;
                }
                if let Some(&Activity::Waiting(count)) = self.activities.get(&waiter) {
                    self.wait(waiter, count - 1);
                }
            }
        }
    }

    /// Makes units of the cycles, now that every file that is left waits for another.
    fn gather_cycles(&mut self, store: &Store) {
        let waiting = FxHashSet::from_iter(self.activities.keys().copied());
        // The counts start afresh, as a cycle that was given back has left its waiters behind.
        self.waiters.clear();
        self.cycles.clear();
        let mut firsts = FxHashMap::default();
        for cycle in cycles::find(store, &waiting) {
            firsts.extend(cycle.iter().map(|&file| (file, cycle[0])));
            self.cycles.insert(cycle[0], cycle.into());
        }
        let first_of = |file| firsts.get(&file).copied().unwrap_or(file);
        let mut counts = FxHashMap::<FileId, usize>::default();
        for &file in &waiting {
            self.activities.insert(file, Activity::InCycle(first_of(file)));
            let count = counts.entry(first_of(file)).or_default();
            for import in stale_imports(store, file) {
                if first_of(import) != first_of(file) {
                    self.waiters.entry(import).or_default().push(file);
                    *count += 1;
                }
            }
        }
        for (first, count) in counts {
            self.wait(first, count);
        }
    }
}

/// The imports of `file` that are not fresh.
pub(super) fn stale_imports(store: &Store, file: FileId) -> Vec<FileId> {
    store[file].imported_files().filter(|&it| store[it].freshness != Freshness::Fresh).collect()
}
