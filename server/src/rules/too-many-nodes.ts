import { named } from "../common/words";
import { PLACEMENT_NODE_LIMIT } from "../xen/limits";
import { guestWith } from "./examples";
import type { Finding, Rule, Subject } from "./rule";

export const tooManyNodes = {
  id: "too-many-nodes",
  severities: ["warning"],
  explanation:
    "libxl does not search for a placement on a host with more than 16 nodes, however few of them the " +
    "guest's pool has. The memory is dealt out over every node on which the vCPUs may run. Choose nodes " +
    "with `cpus_soft`.",
  examples: { bad: guestWith("vcpus = 2"), good: guestWith("vcpus = 2", 'cpus_soft = "2-3"'), host: "large" },
  check,
} as const satisfies Rule;

function check({ guest: { settings }, prediction }: Subject): Finding[] {
  const placement = prediction?.placement;
  if (placement?.decision.kind !== "too-many-nodes") return [];
  const message = `Xen skips automatic placement: this host has ${placement.decision.nodeCount} nodes, and the limit is ${PLACEMENT_NODE_LIMIT}. The memory comes from ${named("node", placement.nodeAffinity)}. Set cpus_soft to the CPUs of the nodes that you want.`;
  return [{ span: settings.spanOf("cpus"), message }];
}
