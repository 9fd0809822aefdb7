import type { Rule } from "./rule";

export const invalidGuestType = {
  id: "invalid-guest-type",
  severities: ["error"],
  explanation:
    '`type` is not `"pv"`, `"pvh"` or `"hvm"`, `builder` is not `"generic"` or `"hvm"`, or the two ' +
    "disagree.",
} as const satisfies Rule;
