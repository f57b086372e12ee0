import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const languages = ["stof", "ase", "econ", "asda", "asc"];

let client: LanguageClient | undefined;
// Restarts run one after another, so that two servers never run at once.
let restarting = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  // Documents import data files too, so a change to one of those can change the diagnostics.
  const watcher = vscode.workspace.createFileSystemWatcher(`**/*.{${languages.join(",")},json,yaml,yml,toml}`);
  const restart = () => (restarting = restarting.then(deactivate).then(() => start(watcher)));
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("weft.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("weft") && restart()),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  // A server that never started, or has died, cannot be stopped, and need not be.
  await stopping?.dispose().catch(() => undefined);
}

async function start(watcher: vscode.FileSystemWatcher): Promise<void> {
  const settings = vscode.workspace.getConfiguration("weft");
  const command = settings.get<string>("path") || "weft";
  client = new LanguageClient(
    "weft",
    "Weft",
    { command, args: ["lsp", ...settings.get<string[]>("arguments", [])] },
    {
      documentSelector: languages.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
      synchronize: { fileEvents: watcher },
    },
  );
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install weft, or set weft.path to where it is.`);
  }
}
