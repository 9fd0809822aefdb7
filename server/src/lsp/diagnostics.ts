import { DiagnosticSeverity, type Diagnostic } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Finding, Severity } from "../rules/rule";
import { rangeOf } from "../workspace/ranges";
import type { OpenConfig } from "./open-configs";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

export function diagnostics({ document, analysis, profile, settingProblem }: OpenConfig): Diagnostic[] {
  const span = profile.span ?? analysis.tree.assignments[0]?.span ?? { start: 0, end: 0 };
  // Not errors: they say nothing of whether xl accepts the config.
  const setUp = [profile.problem, settingProblem].flatMap((message) =>
    message ? [{ rule: "host-profile", severity: "warning" as const, span, message }] : [],
  );
  return [...setUp, ...analysis.diagnostics].map((diagnostic) => toLsp(document, diagnostic));
}

export function toLsp(
  document: TextDocument,
  { rule, severity, span, message }: Finding & { rule: string; severity: Severity },
): Diagnostic {
  return {
    source: "xlcheck",
    code: rule,
    severity: SEVERITIES[severity],
    range: rangeOf(document, span),
    message,
  };
}
