import { describe, expect, test } from "vitest";
import { BASE, expectDiagnostics, fixed, host, placed, run } from "./support/fixtures";

const pools = [
  { name: "Pool-0", cpus: "0-3" },
  { name: "fast", cpus: "4-7" },
  { name: "idle", cpus: "" },
];

describe("remote-memory", () => {
  test("catches a pinned guest that placement puts elsewhere", () => {
    expectDiagnostics(
      `
      cpus = "node:1"
             ^^^^^^^^ warning remote-memory: pinned to node 1, but all 1024 MiB of memory will land on node 0`,
      host(),
    );
  });

  test("has a fix that keeps the comment and ends the warning", () => {
    const mended = fixed(`${BASE}cpus = "node:1" # fast\n`, host());
    expect(mended).toBe(`${BASE}cpus = "node:1" # fast\ncpus_soft = "node:1"\n`);
    expect(run(mended, host()).diagnostics).toEqual([]);
  });

  test.each(['cpus = "0-3"', 'cpus = ["4", "5"]', 'cpus = "all"', 'cpus = "0,4"', 'cpus_soft = "4-7"'])(
    "leaves %s alone",
    (line) => expectDiagnostics(line, host()),
  );

  test("is silent on a release where pinning stops placement", () =>
    expectDiagnostics('cpus = "4-7"', host({ xen: "4.11" })));

  test("promises no more than cpus_soft will bring", () => {
    expectDiagnostics(
      `
      cpus = "4-7"; memory = 9000
             ^^^^^ warning remote-memory: to keep all but about 1000 MiB on node 1`,
      host(),
    );
  });

  test("offers only to move the pinning when the node has no memory", () => {
    const nodes = [
      { cpus: 4, memoryGiB: 16 },
      { cpus: 4, memoryGiB: 0 },
    ];
    const [{ fix }] = expectDiagnostics(
      `
      cpus = "4-7"
             ^^^^^ warning remote-memory: too little free memory on node 1`,
      host({ nodes }),
    );
    expect(fix.title).toContain("Pin to node 0");
  });

  test("catches pinning by xl.conf", () => {
    expectDiagnostics(
      `
      name = "g"
             ^^^ warning remote-memory: by xl.conf, but all 1024 MiB of memory will land on node 0: automatic placement ignores the pinning. Add cpus_soft = "4-7"`,
      host({ xlConf: { "vm.cpumask": "4-7" } }),
    );
  });

  test("catches a vCPU pinned away from its pnode", () => {
    expectDiagnostics(
      `
      type = "hvm"; cpus = "0-3"
      vnuma = [["pnode=0", "size=512", "vcpus=0"], ["pnode=1", "size=512", "vcpus=1"]]
                                                           ^ warning remote-memory: vCPU 1 may run only on node 0`,
      host(),
    );
  });
});

describe("numa_placement", () => {
  test("beside cpus under xl says what really happens", () => {
    expectDiagnostics(
      `
      cpus = "0-3"
      numa_placement = 1
      ^^^^^^^^^^^^^^^^^^ warning cpus-with-numa-placement: without regard to that: the node affinity will be node 0`,
      host(),
    );
    expectDiagnostics(`
      cpus = ["4", "5"]
      numa_placement = "true"
      ^^^^^^^^^^^^^^^^^^^^^^^ warning cpus-with-numa-placement: there is no automatic placement`);
  });

  test.each(["", 'cpus = "0-3"'])("switched off has no effect under xl (%s)", (line) => {
    expectDiagnostics(
      `${line}
      numa_placement = 0
      ^^^^^^^^^^^^^^^^^^ warning ignored-numa-placement: on regardless`,
      host(),
    );
  });

  test("is removed with its line", () => expect(fixed(`numa_placement = 1\n${BASE}`)).toBe(BASE));

  test.each([
    ["4.2", 'cpus = "0-3"', ["error"]],
    ["4.4", 'cpus = "all"', []],
    ["4.5", 'cpus = "all"', ["error"]],
    ["4.5", 'cpus_soft = "0-3"', ["error"]],
    ["4.5", 'cpus = "0-3"; numa_placement = 0', []],
    ["4.6", 'cpus = "0-3"', ["warning"]],
    ["4.11", 'cpus = ["0", "1"]; numa_placement = 1', ["warning"]],
    ["4.12", 'cpus = "0-3"', []],
    ["4.17", 'cpus = "0-3"; cpus_soft = "0-3"', ["warning"]],
    ["4.17", "numa_placement = 0", []],
  ])("under libxl %s, %s gives %j", (xen, line, severities) => {
    const { diagnostics } = run(BASE + line, host({ xen, toolstack: "libxl" }));
    expect(diagnostics).toMatchObject(
      severities.map((severity) => ({ rule: "cpus-with-numa-placement", severity })),
    );
  });

  test("under libxl is the fix for remote memory", () => {
    const on = host({ toolstack: "libxl" });
    expect(fixed(`${BASE}cpus = ["4", "5"]\n`, on)).toContain("numa_placement = 0");
    expect(placed('cpus = ["4", "5"]; numa_placement = 0', on).nodeAffinity).toEqual([1]);
  });
});

