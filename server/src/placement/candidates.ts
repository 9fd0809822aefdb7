import { intersection, overlaps } from "../common/id-set";
import { nodesHolding, type Host, type Pool } from "../host/host";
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

/** libxl adds up free memory in 32 bits of KiB, so a sum starts again from 0 at 4 TiB. */
const WRAP_MIB = 2 ** 22;

/** The nodes with a CPU in the pool. The new guest's own vCPUs are left out: they add the same load to each. */
export function offersOf(host: Host, pool: Pool, release: Release): Offer[] {
  return nodesHolding(host.nodes, pool.cpus).map((node) => {
    const cpus = intersection(node.cpus, pool.cpus);
    let load = 0;
    for (const domain of host.domains.filter(({ nodeAffinity }) => nodeAffinity.includes(node.id))) {
      const reachable = release.loadRespectsPools ? intersection(cpus, domain.poolCpus) : cpus;
      load += domain.vcpus.filter(({ hard }) => overlaps(hard, reachable)).length;
    }
    return { node: node.id, freeMiB: node.freeMiB, cpus: cpus.length, load };
  });
}

/** The best two among the sets of fewest nodes that have the memory and the CPUs. Empty if no set has. */
export function findCandidates(offers: readonly Offer[], neededMiB: number, vcpus: number): Candidate[] {
  const ranked: Candidate[] = [];
  const nodes: number[] = [];

  // Visits the sets in lexicographic order, so that among equals the first stays ahead, as in libxl.
  const extend = (from: number, missing: number, totalMiB: number, cpus: number, load: number): void => {
    if (missing === 0) {
      const freeMiB = totalMiB % WRAP_MIB;
      if (freeMiB < neededMiB || cpus < vcpus) return;
      const place = [0, 1].find((rank) => outranks(load, freeMiB, ranked[rank]));
      if (place !== undefined) ranked.splice(place, 0, { nodes: [...nodes], load, freeMiB });
      ranked.length = Math.min(ranked.length, 2);
      return;
    }
    for (let index = from; index <= offers.length - missing; index++) {
      const offer = offers[index] as Offer;
      nodes.push(offer.node);
      extend(index + 1, missing - 1, totalMiB + offer.freeMiB, cpus + offer.cpus, load + offer.load);
      nodes.pop();
    }
  };
  for (let size = 1; size <= offers.length && ranked.length === 0; size++) extend(0, size, 0, 0, 0);
  return ranked;
}

function outranks(load: number, freeMiB: number, other: Candidate | undefined): boolean {
  if (!other) return true;
  // The difference in KiB is narrowed to a signed 32-bit number, so a lead above 2 TiB counts as a lag.
  return load === other.load ? (((other.freeMiB - freeMiB) * 1024) | 0) < 0 : load < other.load;
}
