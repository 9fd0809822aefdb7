import type { Finding, Rule, Subject } from "./rule";

export const syntaxError = {
  id: "syntax-error",
  severities: ["error"],
  explanation:
    "The text breaks xl's grammar, so xl refuses the whole file. A config is lines of `key = value`, " +
    "where a value is a whole number, a quoted string or a list in brackets. The other lines are still " +
    "analysed.",
  check,
} as const satisfies Rule;

function check({ tree, text }: Subject): readonly Finding[] {
  // Binary data has a problem on every line, and one message says more.
  if (text.includes("\0") && tree.problems.length > 1) {
    return [
      {
        span: { start: 0, end: 1 },
        message: "xl refuses this file, which holds binary data rather than text.",
      },
    ];
  }
  return tree.problems;
}