describe("too-many-nodes", () => {
  const withNodes = (count) => host({ nodes: { count, cpus: 2, memoryGiB: 4 } });
  test("starts at 17", () => {
    expectDiagnostics("", withNodes(16));
    expectDiagnostics(
      `
      name = "g"
             ^^^ warning too-many-nodes: 17 nodes`,
      withNodes(17),
    );
  });
  test("is silent when placement would not run", () => expectDiagnostics('cpus_soft = "0-1"', withNodes(17)));
  test("goes by the highest node id", () => {
    expect(
      placed("", host({ nodes: [0, 16].map((id) => ({ id, cpus: 2, memoryGiB: 4 })) })).decision.kind,
    ).toBe("too-many-nodes");
  });
});

describe("infeasible-memory", () => {
  const dom0 = { name: "Domain-0", vcpus: 1, memoryMiB: 4000 };
  test.each([
    [
      "the host is short",
      host(),
      `
      memory = 20000
               ^^^^^ error infeasible-memory: needs 20082 MiB, but the host has 18000 MiB free`,
    ],
    [
      "dom0 must shrink",
      host({ domains: [dom0] }),
      `
      memory = 20000
               ^^^^^ warning infeasible-memory: ballooning dom0 down by 2082 MiB`,
    ],
    [
      "dom0 may not shrink",
      host({ domains: [dom0], commandLine: "dom0_mem=4000M,max:4000M" }),
      `
      memory = 20000
               ^^^^^ error infeasible-memory`,
    ],
    [
      "dom0 cannot shrink enough",
      host({ domains: [dom0] }),
      `
      memory = 22000
               ^^^^^ error infeasible-memory: dom0 can give up only 3872 MiB`,
    ],
    [
      "no candidate has the memory",
      host(),
      `
      memory = 17990
               ^^^^^ warning infeasible-memory: no candidate, because the guest needs 18064 MiB`,
    ],
    [
      "no candidate has the CPUs",
      host(),
      `
      maxvcpus = 9
                 ^ warning infeasible-memory: 9 vCPUs and its pool only 8 CPUs`,
    ],
    [
      "the node affinity is full",
      host(),
      `
      memory = 9000; cpus_soft = "4-7"
               ^^^^ warning infeasible-memory: About 1000 MiB of the guest's 9000 MiB will spill`,
    ],
    [
      "only the DMA zone is left",
      host({ dmaZoneMiB: 2000 }),
      `
      memory = 9000
               ^^^^ info infeasible-memory: probably spill`,
    ],
    [
      "one node has too little memory",
      host(),
      `
      memory = 12000
               ^^^^^ info infeasible-memory: At most memory = 9958 fits one node`,
    ],
    [
      "one node has too few CPUs",
      host(),
      `
      vcpus = 6
              ^ info infeasible-memory: at most 4 vCPUs`,
    ],
    [
      "a pnode is short",
      host(),
      `
      type = "hvm"; memory = 9000
      vnuma = [["pnode=1", "size=9000", "vcpus=0-1"]]
               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ error infeasible-memory: from node 1 and no other, but it has 8000 MiB`,
    ],
  ])("when %s", (_, on, fixture) => expectDiagnostics(fixture, on));

  test("the largest size for one node is exact", () => {
    expect(placed("memory = 9958").nodeAffinity).toEqual([0]);
    expect(placed("memory = 9959").nodeAffinity).toEqual([0, 1]);
  });
});

