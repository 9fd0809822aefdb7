import { isCpupoolConfig } from "../guest/recognise";
import type { RefusalCause } from "../guest/refusal";
import { MEMORY_KEYS } from "../placement/fitting";
import { findDisableDirectives } from "../syntax/directives";
import { lineFinder } from "../syntax/lines";
import { RULES, type RuleId } from "./list";
import type { Finding, Rule, Severity, Subject } from "./rule";

export interface Diagnostic extends Finding {
  readonly rule: RuleId;
  readonly severity: Severity;
}

/** The rules about the file rather than the guest. No comment can be relied on to reach past what they find. */
export const SYNTAX_RULES: readonly RuleId[] = ["syntax-error", "line-endings", "file-encoding"];

/** All that the rules find in a config, in the order of the text. */
export function diagnose(subject: Subject): Diagnostic[] {
  const { guest, prediction, tree } = subject;
  const isGuest = !isCpupoolConfig(tree);
  const refusals = (isGuest ? [...guest.refusals, ...(prediction?.refusals ?? [])] : [])
    .filter(({ cause }) => !followsFromSyntaxError(cause, subject))
    .map(({ cause, ...finding }): Diagnostic => ({ rule: cause, severity: "error", ...finding }));
  const rules = RULES.filter(({ id }) => isGuest || id === "cpupool-config" || SYNTAX_RULES.includes(id));
  const findings = rules.flatMap((rule: Rule & { id: RuleId }) =>
    (rule.check?.(subject) ?? []).map((finding) => ({
      rule: rule.id,
      severity: rule.severities[0],
      ...finding,
    })),
  );
  return [...refusals, ...findings].sort((a, b) => a.span.start - b.span.start);
}

/** The diagnostics as the user wants them: without those that are switched off, and at the severities of `.xlcheck.json`. */
export function asConfigured(
  diagnostics: readonly Diagnostic[],
  { text, tree, project }: Subject,
): Diagnostic[] {
  const directives = findDisableDirectives(text, tree);
  const lineOf = directives.length > 0 ? lineFinder(text) : () => 0;
  return diagnostics.flatMap((diagnostic) => {
    const severity = project.rules.get(diagnostic.rule) ?? diagnostic.severity;
    const line = lineOf(diagnostic.span.start);
    const isDisabled = directives.some(
      ({ rules, lines }) =>
        (!lines || (line >= lines.first && line <= lines.last)) &&
        rules.some(({ id }) => id === diagnostic.rule),
    );
    return severity === "off" || isDisabled ? [] : [{ ...diagnostic, severity }];
  });
}

function followsFromSyntaxError(cause: RefusalCause, { guest: { settings } }: Subject): boolean {
  if (cause === "invalid-vnuma") return settings.isBroken("vcpus", "maxvcpus", ...MEMORY_KEYS);
  return cause === "unset-memory" && settings.isBroken(...MEMORY_KEYS);
}
