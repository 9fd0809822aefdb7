import type { Span } from "../syntax/tree";

/** A reason for which Xen refuses a guest and that leaves nothing to place. Its cause is the id of a rule. */
export interface Refusal {
  readonly cause: RefusalCause;
  readonly span: Span;
  readonly message: string;
}

export type RefusalCause =
  | "cpus-with-numa-placement"
  | "infeasible-memory"
  | "invalid-cpus"
  | "invalid-guest-type"
  | "invalid-memory"
  | "invalid-vcpus"
  | "invalid-vnuma"
  | "no-usable-cpus"
  | "unknown-pnode"
  | "unknown-pool"
  | "unset-memory"
  | "unsupported-feature";

export type Refuse = (cause: RefusalCause, span: Span, message: string) => void;

export function collectInto(refusals: Refusal[]): Refuse {
  return (cause, span, message) => refusals.push({ cause, span, message });
}
