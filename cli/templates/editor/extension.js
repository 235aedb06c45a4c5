// {{ marker }}
// Starts the language server for the language's files.
// @ts-check

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGE = {{ id }};

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  /** @type {string[]} */
  const [command, ...args] = workspace.getConfiguration(LANGUAGE).get("server") ?? {{ command }};
  const documentSelector = ["file", "untitled"].map((scheme) => ({ language: LANGUAGE, scheme }));
  client = new LanguageClient(LANGUAGE, {{ title }}, { command, args }, { documentSelector });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
