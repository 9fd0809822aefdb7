import { lastWhere } from "../common/numbers";
import type { Guest } from "../guest/guest";
import type { Host } from "../host/host";
import { memoryNeed } from "./memory-need";

/** The keys that can give a guest's size, the most direct first. */
export const MEMORY_KEYS = ["memory", "maxmem", "vnuma"];

/** The largest `memory` whose need, overheads included, is within `availableMiB`; 0 if there is none. */
export function largestMemoryMiB(guest: Guest, host: Host, availableMiB: number): number {
  const { memory, settings } = guest;
  const fits = (targetMiB: number): boolean => {
    const maximumMiB =
      settings.number("maxmem") !== undefined && settings.get("memory") ? memory.maximumMiB : targetMiB;
    return (
      memoryNeed({ ...guest, memory: { ...memory, isSet: true, targetMiB, maximumMiB } }, host).neededMiB <=
      availableMiB
    );
  };
  return lastWhere(availableMiB, fits);
}

/** "At most memory = 4070 fits node 1." */
export function adviseOnSize(largestMiB: number, place: string): string {
  return largestMiB > 0
    ? `At most memory = ${largestMiB} fits ${place}.`
    : `No size of this guest fits ${place}.`;
}
