import type { Guest } from "../guest/guest";
import type { Refuse } from "../guest/refusal";
import { describeUnsetMemory, mendUnsetMemory } from "../guest/unset-memory";
import type { Host } from "../host/host";
import { canSharePageTables, usesHap } from "./admission";
import type { MemoryNeed } from "./prediction";

/** With no size set, libxl sizes the paging allowance from its "unset" marker: all ones, in KiB. */
const UNSET_MEMORY_MIB = 2 ** 54;

export function memoryNeed(guest: Guest, host: Host): MemoryNeed {
  const { type, memory, vcpus } = guest;
  const paging = pagingKiB(guest, host);
  const iommu = iommuKiB(guest, host);
  const stubDomain = memory.stubDomainMiB * 1024;
  const allowance = paging + iommu + stubDomain + (type === "pv" ? 1024 : 2048);

  // A PV guest's paging allowance is never allocated. Xen's own records of a domain and its vCPUs are, and
  // their sizes are the drop in free pages (xl debug-keys u) seen on 4.17 with 1, 8 and 64 vCPUs.
  const taken =
    type === "pv" ? 80 + 13 * vcpus.maximum : 128 + 37 * vcpus.maximum + (hasUnsetPaging(guest) ? 0 : paging);
  return {
    neededMiB: Math.ceil((memory.targetMiB * 1024 + allowance) / 2048) * 2,
    overheadMiB: (taken + iommu + stubDomain) / 1024,
  };
}

/** Whether libxl's need is boundless because the config sets no size. */
export function hasUnsetPaging({ memory }: Guest): boolean {
  return !memory.isSet && memory.pagingMiB === undefined;
}

export function failsOnUnsetPaging(guest: Guest): boolean {
  return hasUnsetPaging(guest) && guest.type !== "pv" && guest.target.release.refusesUnsetPaging;
}

export function refuseUnsetPaging(guest: Guest, refuse: Refuse): void {
  if (failsOnUnsetPaging(guest)) {
    const consequence = `libxl then asks for an impossible amount of paging memory, and this ${guest.type.toUpperCase()} guest fails to build.`;
    refuse(
      "unset-memory",
      guest.settings.spanOf("memory", "maxmem"),
      describeUnsetMemory(guest, consequence),
      mendUnsetMemory(guest),
    );
  }
}

function pagingKiB(guest: Guest, host: Host): number {
  const { memory, vcpus, type, target } = guest;
  if (memory.pagingMiB !== undefined) return memory.pagingMiB * 1024;
  const maximumMiB = memory.isSet ? memory.maximumMiB : UNSET_MEMORY_MIB;
  const perVcpu = 1024 * vcpus.declared;
  if (!target.release.pagingDependsOnGuest) return perVcpu + 8 * maximumMiB;
  if (host.architecture === "arm") return perVcpu + 4 * maximumMiB + 512;
  return perVcpu + (type !== "pv" && !usesHap(guest, host) ? 8 : 4) * maximumMiB;
}

/** Four levels of tables, if the IOMMU cannot use the guest's own. */
function iommuKiB(guest: Guest, host: Host): number {
  const { passthrough, memory, target } = guest;
  const hasOwnTables =
    passthrough === "sync_pt" || (passthrough === "enabled" && !canSharePageTables(guest, host));
  if (!hasOwnTables || !target.release.countsIommuTables) return 0;
  let entries = memory.maximumMiB * 256;
  let pages = 0;
  for (let level = 0; level < 4; level++) {
    entries = Math.ceil(entries / 512);
    pages += entries;
  }
  return pages * 4;
}
