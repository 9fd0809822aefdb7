import { mib } from "../common/words";
import { describeUnsetMemory } from "../guest/unset-memory";
import { MEMORY_KEYS } from "../placement/fitting";
import { failsOnUnsetPaging } from "../placement/memory-need";
import type { Finding, Rule, Subject } from "./rule";

export const unsetMemory = {
  id: "unset-memory",
  severities: ["warning", "error"],
  explanation:
    'Neither `memory` nor `maxmem` holds a number that xl can read; `"4G"` is not one. A PV guest then ' +
    "boots with 32 MiB. It is an error where the host profile shows that the create fails: for HVM and " +
    "PVH guests from Xen 4.17, and for any guest when xl balloons dom0.",
  check,
} as const satisfies Rule;

function check({ guest, prediction, tree }: Subject): Finding[] {
  const { memory, settings } = guest;
  if (memory.isSet || settings.isBroken(...MEMORY_KEYS) || tree.assignments.every(({ value }) => !value))
    return [];
  if (prediction?.refusals.some(({ cause }) => cause === "unset-memory")) return [];
  const consequence = failsOnUnsetPaging(guest)
    ? `That passes a dry run, but a real ${guest.type.toUpperCase()} guest fails to build.`
    : `The guest gets ${mib(memory.targetMiB)}.`;
  return [{ span: settings.spanOf("memory", "maxmem"), message: describeUnsetMemory(guest, consequence) }];
}