describe("what the host lacks", () => {
  const wide = host({ nodes: { count: 4, cpus: 24, memoryGiB: 16 } });
  test.each([
    [
      "some CPUs",
      host(),
      `
      cpus = "0-3,12,6-9,node:2"
                  ^^ warning unknown-cpus: ignores "12"
                     ^^^ warning unknown-cpus: down to CPUs 6-7
                         ^^^^^^ warning unknown-cpus: nodes 0-1`,
    ],
    [
      "every CPU",
      host(),
      `
      cpus = ["0", "12"]
                   ^^^^ error no-usable-cpus: this host has CPUs 0-7`,
    ],
    [
      "every preferred CPU",
      host(),
      `
      cpus_soft = "12"
                  ^^^^ warning no-usable-cpus: this host has CPUs 0-7`,
    ],
    [
      "CPUs in the pool",
      host({ pools }),
      `
      cpus = "4"
             ^^^ error no-usable-cpus: pool "Pool-0" has CPUs 0-3`,
    ],
    [
      "CPUs in the mask",
      host({ xlConf: { "vm.pv.cpumask": "0-1" } }),
      `
      cpus = "4"
             ^^^ error no-usable-cpus: xl.conf confines this guest to CPUs 0-1`,
    ],
    [
      "a node's upper CPUs",
      wide,
      `
      cpus_soft = "node:2"
                   ^^^^^^ warning unknown-cpus: misses CPUs 64-71. Write 48-71.`,
    ],
    [
      "a node past CPU 63",
      wide,
      `
      cpus = "node:3"
             ^^^^^^^^ error no-usable-cpus: Write out CPUs 72-95`,
    ],
    [
      "the pool",
      host({ pools }),
      `
      pool = "Fast"
             ^^^^^^ error unknown-pool: Write pool = "Pool-0" or "fast".`,
    ],
    [
      "CPUs for the pool",
      host({ pools }),
      `
      pool = 2
             ^ error unknown-pool: "idle" has no CPUs`,
    ],
    [
      "a list of pools",
      { ...host(), pools: undefined },
      `
      pool = "fast"
             ^^^^^^ warning unknown-pool: xl cpupool-list -c`,
    ],
    [
      "the pnode",
      host(),
      `
      type = "hvm"; vnuma = [["pnode=2", "size=1024", "vcpus=0-1"]]
                                     ^ error unknown-pnode: nodes 0-1`,
    ],
    [
      "HVM",
      host({ capabilities: { hvm: false } }),
      `
      type = "pvh"
             ^^^^^ error unsupported-feature: cannot run PVH`,
    ],
    [
      "an IOMMU",
      host({ capabilities: { iommu: false } }),
      `
      pci = ["01:00.0"]
            ^^^^^^^^^^^ error unsupported-feature: IOMMU`,
    ],
  ])("%s", (_, on, fixture) => expectDiagnostics(fixture, on));
});

test("a misspelt type has a fix, and the rest is still analysed", () => {
  const text = `${BASE}type = "HVM"\ncpus = "4-7"\n`;
  expect(run(text, host()).diagnostics.map(({ rule }) => rule)).toEqual([
    "invalid-guest-type",
    "remote-memory",
  ]);
  expect(fixed(text, host())).toBe(text.replace("HVM", "hvm"));
});

describe("with no profile", () => {
  test.each([
    `cpus = "0-3,^all"
            ^^^^ error invalid-cpus`,
    `cpus = "^1"
       ^^^^ error no-usable-cpus`,
    `type = "kvm"
       ^^^^^ error invalid-guest-type`,
    `maxvcpus = 1
           ^ error invalid-vcpus: below vcpus (2)`,
    `type = "hvm"; memory = 4
                       ^ error invalid-memory: video RAM takes 8 MiB`,
    `memory = "4G"
         ^^^^ warning unset-memory: The guest gets 32 MiB. Write memory = 4096.`,
    `name = "Domain-0"
       ^^^^^^^^^^ error name-in-use`,
    `cap = 201
      ^^^ error scheduler-limits: 0 to 200`,
    `type = "hvm"; maxmem = 2048; pci = ["01:00.0"]
                       ^^^^ error unsupported-feature: populate-on-demand`,
    `type = "hvm"; maxmem = 2048; vnuma = [["size=1024", "vcpus=0-1"]]
                       ^^^^ error invalid-vnuma: Write 1024`,
  ])("%s", (fixture) => expectDiagnostics(fixture));

  test("checks that need one stay silent", () =>
    expectDiagnostics('cpus = "400-401"; pool = "any"; memory = 99999999'));

  test("a config needs a name and something to boot", () => {
    expectDiagnostics(
      `
      memory = 64; type = "pvh"
               ^^ error missing-name
                          ^^^^^ error nothing-to-boot`,
      undefined,
      "",
    );
  });

  test("cpus needs a count of vCPUs until 4.22", () => {
    const text = `${BASE.replace("vcpus = 2\n", "")}cpus = "1"\n`;
    expect(run(text, undefined, "4.21").diagnostics).toMatchObject([{ rule: "affinity-without-vcpus" }]);
    expect(run(text, undefined, "4.22").diagnostics).toEqual([]);
  });
});
