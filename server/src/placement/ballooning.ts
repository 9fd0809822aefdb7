import { sum } from "../common/numbers";
import type { Guest } from "../guest/guest";
import type { Refuse } from "../guest/refusal";
import { describeUnsetMemory, mendUnsetMemory } from "../guest/unset-memory";
import { usedMiBOf, type Host } from "../host/host";
import { DOM0_MINIMUM_MIB } from "../xen/limits";
import { describeShortage, MEMORY_KEYS } from "./fitting";
import { hasUnsetPaging } from "./memory-need";
import type { MemoryNeed } from "./prediction";
import { withFreeMemory } from "./start-order";

/** Shrinks dom0 by what the host is short of, if xl would. Undefined if dom0 cannot give that much. */
export function balloon(
  guest: Guest,
  host: Host,
  need: MemoryNeed,
  refuse: Refuse,
): { host: Host; balloonedMiB: number } | undefined {
  const shortMiB = need.neededMiB - host.freeMiB;
  if (shortMiB <= 0 || !autoballoons(guest, host)) return { host, balloonedMiB: 0 };

  const dom0MiB = host.domains.find((domain) => domain.isDom0)?.memoryMiB ?? 0;
  const spareMiB = Math.max(0, dom0MiB - DOM0_MINIMUM_MIB);
  const span = guest.settings.spanOf(...MEMORY_KEYS);
  if (hasUnsetPaging(guest)) {
    refuse(
      "unset-memory",
      span,
      describeUnsetMemory(
        guest,
        "xl then tries to balloon an impossible amount out of dom0, and the create fails.",
      ),
      mendUnsetMemory(guest),
    );
    return undefined;
  }
  if (shortMiB > spareMiB) {
    refuse("infeasible-memory", span, describeShortage(guest, host, need.neededMiB, spareMiB));
    return undefined;
  }

  // No capture says which pages dom0 gives up, so they are taken from each node in proportion to its use.
  const usedMiB = host.nodes.map(usedMiBOf);
  const freed = withFreeMemory(
    host,
    usedMiB.map((used) => (shortMiB * used) / (sum(usedMiB) || 1)),
  );
  const domains = host.domains.map((domain) =>
    domain.isDom0 ? { ...domain, memoryMiB: dom0MiB - shortMiB } : domain,
  );
  return { host: { ...freed, freeMiB: need.neededMiB, domains }, balloonedMiB: shortMiB };
}

function autoballoons({ target }: Guest, { xlConf, commandLine, domains }: Host): boolean {
  if (target.toolstack !== "xl") return false;
  if (xlConf.autoballoon === "on" || xlConf.autoballoon === "off") return xlConf.autoballoon === "on";
  // A profile with no dom0 describes a host that is yet to be set up, where ballooning is no given.
  if (!domains.some((domain) => domain.isDom0)) return false;
  const size = target.release.readsRelativeDom0Memory
    ? /^(-?\d+[bkmgt]?|(-?\d+[bkmgt]?\+)?\d\d?%)$/i
    : /^\d+[bkmg]?$/i;
  const isSize = (item: string): boolean => size.test(item.replace(/^(min|max):/, ""));
  return !commandLine
    .split(" ")
    .some((option) => /^dom0_mem=(.+?),?$/.exec(option)?.[1]?.split(",").every(isSize));
}
