// Runs a VS Code extension without VS Code: its own code, the real `vscode-languageclient` and its
// real server, over a stand-in for the module `vscode` that has one open document.
//
// Usage: node host.js EXTENSION_FOLDER FILE LINE COLUMN
// It prints the file's diagnostics, and what the client's providers give at that place.
// @ts-check

const fs = require("node:fs");
const Module = require("node:module");
const path = require("node:path");
const { fileURLToPath, pathToFileURL } = require("node:url");

const [folder, file] = process.argv.slice(2, 4).map((name) => path.resolve(name));
const [line, column] = process.argv.slice(4).map(Number);
const manifest = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));

/**
 * A class whose instances keep their arguments under these names.
 * @param {string[]} names
 */
const record = (...names) =>
  class {
    /** @param {unknown[]} values */
    constructor(...values) {
      names.forEach((name, index) => Object.assign(this, { [name]: values[index] }));
    }
  };

class Uri {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
    this.scheme = text.split(":")[0];
    this.fsPath = this.path = fileURLToPath(text);
  }
  static parse = (/** @type {string} */ text) => new Uri(text);
  static file = (/** @type {string} */ name) => new Uri(pathToFileURL(name).href);
  toString = () => this.text;
}

class EventEmitter {
  /** @type {Function[]} */
  listeners = [];
  event = (/** @type {Function} */ listener) => (this.listeners.push(listener), nothing);
  fire = (/** @type {unknown} */ value) => this.listeners.forEach((listener) => listener(value));
  dispose() {}
}

const nothing = { dispose() {} };
const text = fs.readFileSync(file, "utf8");
const language = manifest.contributes.languages.find((/** @type {any} */ it) =>
  it.extensions.includes(path.extname(file)),
);
const document = { uri: Uri.file(file), languageId: language.id, version: 1, getText: () => text };
const root = { uri: Uri.file(path.dirname(file)), name: "root", index: 0 };

/** @type {Record<string, any>} What the client has registered, such as `Hover`. */
const providers = {};
/** @type {(diagnostics: any[]) => void} */
let showDiagnostics = () => {};
const diagnostics = new Promise((resolve) => (showDiagnostics = resolve));

/**
 * A part of the API with `members`. Its other events never fire, and it keeps every provider.
 * @param {Record<string, unknown>} members
 */
const namespace = (members) =>
  new Proxy(members, {
    get(known, key) {
      const name = String(key);
      const provided = name.match(/^register(.*)Provider$/)?.[1];
      if (name in known) return known[name];
      if (name.startsWith("on")) return () => nothing;
      if (!provided) return undefined;
      return (/** @type {unknown[]} */ ...given) => ((providers[provided] = given[1] ?? given[0]), nothing);
    },
  });

const fail = (/** @type {string} */ message) => {
  console.error(message);
  process.exit(1);
};

/** @type {Record<string, unknown>} */
const api = {
  version: "1.90.0",
  env: { appName: "host.js", language: "en" },
  Uri,
  EventEmitter,
  Position: record("line", "character"),
  Range: record("startLine", "startColumn", "endLine", "endColumn"),
  Location: record("uri", "range"),
  Diagnostic: record("range", "message", "severity"),
  CompletionItem: record("label"),
  Hover: record("contents", "range"),
  MarkdownString: record("value"),
  DocumentSymbol: record("name", "detail", "kind", "range", "selectionRange"),
  SemanticTokens: record("data"),
  CancellationError: Error,
  Disposable: record("dispose"),
  CancellationTokenSource: class {
    token = token;
    cancel() {}
    dispose() {}
  },
  CodeActionKind: new Proxy({}, { get: (_, kind) => ({ value: kind, append: () => ({}) }) }),
  workspace: namespace({
    workspaceFolders: [root],
    textDocuments: [document],
    notebookDocuments: [],
    getConfiguration: (/** @type {string} */ section) => ({
      get: (/** @type {string} */ key, /** @type {unknown} */ otherwise) =>
        manifest.contributes.configuration.properties[`${section}.${key}`]?.default ?? otherwise,
    }),
    createFileSystemWatcher: () => namespace(nothing),
  }),
  languages: namespace({
    match: (/** @type {any[]} */ selector, /** @type {any} */ asked) =>
      Number([selector].flat().some((filter) => filter.language === asked.languageId)),
    createDiagnosticCollection: () => ({
      ...nothing,
      set: (/** @type {Uri} */ uri, /** @type {any[]} */ all) => uri.fsPath === file && showDiagnostics(all),
    }),
  }),
  window: namespace({
    tabGroups: namespace({ all: [] }),
    visibleTextEditors: [],
    createOutputChannel: () => ({ ...nothing, append() {}, appendLine() {}, show() {} }),
    withProgress: (/** @type {unknown} */ _, /** @type {Function} */ work) => work({ report() {} }, token),
    showErrorMessage: fail,
  }),
};
const token = { isCancellationRequested: false, onCancellationRequested: () => nothing };
// The client extends many classes of which nothing here makes use.
const vscode = new Proxy(api, { get: (known, key) => (known[String(key)] ??= class {}) });

// @ts-expect-error This is how VS Code itself provides the module.
const load = Module._load;
// @ts-expect-error
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));

async function main() {
  const extension = require(path.join(folder, manifest.main));
  await extension.activate({ subscriptions: [] });
  for (const { range, message } of await diagnostics) {
    console.log(`diagnostic ${range.startLine}:${range.startColumn} ${message.split("\n")[0]}`);
  }
  const position = { line, character: column };
  const { uri, range } = [await providers.Definition.provideDefinition(document, position, token)].flat()[0];
  console.log(`definition ${path.basename(uri.fsPath)} ${range.startLine}:${range.startColumn}`);
  const hover = await providers.Hover.provideHover(document, position, token);
  console.log(`hover ${JSON.stringify([hover.contents].flat()[0].value)}`);
  const items = await providers.CompletionItem.provideCompletionItems(document, position, token, { triggerKind: 0 });
  console.log(`completion ${items.map((/** @type {any} */ item) => item.label).join(" ")}`);
  const symbols = await providers.DocumentSymbol.provideDocumentSymbols(document, token);
  console.log(`outline ${symbols.map((/** @type {any} */ symbol) => symbol.name).join(" ")}`);
  const colours = await providers.DocumentSemanticTokens?.provideDocumentSemanticTokens(document, token);
  console.log(`coloured tokens ${colours ? colours.data.length / 5 : "none"}`);
  await extension.deactivate();
}

main().then(() => process.exit(0), (error) => fail(error.stack));
