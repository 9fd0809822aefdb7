import type { Guest } from "../guest/guest";
import type { Prediction } from "../placement/prediction";
import type { Fix, Span, SyntaxTree } from "../syntax/tree";

/** An error means that xl refuses the config; a warning, that it does something the author did not mean. */
export type Severity = "error" | "warning" | "info" | "hint";

export type Encoding = "utf-8" | "utf-8-bom" | "utf-16";

/** Everything that is known about a config. */
export interface Subject {
  readonly text: string;
  readonly encoding: Encoding;
  readonly tree: SyntaxTree;
  readonly guest: Guest;
  /** Undefined without a host profile. */
  readonly prediction: Prediction | undefined;
}

export interface Finding {
  readonly span: Span;
  /** What will happen, and what to write instead. */
  readonly message: string;
  /** If it is not the rule's first. */
  readonly severity?: Severity;
  readonly fix?: Fix;
}

export interface Rule {
  /** Never changes once released. */
  readonly id: string;
  readonly severities: readonly [Severity, ...Severity[]];
  /** Markdown, for the reference. */
  readonly explanation: string;
  /** Finds what comes on top of the refusals that have this rule's id as their cause. */
  readonly check?: (subject: Subject) => readonly Finding[];
}
