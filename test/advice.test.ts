import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sum } from "../server/src/common/numbers";
import { chooseNode } from "../server/src/editing/choose-node";
import { resolvedCpuHints } from "../server/src/editing/inlay-hints";
import { findBestNodes } from "../server/src/placement/best-nodes";
import { findCandidates } from "../server/src/placement/candidates";
import { viewOf } from "../server/src/report/view";
import { applyEdits } from "../server/src/syntax/tree";
import { host, run, withBase } from "./support/fixtures";
import { plainSearch } from "./support/plain-search";

const analysed = (lines, on = host()) => run(withBase(`${lines}\n`), on);
const searches = (unitMiB) =>
  fc
    .array(fc.tuple(fc.nat(9), fc.integer({ min: 1, max: 4 }), fc.nat(3)), { minLength: 1, maxLength: 12 })
    .chain((rows) =>
      fc.tuple(
        fc.constant(rows.map(([free, cpus, load], node) => ({ node, freeMiB: free * unitMiB, cpus, load }))),
        fc.record({
          neededMiB: fc.integer({ min: 1, max: 25 }).map((count) => count * unitMiB),
          vcpus: fc.integer({ min: 1, max: 12 }),
        }),
      ),
    );

test.each([1000, 400_000])("the search gives what libxl's plain one does, in steps of %i MiB", (unitMiB) =>
  fc.assert(
    fc.property(searches(unitMiB), ([offers, demand]) => {
      expect(findCandidates(offers, demand)[0]).toEqual(plainSearch(offers, demand));
    }),
    { seed: 4, numRuns: 1000 },
  ),
);

test("the search keeps the runners-up in libxl's order", () =>
  fc.assert(
    fc.property(searches(1000), ([offers, demand]) => {
      const sets = offers.reduceRight(
        (tails, offer) => [...tails.map((tail) => [offer, ...tail]), ...tails],
        [[]],
      );
      const total = (set, field) => sum(set.map((offer) => offer[field]));
      const fitting = sets.filter(
        (set) => total(set, "freeMiB") >= demand.neededMiB && total(set, "cpus") >= demand.vcpus,
      );
      const fewest = Math.min(...fitting.map(({ length }) => length));
      const ranked = fitting
        .filter(({ length }) => length === fewest)
        .map((set) => ({
          nodes: set.map(({ node }) => node),
          load: total(set, "load"),
          freeMiB: total(set, "freeMiB"),
        }))
        .sort((a, b) => a.load - b.load || b.freeMiB - a.freeMiB);
      expect(findCandidates(offers, demand, 5)).toEqual(ranked.slice(0, 5));
    }),
    { seed: 6, numRuns: 300 },
  ));

test("the search for any number of nodes ranks as libxl does", () =>
  fc.assert(
    fc.property(searches(1000), ([offers, demand]) => {
      const rank = (nodes) =>
        nodes && [
          nodes.length,
          ...["load", "freeMiB"].map((field) => sum(nodes.map((node) => offers[node][field]))),
        ];
      const nodes = findBestNodes(offers, demand, () => 20);
      expect(rank(nodes)).toEqual(rank(plainSearch(offers, demand)?.nodes));
      if (nodes) expect(sum(nodes.map((node) => offers[node].cpus))).toBeGreaterThanOrEqual(demand.vcpus);
    }),
    { seed: 5, numRuns: 1000 },
  ));

describe("a proven fix", () => {
  // Nodes whose numbers differ by 8 share a board.
  const distances = (a) => Array.from({ length: 24 }, (_, b) => (a === b ? 10 : a % 8 === b % 8 ? 12 : 30));
  const large = (cpus, fields) =>
    host({
      nodes: Array.from({ length: 24 }, (_, id) => ({ cpus, memoryGiB: 4, distances: distances(id) })),
      ...fields,
    });
  test.each([
    [
      "keeps a pinned guest's memory beside it",
      'cpus = "4-7"',
      host(),
      'cpus = "4-7"\ncpus_soft = "4-7"',
      [1],
    ],
    [
      "moves a pinning that has no room",
      'memory = 9000\ncpus = "4-7" # fast',
      host(),
      'memory = 9000\ncpus = "node:0" # fast\ncpus_soft = "node:0"',
      [0],
    ],
    ["moves a spill", 'memory = 9000\ncpus_soft = "4-7"', host(), 'memory = 9000\ncpus_soft = "node:0"', [0]],
    [
      "pins where there is no soft affinity",
      'memory = 9000\ncpus = "4-7"',
      host({ xen: "4.3" }),
      'memory = 9000\ncpus = "0-3"',
      [0],
    ],
    [
      "shrinks a guest that just misses one node",
      "memory = 10000\nmaxmem = 10000",
      host(),
      "memory = 9953\nmaxmem = 9953",
      [0],
    ],
    ["takes a vCPU off one", "vcpus = 5", host(), "vcpus = 4", [0]],
    [
      "picks the nearest of equal nodes on a large host",
      "memory = 10000\nvcpus = 2",
      large(2),
      'memory = 10000\nvcpus = 2\ncpus_soft = "node:0,node:8,node:16"',
      [0, 8, 16],
    ],
    [
      "writes ranges where node: is cut short",
      "vcpus = 2",
      large(8, { domains: [{ name: "a", vcpus: 1, hard: "0-79" }] }),
      'vcpus = 2\ncpus_soft = "80-87"',
      [10],
    ],
  ])("%s", (_, before, on, after, nodeAffinity) => {
    const { text, diagnostics } = analysed(before, on);
    const mended = applyEdits(text, diagnostics.find(({ fix }) => fix).fix.edits);
    expect(mended).toBe(withBase(`${after}\n`));
    expect(run(mended, on)).toMatchObject({ diagnostics: [], prediction: { placement: { nodeAffinity } } });
  });

  test("is not offered to a guest far too large for one node", () =>
    expect(analysed("memory = 15000").diagnostics[0].fix).toBeUndefined());
});

