import {
  MarkupKind,
  TextDocuments,
  TextDocumentSyncKind,
  type Connection,
  type InitializeParams,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { version } from "../../../package.json";
import {
  PLACEMENT_CHANGED,
  PLACEMENT_REQUEST,
  type InitializationOptions,
  type PlacementParams,
  type PlacementView,
} from "../messages";
import { viewOf } from "../report/view";
import { ClientSettings } from "./client-settings";
import { codeActions } from "./code-actions";
import { diagnostics } from "./diagnostics";
import { hover } from "./hover";
import { OpenConfigs } from "./open-configs";

export function serve(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  documents.listen(connection);
  connection.onInitialize((params) => {
    const offersFixes = attachFeatures(connection, documents, params);
    return {
      serverInfo: { name: "xlcheck", version },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
        hoverProvider: true,
        codeActionProvider: offersFixes && { codeActionKinds: ["quickfix"] },
      },
    };
  });
  connection.listen();
}

/** Returns whether the client can take quick fixes. */
function attachFeatures(
  connection: Connection,
  documents: TextDocuments<TextDocument>,
  params: InitializeParams,
): boolean {
  const options = (params.initializationOptions ?? {}) as InitializationOptions;
  const { textDocument } = params.capabilities;
  const markdown = textDocument?.hover?.contentFormat?.includes(MarkupKind.Markdown) ?? false;

  const settings = new ClientSettings(connection, params, () => configs.refreshAll());
  const configs: OpenConfigs = new OpenConfigs(documents, settings, (uri, config) => {
    void connection.sendDiagnostics({
      uri,
      version: config?.document.version,
      diagnostics: config ? diagnostics(config) : [],
    });
    if (options.placementNotifications)
      void connection.sendNotification(PLACEMENT_CHANGED, { uri } satisfies PlacementParams);
  });

  connection.onHover(async ({ textDocument: { uri }, position }) => {
    const config = await configs.get(uri);
    return config ? hover(config, position, markdown) : null;
  });
  connection.onCodeAction(async ({ textDocument: { uri }, range }) => {
    const config = await configs.get(uri);
    return config ? codeActions(config, range) : [];
  });
  connection.onRequest(PLACEMENT_REQUEST, async ({ uri }: PlacementParams): Promise<PlacementView | null> => {
    const config = await configs.get(uri);
    return config ? viewOf(config.analysis, config.profile) : null;
  });
  return textDocument?.codeAction?.codeActionLiteralSupport !== undefined;
}
