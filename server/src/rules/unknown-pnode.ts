import type { Rule } from "./rule";

export const unknownPnode = {
  id: "unknown-pnode",
  severities: ["error"],
  explanation: "A `pnode=` in `vnuma` names a node that the host lacks.",
} as const satisfies Rule;
