//! The generated compiler for Protocol Buffers, on a file and one that it may import.
#![no_main]

use pleach_framework::{Source};

pleach_framework::include_translator!(protobuf);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut workspace = protobuf::workspace();
    workspace.set_threads(1);
    workspace.add_folder("absent");
    let parts = data.splitn(2, |&byte| byte == 0);
    for (path, part) in ["absent/a.proto", "absent/b.proto"].into_iter().zip(parts) {
        workspace.set_text(path, Source::decode(path, part.to_vec()).text());
    }
    workspace.add("absent/a.proto");
    workspace.update();
    for file in workspace.files() {
        pleach_fuzz::check_output(file.output(), file.diagnostics());
        pleach_fuzz::show(file.diagnostics(), &file);
    }
});
