import { difference, type IdSet } from "../common/id-set";
import { sum } from "../common/numbers";
import { idsOf, nodesHolding } from "../host/host";
import { allowedCpus } from "../host/node-affinity";
import type { Placement } from "./prediction";

/** How a guest's memory lies in relation to the CPUs that it may run on. */
export interface Locality {
  /** The nodes on which any vCPU may run. */
  readonly cpuNodes: IdSet;
  /** Whether a hard affinity keeps the vCPUs off some node of their pool. */
  readonly isPinned: boolean;
  /** The other nodes that get some of its memory, and how much in all. */
  readonly remoteNodes: IdSet;
  readonly remoteMiB: number;
}

export function localityOf(placement: Placement): Locality {
  const { host, pool, vcpus } = placement;
  const cpuNodes = idsOf(nodesHolding(host.nodes, allowedCpus(vcpus, pool.cpus)));
  const remote = memoryByNode(placement).filter(({ node }) => !cpuNodes.includes(node));
  return {
    cpuNodes,
    isPinned: difference(idsOf(nodesHolding(host.nodes, pool.cpus)), cpuNodes).length > 0,
    remoteNodes: remote.map(({ node }) => node),
    remoteMiB: sum(remote.map(({ amountMiB }) => amountMiB)),
  };
}

/** The nodes that get any of the guest's memory. */
export function memoryByNode({ host, allocation }: Placement): { node: number; amountMiB: number }[] {
  return host.nodes
    .map(({ id }, index) => ({ node: id, amountMiB: allocation.guestMiB[index] ?? 0 }))
    .filter(({ amountMiB }) => amountMiB > 0);
}
