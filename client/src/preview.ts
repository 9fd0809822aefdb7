import { posix } from "node:path";
import { Disposable, Uri, ViewColumn, window, type Webview, type WebviewPanel } from "vscode";
import type { ToPreview } from "../../server/src/messages";
import { LANGUAGE_ID } from "./languages";
import type { Server } from "./server";

/** The "Preview placement" panel. There is one, and it shows the guest config that was last active. */
export class Preview implements Disposable {
  private panel: WebviewPanel | undefined;
  private shown: Uri | undefined;
  private readonly listeners: Disposable;

  constructor(
    private readonly extensionUri: Uri,
    private readonly server: Server,
  ) {
    const followActive = (): void => {
      const active = activeConfig();
      if (active) void this.follow(active);
    };
    this.listeners = Disposable.from(
      window.onDidChangeActiveTextEditor(followActive),
      // A .cfg is often recognised only after its editor has become active, so each analysis is a cue too.
      server.onPlacementChanged((uri) => {
        if (uri === activeConfig()?.toString()) followActive();
        else if (uri === this.shown?.toString()) void this.update();
      }),
    );
  }

  /** The editor's title button passes its document; the command palette passes nothing. */
  async show(uri: Uri | undefined): Promise<void> {
    const config = uri ?? activeConfig();
    if (!config)
      return void window.showInformationMessage("Open a Xen guest config to preview its placement.");
    if (this.panel) this.panel.reveal(undefined, true);
    else this.panel = this.createPanel();
    await this.follow(config);
  }

  dispose(): void {
    this.listeners.dispose();
    this.panel?.dispose();
  }

  private createPanel(): WebviewPanel {
    const assets = Uri.joinPath(this.extensionUri, "dist");
    const panel = window.createWebviewPanel(
      "xlcheck.preview",
      "Placement",
      { viewColumn: ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [assets] },
    );
    // The page announces itself each time that it loads, which it does anew after being hidden.
    panel.webview.onDidReceiveMessage(() => this.update());
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.html = pageOf(panel.webview, assets);
    return panel;
  }

  private async follow(uri: Uri): Promise<void> {
    this.shown = uri;
    await this.update();
  }

  private async update(): Promise<void> {
    const { panel, shown } = this;
    if (!panel || !shown) return;
    const file = posix.basename(shown.path);
    panel.title = `Placement: ${file}`;
    const view = await this.server.placementOf(shown);
    if (this.panel === panel && this.shown === shown)
      void panel.webview.postMessage({ view, file } satisfies ToPreview);
  }
}

function activeConfig(): Uri | undefined {
  const document = window.activeTextEditor?.document;
  return document?.languageId === LANGUAGE_ID ? document.uri : undefined;
}

/** An empty page. Everything from the user's files reaches it as messages and is rendered as text. */
function pageOf(webview: Webview, assets: Uri): string {
  const asset = (name: string): string => webview.asWebviewUri(Uri.joinPath(assets, name)).toString();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="${asset("preview.css")}">
</head>
<body><main></main><script src="${asset("preview.js")}"></script></body>
</html>`;
}
