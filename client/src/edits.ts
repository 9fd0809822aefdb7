import {
  Range,
  TextEdit,
  ViewColumn,
  window,
  type TextDocument,
  type TextEditor,
  type WebviewPanel,
} from "vscode";
import type { TextEdit as PlainEdit } from "vscode-languageserver-textdocument";

export function toTextEdits(edits: readonly PlainEdit[]): TextEdit[] {
  return edits.map(
    ({ range: { start, end }, newText }) =>
      new TextEdit(new Range(start.line, start.character, end.line, end.character), newText),
  );
}

/** Focuses a document, so that Undo reaches it: where it is on view already, or else where it does not cover the panel. */
export async function focusOn(document: TextDocument, panel: WebviewPanel | undefined): Promise<TextEditor> {
  const viewColumn = window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
  return window.showTextDocument(document, {
    viewColumn: viewColumn ?? (panel?.viewColumn === ViewColumn.One ? ViewColumn.Two : ViewColumn.One),
  });
}
