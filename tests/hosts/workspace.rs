//! A host program for the languages in `cases/files`, which tries their workspace.

mod generated;

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pleach_framework::files::{Observer, Workspace};
use pleach_framework::{Source, render};

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: it hands everything on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        ALLOCATIONS.fetch_add(1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}

const FILES: usize = 6;

fn path(file: usize) -> String {
    format!("{}f{file}.m", if file == 0 { "base/" } else { "" })
}

/// A line for `file`. Most import earlier files and use their names, so that many are right.
fn random_line(random: &mut Random, file: usize) -> String {
    let other = if random.below(8) == 0 { random.below(FILES + 1) } else { random.below(file.max(1)) };
    let import = if file == 0 && other == 0 { None } else { Some(path(other)) };
    let (export, private) = (random.pick(&["", "export "]), random.pick(&["", "", "", "private "]));
    let (own, used) = (random.below(3), random.below(2));
    match (random.below(16), import) {
        (0..=2, Some(import)) => format!("{export}import \"{import}\";"),
        (3, Some(import)) => format!("{export}use \"{import}\" as m{other}; show m{other}::c{other}x{used};"),
        (4, Some(import)) => format!("{export}from \"{import}\" import c{other}x{used} as a{file}x{own};"),
        (5, Some(_)) => "import folder \"base\";".to_owned(),
        (6, _) => format!("{private}const c{file}x{} = c{other}x{used} + {};", own + 1, random.below(3)),
        (7, _) => format!("{private}record S{file}x{own} : R{other} {{ var next: R{file}; }}"),
        (8, _) => format!("show (v{other} as R{});", random.below(file + 1)),
        (9, _) => format!("show v{other}.size + v{file}.size;"),
        (10, _) => format!("show c{other}x{used};"),
        (11, _) if random.below(3) == 0 => "const = ;".to_owned(),
        _ => format!("# {}", "-".repeat(random.below(9))),
    }
}

fn first_lines(random: &mut Random, file: usize) -> Vec<String> {
    let mut lines = vec![
        format!("const c{file}x0 = {};", random.below(3)),
        format!("record R{file} {{ const size = {}; }} var v{file}: R{file};", random.below(3)),
        format!("show c{file}x0;"),
    ];
    lines.extend(file.checked_sub(1).map(|before| format!("export import \"{}\";", path(before))));
    lines
}

/// All that a host can see.
fn results(workspace: &Workspace) -> String {
    let mut text = String::new();
    for file in workspace.files() {
        let output = String::from_utf8_lossy(file.output());
        let _ = writeln!(text, "== {} {:?}\n{output}", file.path().display(), file.read_failure());
        text.extend(file.diagnostics().iter().map(|diagnostic| render(diagnostic, &file)));
    }
    text
}

/// Cancels an update once it has begun so many files.
struct Budget(AtomicUsize);

impl Observer for Budget {
    fn before(&self, _: &Path, _: &Source) -> bool {
        let _ = self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1));
        true
    }

    fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed) == 0
    }
}

/// After any edits, on any number of threads, a workspace is as one that starts from scratch.
fn random_edits(seed: u64) {
    let random = &mut Random(seed);
    let (mut steps_with_output, mut steps_with_messages) = (0, 0);
    for _ in 0..10 {
        let mut workspace = generated::workspace();
        let mut texts = BTreeMap::from_iter((0..FILES).map(|file| (file, first_lines(random, file))));
        let mut named = vec![FILES - 1];
        texts.iter().for_each(|(&file, lines)| _ = workspace.set_text(path(file), lines.join("\n")));
        workspace.add(path(FILES - 1));
        for _ in 0..30 {
            let file = random.below(FILES);
            match (random.below(12), texts.get_mut(&file)) {
                (0, _) if named.contains(&file) => {
                    named.retain(|&other| other != file);
                    workspace.remove(path(file));
                }
                (0 | 1, _) if !named.contains(&file) => {
                    named.push(file);
                    workspace.add(path(file));
                }
                (2, Some(_)) => _ = texts.remove(&file),
                (3..=5, Some(lines)) if !lines.is_empty() => _ = lines.remove(random.below(lines.len())),
                (6..=10, Some(lines)) => lines.insert(random.below(lines.len() + 1), random_line(random, file)),
                _ => _ = texts.insert(file, first_lines(random, file)),
            }
            match texts.get(&file) {
                Some(lines) => _ = workspace.set_text(path(file), lines.join("\n")),
                None => workspace.reload(path(file)),
            }
            workspace.set_threads(1 + random.below(4));
            if random.below(5) == 0 {
                workspace.update_with(&Budget(AtomicUsize::new(random.below(4))));
                continue;
            }
            workspace.update();

            let mut fresh = generated::workspace();
            fresh.set_threads(1);
            texts.iter().for_each(|(&file, lines)| _ = fresh.set_text(path(file), lines.join("\n")));
            named.iter().for_each(|&file| _ = fresh.add(path(file)));
            fresh.update();
            let (actual, expected) = (results(&workspace), results(&fresh));
            assert!(actual == expected, "{texts:#?}\nedited:\n{actual}\nfrom scratch:\n{expected}");
            assert!(!actual.contains("panicked"), "{texts:#?}\n{actual}");
            steps_with_output += usize::from(actual.contains(": int"));
            steps_with_messages += usize::from(actual.contains("error"));
        }
    }
    assert!(steps_with_output >= 10 && steps_with_messages >= 10);
}

