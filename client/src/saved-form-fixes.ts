import {
  CodeAction,
  CodeActionKind,
  commands,
  EndOfLine,
  window,
  type Command,
  type Diagnostic,
} from "vscode";

export const USE_LINE_FEEDS = "xlcheck.useLineFeeds";

/** VS Code keeps line endings and encoding apart from the text, so no edit from the server can change them. */
const COMMANDS = new Map<unknown, Command>([
  ["line-endings", { command: USE_LINE_FEEDS, title: "Use LF line endings" }],
  [
    "file-encoding",
    {
      command: "workbench.action.editor.changeEncoding",
      title: "Change the encoding (choose Save with Encoding, then UTF-8)…",
    },
  ],
]);

/** Replaces the server's fixes for how a file is saved with commands that work in VS Code. */
export function withSavedFormFixes(
  diagnostics: readonly Diagnostic[],
  actions: (CodeAction | Command)[],
): (CodeAction | Command)[] {
  const kept = actions.filter(
    (action) => !(action as CodeAction).diagnostics?.some((diagnostic) => COMMANDS.has(ruleOf(diagnostic))),
  );
  const added = diagnostics.flatMap((diagnostic) => {
    const command = diagnostic.source === "xlcheck" ? COMMANDS.get(ruleOf(diagnostic)) : undefined;
    return command
      ? [
          Object.assign(new CodeAction(command.title, CodeActionKind.QuickFix), {
            command,
            diagnostics: [diagnostic],
          }),
        ]
      : [];
  });
  return [...added, ...kept];
}

function ruleOf({ code }: Diagnostic): unknown {
  return typeof code === "object" ? code.value : code;
}

export async function useLineFeeds(): Promise<void> {
  const editor = window.activeTextEditor;
  await editor?.edit((edit) => edit.setEndOfLine(EndOfLine.LF));
  // Mixed endings were evened out when the file was opened, so all that is left to do is to write it back.
  if (editor && !editor.document.isDirty) await commands.executeCommand("workbench.action.files.save");
}
