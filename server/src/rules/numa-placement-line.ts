import type { Guest } from "../guest/guest";
import { replacement, type Fix, type Span } from "../syntax/tree";

/** Whether a `numa_placement` line asks for placement, in any of the ways that people write "on". */
export function asksForPlacement({ settings }: Guest): boolean {
  return (
    settings.boolean("numa_placement") ?? /^(true|on|yes)$/i.test(settings.string("numa_placement") ?? "")
  );
}

/** Removes the assignment at `span`, and its line too if nothing else is on it. */
export function removeNumaPlacement(text: string, span: Span): Fix {
  const lineStart = text.lastIndexOf("\n", span.start) + 1;
  const rest = /^[ \t;]*(\r?\n|$)/.exec(text.slice(span.end))?.[0];
  const isAlone = rest !== undefined && text.slice(lineStart, span.start).trim() === "";
  return replacement(
    "Remove numa_placement",
    isAlone ? { start: lineStart, end: span.end + rest.length } : span,
    "",
  );
}
