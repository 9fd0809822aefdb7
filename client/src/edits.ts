import { Range, TextEdit, window, type TextDocument, type TextEditor } from "vscode";
import type { TextEdit as PlainEdit } from "vscode-languageserver-textdocument";

export function toTextEdits(edits: readonly PlainEdit[]): TextEdit[] {
  return edits.map(
    ({ range: { start, end }, newText }) =>
      new TextEdit(new Range(start.line, start.character, end.line, end.character), newText),
  );
}

/** Focuses a document where it is on view already, so that Undo reaches it. */
export async function focusOn(document: TextDocument): Promise<TextEditor> {
  const viewColumn = window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
  return window.showTextDocument(document, { viewColumn: viewColumn ?? 1 });
}
