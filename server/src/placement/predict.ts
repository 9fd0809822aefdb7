import type { Guest } from "../guest/guest";
import { collectInto, leavesNothingToPlace, type Refusal, type Refuse } from "../guest/refusal";
import type { Host } from "../host/host";
import { checkCapabilities, checkPnodes, findPool } from "./admission";
import { finalAffinities, requestedAffinities } from "./affinities";
import { allocate } from "./allocation";
import { decide, refusePlacementConflict } from "./automatic";
import { balloon } from "./ballooning";
import { memoryNeed, refuseUnsetPaging } from "./memory-need";
import type { MemoryNeed, Placement, Prediction } from "./prediction";
import { withoutRunningCopy } from "./start-order";

/** With `restart`, a running domain of the guest's name is taken to be the guest itself, and is stopped first. */
export function predict(guest: Guest, captured: Host, restart: boolean): Prediction {
  const host = restart ? withoutRunningCopy(captured, guest) : captured;
  const need = memoryNeed(guest, host);
  const refusals: Refusal[] = [];
  const placement = create(guest, host, need, collectInto(refusals), () =>
    [...guest.refusals, ...refusals].some(leavesNothingToPlace),
  );
  return { host, restarts: host !== captured, need, refusals, placement };
}

/** The steps of `xl create`, in its order. */
function create(
  guest: Guest,
  found: Host,
  need: MemoryNeed,
  refuse: Refuse,
  isRefused: () => boolean,
): Placement | undefined {
  const pool = findPool(guest, found, refuse);
  const requested = requestedAffinities(guest, found, pool, refuse);
  checkCapabilities(guest, found, refuse);
  checkPnodes(guest, found, refuse);
  refusePlacementConflict(guest, found, requested, refuse);
  refuseUnsetPaging(guest, refuse);
  if (!pool || isRefused()) return undefined;

  const ballooned = balloon(guest, found, need, refuse);
  if (!ballooned) return undefined;
  const { host, balloonedMiB } = ballooned;

  const decision = decide(guest, host, pool, need, balloonedMiB > 0);
  const { nodeAffinity, vcpus } = finalAffinities(guest, host, pool, requested, decision);
  const allocation = allocate(guest, host, need, nodeAffinity, refuse);
  return allocation && { pool, balloonedMiB, host, decision, nodeAffinity, vcpus, allocation };
}
