// Starts `pleach lsp` for specifications.
// @ts-check

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  const command = workspace.getConfiguration("pleach").get("command", "pleach");
  const documentSelector = [{ language: "pleach" }, { language: "pleach-other" }];
  const fileEvents = workspace.createFileSystemWatcher(
    "**/*.{pleach,specs,con,gla,map,lido,pdl,ptg,oil,fw,fwi,anglr,peg,tinman,sid,rs}",
  );
  const options = { documentSelector, synchronize: { fileEvents } };
  client = new LanguageClient("pleach", "Pleach", { command, args: ["lsp"] }, options);
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