describe("choosing a node", () => {
  test("replaces a list and keeps its comments", () => {
    const analysis = analysed('cpus = [\n  "0", # io\n  "1",\n]');
    expect(applyEdits(analysis.text, chooseNode(analysis, 1).fix.edits)).toBe(
      withBase('# io\ncpus = "node:1"\ncpus_soft = "node:1"\n'),
    );
  });

  test.each([
    ["memory = 9000", host(), "needs 9040 MiB, and node 1 can give it 8000 MiB"],
    ["", host({ pools: [{ name: "Pool-0", cpus: "0-3" }] }), "no CPU in this guest's pool"],
    ['cpus_soft = "4-7"', host(), "already"],
    ["", host({ xlConf: { "vm.cpumask": "0-3" } }), "xl.conf"],
  ])("says why it cannot (%j)", (line, on, words) =>
    expect(chooseNode(analysed(line, on), 1).problem).toContain(words),
  );
});

describe("the view", () => {
  const view = (...args) => viewOf(analysed(...args), {});
  test("ranks the candidates, lists the rejected and sums the need", () => {
    const nodes = [9000, 500, 8000, 9000].map((freeMiB) => ({ cpus: 4, memoryGiB: 16, freeMiB }));
    expect(view("", host({ nodes, domains: [{ name: "a", vcpus: 1, hard: "0" }] }))).toMatchObject({
      candidates: [
        { nodes: [3], outcome: "Chosen: most free memory" },
        { nodes: [2], outcome: "1000 MiB less free" },
        { nodes: [0], outcome: "1 more vCPU" },
      ],
      rejected: [{ label: "Node 1", needed: "1032 MiB", available: "500 MiB free" }],
      need: [
        { amountMiB: 1024 },
        { amountMiB: 6 },
        { amountMiB: 1 },
        { amountMiB: 1 },
        { label: "Needed", amountMiB: 1032 },
      ],
    });
  });

  test.each([
    ["", 100],
    ['cpus = "4-7"', 0],
    ['cpus_soft = "all"', 50],
    ['type = "hvm"; vnuma = [["pnode=0", "size=512", "vcpus=0"], ["pnode=1", "size=512", "vcpus=1"]]', 100],
  ])("gives %j a local share of %i%%", (line, share) => expect(view(line).localPercent).toBe(share));

  test.each([
    [9900, false],
    [9958, true],
    [9960, true],
    [10100, false],
    [18000, true],
  ])("takes memory = %i for a close call: %s", (size, isClose) =>
    expect(view(`memory = ${size}`).isCloseCall).toBe(isClose),
  );
});

test("hints resolve CPU sets, without the offline ones", () => {
  const analysis = analysed('cpus = ["node:1,^4", "0-1"]; cpus_soft = "node:0"', host({ offlineCpus: "7" }));
  expect(resolvedCpuHints(analysis).map(({ label }) => label)).toEqual([
    "CPUs 5-6 on node 1",
    "node 0",
    "CPUs 0-3",
  ]);
});

test("offline CPUs are no use to a guest", () => {
  const on = host({ offlineCpus: "1,3,5,7" });
  const messages = (line) => analysed(line, on).diagnostics.map(({ rule, message }) => `${rule}: ${message}`);
  expect(messages('cpus_soft = "0-3"')).toEqual([
    expect.stringMatching(/^unknown-cpus: CPUs 1,3 of this host are offline.*Write 0,2/),
  ]);
  expect(messages('cpus = "1"')).toEqual([expect.stringMatching(/^no-usable-cpus: .*CPU 1 is offline/)]);
  expect(analysed("vcpus = 3", on).prediction.placement.nodeAffinity).toEqual([0, 1]);
});
