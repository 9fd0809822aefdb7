import { deviceFaults } from "./device-faults";
import { guestWith } from "./examples";
import type { Rule } from "./rule";

export const unknownField = {
  id: "unknown-field",
  severities: ["warning", "error"],
  explanation:
    "A device string has a field that this release of xl does not know. xl skips it in `vif`, `vfb`, `vnuma`, " +
    "`channel` and `cpuid`, and refuses it in `disk`, `pci` and the rest. If your own build of xl reads it, " +
    "list it under `extraKeys` in `.xlcheck.json`, as `vif.name`.",
  examples: { bad: guestWith('vif = ["brigde=lan"]'), good: guestWith('vif = ["bridge=lan"]') },
  check: (subject) => deviceFaults(subject, "unknown-field"),
} as const satisfies Rule;
