import { intersection, overlaps, type IdSet } from "../common/id-set";
import { sum } from "../common/numbers";
import { idsOf, nodesHolding, type Host, type Pool } from "../host/host";
import type { Release } from "../xen/release";
import type { Candidate } from "./prediction";

/** What one node can contribute to a candidate. */
export interface Offer {
  readonly node: number;
  readonly freeMiB: number;
  /** How many of its CPUs are in the pool. */
  readonly cpus: number;
  readonly load: number;
}

export interface Demand {
  readonly neededMiB: number;
  readonly vcpus: number;
}

/** The load of a set of nodes, where that is not the sum of their own. */
export type JointLoad = (nodes: IdSet) => number;

/** libxl adds up free memory in 32 bits of KiB, so a sum starts again from 0 at 4 TiB. */
const WRAP_MIB = 2 ** 22;

/** The nodes with a CPU in the pool. The new guest's own vCPUs are left out: they add the same load to each. */
export function offersOf(host: Host, pool: Pool, release: Release): Offer[] {
  return nodesHolding(host.nodes, pool.cpus).map((node) => {
    const cpus = intersection(node.cpus, pool.cpus);
    return {
      node: node.id,
      freeMiB: node.freeMiB,
      cpus: cpus.length,
      load: loadOn(host, node.id, release.countsVcpusOnce ? node.cpus : cpus, release),
    };
  });
}

/** The running vCPUs that libxl counts on a node, given those of its CPUs that the new guest could use. */
export function loadOn({ domains }: Host, node: number, cpus: IdSet, release: Release): number {
  let load = 0;
  for (const { nodeAffinity, poolCpus, vcpus } of domains) {
    if (!release.countsVcpusOnce && !nodeAffinity.includes(node)) continue;
    const reachable = release.loadRespectsPools ? intersection(cpus, poolCpus) : cpus;
    for (const { hard } of vcpus) if (overlaps(reachable, hard)) load++;
  }
  return load;
}

export function jointLoadOf({ nodes, domains }: Host, release: Release): JointLoad | undefined {
  if (!release.countsVcpusOnce) return undefined;
  const maskOf = (ids: IdSet): number => ids.reduce((mask, id) => mask | (1 << id), 0);
  const counts = new Map<number, number>();
  for (const { hard } of domains.flatMap(({ vcpus }) => vcpus)) {
    const mask = maskOf(idsOf(nodesHolding(nodes, hard)));
    counts.set(mask, (counts.get(mask) ?? 0) + 1);
  }
  return (chosen) => {
    const wanted = maskOf(chosen);
    let load = 0;
    for (const [mask, count] of counts) if (mask & wanted) load += count;
    return load;
  };
}

/**
 * The best `keep` among the sets of fewest nodes that have the memory and the CPUs. Empty if no set has.
 * It visits sets in libxl's order, so that among equals the first stays ahead, and skips branches that cannot place.
 */
export function findCandidates(
  offers: readonly Offer[],
  { neededMiB, vcpus }: Demand,
  keep = 2,
  jointLoad?: JointLoad,
): Candidate[] {
  const count = offers.length;
  const mostFree = bestSums(
    offers.map(({ freeMiB }) => freeMiB),
    -1,
  );
  const mostCpus = bestSums(
    offers.map(({ cpus }) => cpus),
    -1,
  );
  const leastLoad = bestSums(
    offers.map(({ load }) => load),
    1,
  );
  const ranked: Candidate[] = [];
  const nodes: number[] = [];
  let mayPrune = false;
  let worst: Candidate | undefined;

  const extend = (from: number, missing: number, totalMiB: number, cpus: number, summed: number): void => {
    if (missing === 0) {
      const freeMiB = totalMiB % WRAP_MIB;
      if (freeMiB < neededMiB || cpus < vcpus) return;
      const load = jointLoad ? jointLoad(nodes) : summed;
      let place = 0;
      while (place < ranked.length && !outranks(load, freeMiB, ranked[place] as Candidate)) place++;
      if (place === keep) return;
      ranked.splice(place, 0, { nodes: [...nodes], load, freeMiB });
      if (ranked.length > keep) ranked.pop();
      worst = mayPrune ? ranked[keep - 1] : undefined;
      return;
    }
    for (let index = from; index <= count - missing; index++) {
      // The bounds only tighten as the index goes up.
      const rest = index * (count + 1) + missing;
      const reachMiB = totalMiB + (mostFree[rest] as number);
      if (reachMiB < neededMiB || cpus + (mostCpus[rest] as number) < vcpus) return;
      const floor = summed + (leastLoad[rest] as number);
      if (worst && (floor > worst.load || (floor === worst.load && reachMiB <= worst.freeMiB))) return;
      const offer = offers[index] as Offer;
      nodes.push(offer.node);
      extend(index + 1, missing - 1, totalMiB + offer.freeMiB, cpus + offer.cpus, summed + offer.load);
      nodes.pop();
    }
  };
  const totalMiB = sum(offers.map(({ freeMiB }) => freeMiB));
  for (let size = 1; size <= count && ranked.length === 0; size++) {
    // Where libxl's arithmetic overflows, its ranking is no order, and no bound holds.
    const [most = 0, others = 0] = [mostFree[size], mostFree[count - size]];
    mayPrune = !jointLoad && most < WRAP_MIB && most - (totalMiB - others) < WRAP_MIB / 2;
    extend(0, size, 0, 0, 0);
  }
  return ranked;
}

/** At `from * (count + 1) + size`: the least sum (or with a sign of -1, the greatest) of `size` values from that index on. */
export function bestSums(values: readonly number[], sign: 1 | -1): number[] {
  const width = values.length + 1;
  const sums = Array<number>(width * width).fill(0);
  for (let from = values.length - 1; from >= 0; from--) {
    for (let size = 1; size < width - from; size++) {
      const next = (from + 1) * width + size;
      const taken = (values[from] as number) + (sums[next - 1] as number);
      const skipped = size < width - from - 1 ? (sums[next] as number) : taken;
      sums[from * width + size] = sign * taken < sign * skipped ? taken : skipped;
    }
  }
  return sums;
}

function outranks(load: number, freeMiB: number, other: Candidate): boolean {
  // The difference in KiB is narrowed to a signed 32-bit number, so a lead above 2 TiB counts as a lag.
  return load === other.load ? (((other.freeMiB - freeMiB) * 1024) | 0) < 0 : load < other.load;
}
