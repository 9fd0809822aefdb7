import type { Rule } from "./rule";

export const invalidVnuma = {
  id: "invalid-vnuma",
  severities: ["error"],
  explanation:
    "`vnuma` is malformed or contradicts the rest of the config. The guest must be HVM, the sizes must " +
    "add up to `maxmem` and not exceed `memory`, each vCPU must be in exactly one virtual node, and no " +
    "node may be nearer to another than to itself.",
} as const satisfies Rule;
