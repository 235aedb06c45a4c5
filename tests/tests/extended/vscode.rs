//! The code of the VS Code extensions against the language client that VS Code itself would load,
//! and the protobuf example through Neovim.

use std::io::Write;

use expect_test::expect;
use pleach_tests::{Workspace, case, root};

fn skip(reason: &str) {
    // Written past the harness, which hides what a passing test prints.
    let _ = writeln!(std::io::stderr(), "skipped: {reason}");
}

#[test]
fn protobuf_through_neovim() {
    if std::process::Command::new("nvim").arg("--version").output().is_err() {
        return skip("there is no `nvim` on the path");
    }
    case::run(&root().join("tests/editors/protobuf.case"));
}

const OBERON: &str = "MODULE M;
  (* How many. *)
  VAR count: INTEGER;
BEGIN count := cuont
END M.
";

#[test]
fn the_extensions_start_their_servers_and_get_answers() {
    let workspace = Workspace::new();
    workspace.write("m.ob", OBERON).write("a.pleach", "token Word = /a/;\nText : Word Lost ;\n");
    let written =
        workspace.sh(r#"pleach editor "$ROOT/examples/oberon0/oberon0.pleach" -o out"#, "");
    assert_eq!(written.status, 0, "{}", written.stderr);
    let installed = workspace
        .sh("cd out/vscode && npm install --prefer-offline --no-audit --fetch-retries=0", "");
    if installed.status != 0 {
        return skip("`npm` cannot install vscode-languageclient");
    }
    let host = r#"node "$ROOT/tests/editors/vscode/host.js""#;
    let ran = workspace.sh(
        &format!(
            r#"{host} out/vscode m.ob 3 6 && mkdir own && cd own &&
            cp "$ROOT"/editors/vscode/package.json "$ROOT"/editors/vscode/extension.js . &&
            ln -s ../out/vscode/node_modules . && {host} . ../a.pleach 1 8"#
        ),
        "",
    );
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    expect![[r#"
        diagnostic 3:15 cannot find `cuont` in this scope
        definition m.ob 2:6
        hover "```\ncount: INTEGER\n```\n\nHow many."
        completion count WriteLn Write Read FALSE TRUE END IF WHILE FOR CASE
        outline M
        coloured tokens 12
        diagnostic 1:12 there is no rule or token `Lost`
        definition a.pleach 0:6
        hover "```pleach\ntoken Word = /a/\n```"
        completion Text Word
        outline Word Text
        coloured tokens none
    "#]]
    .assert_eq(&ran.stdout);
}
