import type { Span, SyntaxTree } from "./tree";

export interface HostDirective {
  readonly path: string;
  readonly span: Span;
}

/** The first `# xlcheck: host=PATH` comment. The path runs to the end of the line and may be quoted. */
export function findHostDirective(tree: SyntaxTree): HostDirective | undefined {
  for (const { text, span } of tree.comments) {
    const lead = /^#+\s*xlcheck:\s*host\s*=[ \t]*/.exec(text)?.[0];
    if (lead === undefined) continue;
    const written = text.slice(lead.length).trimEnd();
    const start = span.start + lead.length;
    return {
      path: written.replace(/^(["'])(.*)\1$/, "$2"),
      span: written ? { start, end: start + written.length } : span,
    };
  }
  return undefined;
}