fn translated(workspace: &mut Workspace) -> String {
    let changes = workspace.update();
    Vec::from_iter(changes.translated.iter().map(|&file| workspace.file(file).name())).join(" ")
}

/// An edit reaches the importers only through the interface, and memory does not grow with edits.
fn reach_of_edits() {
    let mut workspace = generated::workspace();
    workspace.set_text("low.m", "record R { } var r: R; const a = 1;");
    workspace.set_text("middle.m", "import \"low.m\"; const b = 2; show a;");
    workspace.set_text("top.m", "import \"middle.m\"; show b;");
    workspace.add("top.m");
    assert_eq!(translated(&mut workspace), "prelude low.m middle.m top.m");
    assert_eq!(translated(&mut workspace), "");
    workspace.set_text("low.m", "private record P { }\n\nrecord R { } show 1; var r: R; const a = 0 + 1;");
    assert_eq!(translated(&mut workspace), "low.m");
    workspace.set_text("low.m", "record R { } var r: R; const a = 2;");
    assert_eq!(translated(&mut workspace), "low.m middle.m");

    // A name that was missed far down a chain of re-exports is found once it is defined there.
    let mut chain = generated::workspace();
    for link in 1..=100 {
        chain.set_text(format!("{link}.m"), format!("export import \"{}.m\"; show one;", link - 1));
    }
    let top = chain.add("100.m");
    for (bottom, value) in [("", 1), ("const one = 7;", 7), ("const two = 2;", 1)] {
        chain.set_text("0.m", bottom);
        chain.update();
        assert_eq!(chain.file(top).output(), format!("100.m: one = {value}: int\n").as_bytes());
    }

    // A worker thread may free its own few bytes after `update` has returned, so the least counts.
    let mut least_live = |edits: std::ops::Range<usize>| {
        let mut least = usize::MAX;
        for edit in edits {
            workspace.set_text("low.m", format!("import \"{edit}.m\"; record R{edit} {{ }} const a = {edit};"));
            workspace.update();
            least = least.min(LIVE_BYTES.load(Relaxed));
        }
        least
    };
    least_live(200..220);
    let early = least_live(220..240);
    least_live(240..380);
    assert_eq!(least_live(380..400), early);
}

/// The allocations that a program of `count` files takes. `text` gives that of each.
fn work_for(count: usize, text: fn(usize, usize) -> String, is_faultless: bool) -> usize {
    let before = ALLOCATIONS.load(Relaxed);
    let mut workspace = generated::workspace();
    workspace.set_threads(1);
    for file in 0..count {
        workspace.set_text(format!("{file}.m"), text(file, count));
    }
    (0..count).rev().for_each(|file| _ = workspace.add(format!("{file}.m")));
    workspace.update();
    let messages: usize = workspace.files().map(|file| file.diagnostics().len()).sum();
    assert_eq!(messages, usize::from(!is_faultless));
    assert_eq!(workspace.named_files().all(|file| !file.output().is_empty()), is_faultless);
    ALLOCATIONS.load(Relaxed) - before
}

/// Chains, fans and rings of files take linear work, and a small stack.
fn many_files(count: usize, allows_cycles: bool) {
    let chain = |file: usize, _| match file.checked_sub(1) {
        None => "const c0 = 0; show c0;".to_owned(),
        Some(before) => format!("export import \"{before}.m\"; const c{file} = c{before} + one; show c{file};"),
    };
    let fan_in = |file, count| match file {
        0 => String::from_iter((0..count).map(|it| format!("const c{it} = 1;"))) + "show 0;",
        _ => format!("import \"0.m\"; show c{file};"),
    };
    let fan_out = |file, count| match file {
        0 => String::from_iter((1..count).map(|it| format!("import \"{it}.m\"; show c{it};"))),
        _ => format!("const c{file} = 1; show 0;"),
    };
    let ring = |file, count| format!("import \"{}.m\"; const c{file} = 1; show c{0};", (file + 1) % count);
    let shapes: [(fn(usize, usize) -> String, bool); 4] =
        [(chain, true), (fan_in, true), (fan_out, true), (ring, allows_cycles)];
    for (text, is_faultless) in shapes {
        let [small, large] = [count / 10, count].map(|count| work_for(count, text, is_faultless));
        assert!(large < 11 * small, "{small} allocations grew to {large}");
    }
}

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let run = move || match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["edits", seed] => random_edits(seed.parse().unwrap()),
        ["reach"] => reach_of_edits(),
        ["many", count, cycles] => many_files(count.parse().unwrap(), cycles == "allowed"),
        _ => panic!("no such trial"),
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(run).unwrap().join().unwrap();
}
