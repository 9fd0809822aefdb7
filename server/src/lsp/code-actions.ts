import { CodeActionKind, type CodeAction, type Range } from "vscode-languageserver";
import { rangeOf } from "../workspace/ranges";
import { toLsp } from "./diagnostics";
import type { OpenConfig } from "./open-configs";

/** The fixes of the diagnostics on the given lines. */
export function codeActions({ document, analysis }: OpenConfig, { start, end }: Range): CodeAction[] {
  return analysis.diagnostics.flatMap((diagnostic) => {
    const { fix } = diagnostic;
    const range = rangeOf(document, diagnostic.span);
    if (!fix || range.end.line < start.line || range.start.line > end.line) return [];
    const edits = fix.edits.map(({ span, text }) => ({ range: rangeOf(document, span), newText: text }));
    return [
      {
        title: fix.title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [toLsp(document, diagnostic)],
        edit: { changes: { [document.uri]: edits } },
      },
    ];
  });
}
