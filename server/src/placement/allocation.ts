import type { IdSet } from "../common/id-set";
import { sum } from "../common/numbers";
import { mib } from "../common/words";
import type { Guest } from "../guest/guest";
import type { Refuse } from "../guest/refusal";
import { dmaZoneByNode } from "../host/dma-zone";
import type { Host } from "../host/host";
import { dealOut } from "./dealing";
import { describeShortage, MEMORY_KEYS } from "./fitting";
import type { Allocation, MemoryNeed } from "./prediction";

/** xl rounds free memory down, so a host may have up to this much more than it shows. */
const ROUNDING_MIB = 1;

/** Estimates where the memory lands. Undefined if the host, or a vNUMA pnode, is sure to run out. */
export function allocate(
  guest: Guest,
  host: Host,
  need: MemoryNeed,
  nodeAffinity: IdSet,
  refuse: Refuse,
): Allocation | undefined {
  const { memory, settings } = guest;
  if (memory.targetMiB + need.overheadMiB >= host.freeMiB + ROUNDING_MIB) {
    const figure = memory.isSet ? need.neededMiB : memory.targetMiB;
    refuse("infeasible-memory", settings.spanOf(...MEMORY_KEYS), describeShortage(guest, host, figure));
    return undefined;
  }

  const preferred = host.nodes.map(({ id }) => nodeAffinity.includes(id));
  const bound = bindToPnodes(guest, host, refuse);
  if (!bound) return undefined;
  const room = host.nodes.map((node, index) => Math.max(0, node.freeMiB - (bound[index] ?? 0)));
  const overheadMiB = take(need.overheadMiB, room, preferred, host);
  const dealt = take(
    memory.startMiB - sum(bound),
    room.map((free, index) => free - (overheadMiB[index] ?? 0)),
    preferred,
    host,
  );
  return {
    guestMiB: inWholeMiB(dealt.map((amount, index) => amount + (bound[index] ?? 0))),
    overheadMiB,
    spilledMiB: Math.floor(sum(dealt.filter((_, index) => !preferred[index]))),
  };
}

/** Deals out everything but the DMA zone first, on whichever node it is. */
function take(
  amountMiB: number,
  room: readonly number[],
  preferred: readonly boolean[],
  host: Host,
): number[] {
  const zone = dmaZoneByNode(host).map((zoneMiB, index) => Math.max(0, Math.min(zoneMiB, room[index] ?? 0)));
  const ordinary = room.map((free, index) => Math.max(0, free - (zone[index] ?? 0)));
  const fromZoneMiB = Math.max(0, Math.min(sum(zone), amountMiB - sum(ordinary)));
  return dealOut(amountMiB - fromZoneMiB, ordinary, preferred).map(
    (share, index) => share + (zone[index] ? fromZoneMiB : 0),
  );
}

/** The memory that vNUMA demands of each node, with no spilling. Video RAM comes out of the first virtual node and is free to roam. */
function bindToPnodes({ vnuma, memory }: Guest, host: Host, refuse: Refuse): number[] | undefined {
  const bound: number[] = [];
  for (const { id, freeMiB } of host.nodes) {
    const virtualNodes = vnuma?.nodes.filter(({ pnode }) => pnode === id) ?? [];
    const last = virtualNodes.at(-1);
    const videoMiB = last && virtualNodes[0] === vnuma?.nodes[0] ? memory.videoMiB : 0;
    const demandMiB = sum(virtualNodes.flatMap((node) => node.sizesMiB)) - videoMiB;
    if (last && demandMiB >= freeMiB + ROUNDING_MIB) {
      refuse(
        "infeasible-memory",
        last.span,
        `The create fails: vnuma needs ${mib(demandMiB)} from node ${id} and no other, but it has ${mib(freeMiB)} free. Lower the size, or pick another pnode.`,
      );
      return undefined;
    }
    bound.push(demandMiB);
  }
  return bound;
}

/** Rounds the shares so that their sum stays the same. */
function inWholeMiB(shares: readonly number[]): number[] {
  let running = 0;
  return shares.map((share) => {
    const before = Math.round(running);
    running += share;
    return Math.round(running) - before;
  });
}
