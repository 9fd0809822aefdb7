import {
  CodeAction,
  CodeActionKind,
  EndOfLine,
  TextEdit,
  WorkspaceEdit,
  type Command,
  type Diagnostic,
  type TextDocument,
} from "vscode";

/** VS Code keeps line endings and encoding apart from the text, so no edit from the server can change them. */
export function withSavedFormFixes(
  document: TextDocument,
  diagnostics: readonly Diagnostic[],
  actions: (CodeAction | Command)[],
): (CodeAction | Command)[] {
  for (const action of actions) {
    if (action instanceof CodeAction && action.diagnostics?.some(({ code }) => code === "line-endings")) {
      action.edit = new WorkspaceEdit();
      action.edit.set(document.uri, [TextEdit.setEndOfLine(EndOfLine.LF)]);
    }
  }
  const encoding = diagnostics.find(({ code, source }) => source === "xlcheck" && code === "file-encoding");
  if (!encoding) return actions;

  const saveAs = new CodeAction(
    "Change the encoding (choose Save with Encoding, then UTF-8)…",
    CodeActionKind.QuickFix,
  );
  saveAs.diagnostics = [encoding];
  saveAs.command = { title: saveAs.title, command: "workbench.action.editor.changeEncoding" };
  return [...actions, saveAs];
}
