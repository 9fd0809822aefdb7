import type { Demand, JointLoad, Offer } from "./offers";
import type { Candidate } from "./prediction";

/** libxl adds up free memory in 32 bits of KiB, so a sum starts again from 0 at 4 TiB. */
const WRAP_MIB = 2 ** 22;

/** Far below the MiB and the vCPU in which real differences come. */
const NOISE = 1e-6;

/**
 * The best `keep` among the sets of fewest nodes that have the memory and the CPUs. Empty if no set has.
 * It skips every branch that cannot beat the sets that it has.
 */
export function findCandidates(
  offers: readonly Offer[],
  { neededMiB, vcpus }: Demand,
  keep = 2,
  jointLoad?: JointLoad,
): Candidate[] {
  const count = offers.length;
  const totalMiB = offers.reduce((total, { freeMiB }) => total + freeMiB, 0);
  const bySize = bestSums(
    offers.map(({ freeMiB }) => freeMiB),
    -1,
  );
  const byCpus = bestSums(
    offers.map(({ cpus }) => cpus),
    -1,
  );
  for (let size = 1; size <= count; size++) {
    const [most = 0, others = 0] = [bySize[size], bySize[count - size]];
    if (most < neededMiB || (byCpus[size] ?? 0) < vcpus) continue;
    // Where libxl's arithmetic overflows, its ranking is no order, and the result depends on the order of its visits.
    const isOrdered = !jointLoad && most < WRAP_MIB && most - (totalMiB - others) < WRAP_MIB / 2;
    const ranked = searchSize(offers, size, { neededMiB, vcpus }, keep, {
      mostFree: bySize,
      mostCpus: byCpus,
      isOrdered,
      jointLoad,
    });
    if (ranked.length > 0) return ranked;
  }
  return [];
}

interface Bounds {
  readonly mostFree: Float64Array;
  readonly mostCpus: Float64Array;
  readonly isOrdered: boolean;
  readonly jointLoad: JointLoad | undefined;
}

/** Visits the sets in libxl's order, so that among equals the first stays ahead. */
function searchSize(
  offers: readonly Offer[],
  size: number,
  { neededMiB, vcpus }: Demand,
  keep: number,
  { mostFree, mostCpus, isOrdered, jointLoad }: Bounds,
): Candidate[] {
  const count = offers.length;
  const leastLoad = bestSums(
    offers.map(({ load }) => load),
    1,
  );
  // Where roomy nodes are busy too, memory costs load, and a limit on the load limits the memory.
  const rate = memoryPerLoad(offers);
  const mostNet =
    rate > 0
      ? bestSums(
          offers.map(({ freeMiB, load }) => freeMiB - rate * load),
          -1,
        )
      : mostFree;
  const ranked: Candidate[] = [];
  const nodes = Array<number>(size).fill(0);
  let { load: worstLoad, freeMiB: worstMiB } = (isOrdered &&
    firstBar(offers, size, { neededMiB, vcpus }, keep)) || { load: Infinity, freeMiB: 0 };

  const consider = (totalMiB: number, summed: number): void => {
    const freeMiB = totalMiB % WRAP_MIB;
    if (freeMiB < neededMiB) return;
    const load = jointLoad ? jointLoad(nodes) : summed;
    let place = 0;
    while (place < ranked.length && !outranks(load, freeMiB, ranked[place] as Candidate)) place++;
    if (place === keep) return;
    ranked.splice(place, 0, { nodes: nodes.slice(), load, freeMiB });
    if (ranked.length > keep) ranked.pop();
    const worst = isOrdered ? ranked[keep - 1] : undefined;
    if (worst && (worst.load < worstLoad || worst.freeMiB > worstMiB))
      ({ load: worstLoad, freeMiB: worstMiB } = worst);
  };
  const extend = (from: number, missing: number, totalMiB: number, cpus: number, load: number): void => {
    for (let index = from; index <= count - missing; index++) {
      // The bounds only tighten as the index goes up.
      const rest = index * (count + 1) + missing;
      const reachMiB = totalMiB + (mostFree[rest] as number);
      if (reachMiB < neededMiB || cpus + (mostCpus[rest] as number) < vcpus) return;
      if (worstLoad < Infinity) {
        const spare = worstLoad - load - (leastLoad[rest] as number);
        const levelMiB = totalMiB + (mostNet[rest] as number) + rate * (worstLoad - load);
        const mayBeLighter = spare > 0 && levelMiB - rate + NOISE >= neededMiB;
        if (
          spare < 0 ||
          (!mayBeLighter && (reachMiB <= worstMiB || levelMiB <= worstMiB - NOISE * Number(rate > 0)))
        )
          return;
      }
      const offer = offers[index] as Offer;
      nodes[size - missing] = offer.node;
      if (missing > 1)
        extend(index + 1, missing - 1, totalMiB + offer.freeMiB, cpus + offer.cpus, load + offer.load);
      else if (cpus + offer.cpus >= vcpus && load + offer.load <= worstLoad)
        consider(totalMiB + offer.freeMiB, load + offer.load);
    }
  };
  extend(0, size, 0, 0, 0);
  return ranked;
}

/** A rank just below that of `keep` sets that are quickly found, so that the search can skip branches from the start. */
function firstBar(
  offers: readonly Offer[],
  size: number,
  { neededMiB, vcpus }: Demand,
  keep: number,
): Pick<Candidate, "load" | "freeMiB"> | undefined {
  const sorted = offers.toSorted((a, b) => a.load - b.load || b.freeMiB - a.freeMiB);
  const total = (from: number, field: "load" | "freeMiB" | "cpus"): number => {
    let sum = 0;
    for (let index = from; index < from + size; index++) sum += (sorted[index] as Offer)[field];
    return sum;
  };
  // Each run of neighbours in this order ranks no higher than the one before it.
  for (let from = 0, found = 0; from + size <= sorted.length; from++) {
    if (total(from, "freeMiB") >= neededMiB + NOISE && total(from, "cpus") >= vcpus && ++found === keep)
      return { load: total(from, "load"), freeMiB: total(from, "freeMiB") - 1 };
  }
  return undefined;
}

/** The slope of free memory against load, or 0 if it does not rise. Any rate gives a true bound; this one, a tight one. */
function memoryPerLoad(offers: readonly Offer[]): number {
  const meanLoad = offers.reduce((total, { load }) => total + load, 0) / offers.length;
  const spread = offers.reduce((total, { load }) => total + (load - meanLoad) ** 2, 0);
  const rise = offers.reduce((total, { load, freeMiB }) => total + (load - meanLoad) * freeMiB, 0);
  return spread > 0 && rise > 0 ? rise / spread : 0;
}

/** At `from * (count + 1) + size`: the least sum (or with a sign of -1, the greatest) of `size` values from that index on. */
export function bestSums(values: readonly number[], sign: 1 | -1): Float64Array {
  const width = values.length + 1;
  const sums = new Float64Array(width * width);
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
