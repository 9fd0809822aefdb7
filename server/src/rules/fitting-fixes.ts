import { counted, named } from "../common/words";
import { sum } from "../common/numbers";
import { bestNodesFor, usableOffers } from "../placement/advice";
import { CLOSE_MIB } from "../placement/close-call";
import { largestMemoryMiB } from "../placement/fitting";
import { localityOf } from "../placement/locality";
import type { Placement, Prediction } from "../placement/prediction";
import type { Fix } from "../syntax/tree";
import { isWhollyOn, offered, placeOnNodes, proven, settingsForSize } from "./placement-edits";
import type { Finding, Subject } from "./rule";

type Fixes = Pick<Finding, "fix" | "otherFixes">;

/** A guest is not offered a smaller size than this share of its own. */
const LEAST_SHARE = 0.75;
/** Only this many of the roomiest nodes are tried. */
const MOST_TRIES = 3;

/** For memory that spills out of the node affinity: nodes that hold it all, or a size that fits where it is. */
export function spillFixes(subject: Subject, prediction: Prediction, placement: Placement): Fixes {
  const { guest } = subject;
  const { host, pool, nodeAffinity } = placement;
  const best =
    bestNodesFor(guest, prediction, placement, localityOf(placement).cpuNodes) ??
    bestNodesFor(guest, prediction, placement);
  const roomMiB = sum(
    usableOffers(host, pool, guest.target.release)
      .filter(({ node }) => nodeAffinity.includes(node))
      .map(({ freeMiB }) => freeMiB),
  );
  const move = placeOnNodes(subject, best);
  const shrink = shrinkInto(subject, placement, roomMiB, named("node", nodeAffinity), (after) =>
    isWhollyOn(after, nodeAffinity),
  );
  return best && best.length <= nodeAffinity.length ? offered(move, shrink) : offered(shrink, move);
}

/** For a guest that just misses one node: a little less memory, or fewer vCPUs. */
export function oneNodeFixes(subject: Subject, placement: Placement): Fixes {
  const { vcpus, settings, target } = subject.guest;
  const offers = usableOffers(placement.host, placement.pool, target.release).sort(
    (a, b) => b.freeMiB - a.freeMiB,
  );
  const isOnOneNode = (after: Placement): boolean =>
    after.nodeAffinity.length === 1 && after.allocation.spilledMiB === 0;
  const mostCpus = Math.max(...offers.map(({ cpus }) => cpus));
  if (vcpus.maximum > mostCpus) {
    const values = Object.fromEntries(
      ["vcpus", "maxvcpus"]
        .filter((key) => (settings.number(key) ?? 0) > mostCpus)
        .map((key) => [key, `${mostCpus}`]),
    );
    return offered(
      mostCpus >= vcpus.maximum * LEAST_SHARE
        ? proven(subject, `Fit one node: ${counted(mostCpus, "vCPU")}`, values, isOnOneNode)
        : undefined,
    );
  }
  for (const { freeMiB } of offers.filter(({ cpus }) => cpus >= vcpus.maximum).slice(0, MOST_TRIES)) {
    const fix = shrinkInto(subject, placement, freeMiB, "one node", isOnOneNode);
    if (fix) return { fix };
  }
  return {};
}

/** Leaves a few MiB to spare, so that the result is no close call. */
function shrinkInto(
  subject: Subject,
  { host }: Placement,
  roomMiB: number,
  place: string,
  keepsPromise: (after: Placement) => boolean,
): Fix | undefined {
  const { guest } = subject;
  const sizeMiB = largestMemoryMiB(guest, host, roomMiB - CLOSE_MIB);
  if (guest.vnuma || sizeMiB < guest.memory.targetMiB * LEAST_SHARE || sizeMiB >= guest.memory.targetMiB)
    return undefined;
  return proven(subject, `Fit ${place}: memory = ${sizeMiB}`, settingsForSize(guest, sizeMiB), keepsPromise);
}
