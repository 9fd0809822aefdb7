/** libxl's search, as an oracle: every set of nodes, by size and then in order, each added up from scratch. */
export function plainSearch(offers, { neededMiB, vcpus }) {
  for (let size = 1; size <= offers.length; size++) {
    let best;
    for (
      const picks = Array.from({ length: size }, (_, index) => index);
      picks.length > 0;
      advance(picks, offers.length)
    ) {
      const total = (field) => picks.reduce((sum, pick) => sum + offers[pick][field], 0);
      const freeKiB = (total("freeMiB") * 1024) % 2 ** 32;
      if (freeKiB < neededMiB * 1024 || total("cpus") < vcpus) continue;
      const load = total("load");
      if (!best || (load === best.load ? ((best.freeMiB * 1024 - freeKiB) | 0) < 0 : load < best.load))
        best = { nodes: picks.map((pick) => offers[pick].node), load, freeMiB: freeKiB / 1024 };
    }
    if (best) return best;
  }
  return undefined;
}

/** Steps to the next combination, or empties the list after the last. */
function advance(picks, count) {
  const at = picks.findLastIndex((pick, index) => pick < count - picks.length + index);
  if (at < 0) return void (picks.length = 0);
  picks[at]++;
  for (let index = at + 1; index < picks.length; index++) picks[index] = picks[index - 1] + 1;
}
