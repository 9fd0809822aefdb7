import { insertion, type Fix, type Span } from "../syntax/tree";

/** Adds a setting on a line of its own after the value at `span`, leaving a trailing comment where it is. */
export function addLineAfter(text: string, span: Span, line: string): Fix {
  const rest = /^[ \t;]*(#.*)?(?=[\r\n]|$)/.exec(text.slice(span.end))?.[0] ?? "";
  return insertion(`Add ${line}`, span.end + rest.length, `${text.includes("\r\n") ? "\r\n" : "\n"}${line}`);
}
