import { setPythonAside } from "./python";
import { parseStatements } from "./statements";
import { parseTemplate } from "./templates";
import type { Grammar, SyntaxTree } from "./tree";

/** Parses any text. Of a template or a Python config, it keeps the plain lines. */
export function parse(source: string, grammar: Grammar): SyntaxTree {
  return parseTemplate(source, grammar) ?? setPythonAside(source, parseStatements(source, grammar));
}
