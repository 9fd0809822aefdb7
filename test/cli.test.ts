import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { xlcheck } from "./support/command";
import { BASE } from "./support/fixtures";
import { folderWith, profileFavouring } from "./support/folders";

const PINNED = `${BASE}cpus = "4-7"\n`;

describe("check", () => {
  test("prints JSON with ranges from 0, and exits 0 on warnings", () => {
    const result = xlcheck(
      folderWith({ "a.txt": PINNED, h: profileFavouring(2) }),
      "check --host h --format json a.txt",
    );
    const range = { start: { line: 4, character: 7 }, end: { line: 4, character: 12 } };
    const diagnostic = {
      rule: "remote-memory",
      severity: "warning",
      message: expect.stringContaining("node 2"),
      range,
    };
    expect(result.json()).toEqual({ files: [{ path: "a.txt", diagnostics: [diagnostic] }] });
    expect(result.status).toBe(0);
  });

  test("prints text with positions from 1, and exits 1 on errors", () => {
    const { stdout, status } = xlcheck(folderWith({ "a.cfg": `${BASE}acpi = True\n` }), "check a.cfg");
    expect(stdout).toMatch(
      /^a\.cfg:5:8: error: xl refuses True\. Write 1\. \[syntax-error\]\n {3}5 \| acpi = True\n {5}\| {8}\^{4}\n1 file checked: 1 error, 0 warnings\. Placement was not/,
    );
    expect(status).toBe(1);
  });

  test("reports what it cannot read, checks the rest and exits 2", () => {
    const result = xlcheck(
      folderWith({ "a.cfg": BASE, "big.cfg": "#".repeat(3 << 20) }),
      "check --format json gone.cfg big.cfg a.cfg",
    );
    expect(result.stderr.trim().split("\n")).toEqual([
      "xlcheck: Cannot read gone.cfg: there is no such file.",
      "xlcheck: Cannot read big.cfg: it is larger than 2 MiB.",
    ]);
    expect([result.status, result.json()]).toEqual([2, { files: [{ path: "a.cfg", diagnostics: [] }] }]);
  });

  test("reports a bad profile once for all its configs", () => {
    const { stderr, status } = xlcheck(
      folderWith({ "a.cfg": BASE, "b.cfg": BASE, "xl-host.json": '{\n"version": 1,\n"nodes": 4 }' }),
      "check a.cfg b.cfg",
    );
    expect(stderr).toMatch(/^xlcheck: Cannot use the host profile xl-host\.json:3: nodes must be [^\n]*\n$/);
    expect(status).toBe(2);
  });

  const utf16 = Buffer.from(`\ufeff${PINNED}`, "utf16le");
  test.each([
    ["a byte-order mark", `\ufeff${PINNED}`, ["file-encoding"]],
    ["UTF-16", utf16, ["file-encoding"]],
    ["big-endian UTF-16 with no mark", Buffer.from(utf16.subarray(2)).swap16(), ["file-encoding"]],
    ["Latin-1 in a comment", Buffer.from(`# café\n${PINNED}`, "latin1"), []],
  ])("still analyses a config saved with %s, on a profile saved as UTF-16", (_, content, rules) => {
    const folder = folderWith({
      "a.cfg": content,
      "xl-host.json": Buffer.from(`\ufeff${profileFavouring(2)}`, "utf16le"),
    });
    expect(
      xlcheck(folder, "check --format json a.cfg")
        .json()
        .files[0].diagnostics.map(({ rule }) => rule),
    ).toEqual([...rules, "remote-memory"]);
  });

  test("keeps control characters off the terminal", () => {
    const { stdout } = xlcheck(folderWith({ "a.cfg": `${BASE}type = "\x1b[2J"\n` }), "check a.cfg");
    expect(stdout).toContain('"<U+001B>[2J"');
  });

  test("finds in the examples what their comments promise", () => {
    const names = readdirSync("examples").filter((name) => name.endsWith(".cfg"));
    const { files } = xlcheck("examples", `check --format json ${names.join(" ")}`).json();
    expect(
      Object.fromEntries(
        files.map(({ path, diagnostics }) => [path, diagnostics.map(({ rule }) => rule).join()]),
      ),
    ).toEqual({
      "cache.cfg": "unset-memory",
      "database.cfg": "remote-memory",
      "realtime.cfg": "cpus-with-numa-placement",
      "simulation.cfg": "too-many-nodes",
      "warehouse.cfg": "infeasible-memory",
      "web.cfg": "",
    });
  });
});

describe("place", () => {
  test("spells everything out in JSON", () => {
    const folder = folderWith({
      "a.cfg": `${PINNED}maxvcpus = 3\n`,
      "b.cfg": `${BASE}name = "b"; pool = "x"\n`,
      "xl-host.json": profileFavouring(2),
    });
    const result = xlcheck(folder, "place --format json a.cfg b.cfg");
    expect(result.json().guests).toMatchObject([
      {
        path: "a.cfg",
        name: "g",
        created: true,
        nodeAffinity: [2],
        vcpus: Array(3).fill({ hard: [4, 5, 6, 7], soft: [8, 9, 10, 11] }),
        neededMiB: 1032,
        memoryMiB: [0, 0, 1024, 0],
        nodes: [0, 1, 2, 3],
      },
      {
        path: "b.cfg",
        name: "b",
        created: false,
        rule: "unknown-pool",
        reason: expect.stringContaining('no pool "x"'),
      },
    ]);
    expect(result.status).toBe(1);
  });

  test("draws the nodes", () => {
    const { stdout, status } = xlcheck(
      folderWith({ "a.cfg": PINNED, "xl-host.json": profileFavouring(2) }),
      "place a.cfg",
    );
    expect(stdout).toContain("Node affinity: node 2");
    expect(stdout).toMatch(
      / {4}node 1 \[=+\.+\] 8000 MiB left {2}CPUs 4-7 \(pinned\)\n {2}\* node 2 \[=+#+\.+\] 7976 MiB left {2}CPUs 8-11 \(preferred\)/,
    );
    expect(status).toBe(0);
  });

  test("takes --host, then the comment, then the nearest profile", () => {
    const folder = folderWith({
      "xl-host.json": profileFavouring(0),
      "site/xl-host.txt": profileFavouring(1),
      "site/guests/plain.cfg": BASE,
      "site/guests/named.cfg": `# xlcheck: host=../my hosts/two.json\r\n${BASE}`,
      "site/my hosts/two.json": profileFavouring(2),
      "three.json": profileFavouring(3),
    });
    symlinkSync(join(folder, "site/guests/named.cfg"), join(folder, "link.cfg"));
    const nodeOf = (rest) => xlcheck(folder, `place --format json ${rest}`).json().guests[0].nodeAffinity[0];
    expect(
      [
        "site/guests/plain.cfg",
        "site/guests/named.cfg",
        "link.cfg",
        "--host three.json site/guests/named.cfg",
      ].map(nodeOf),
    ).toEqual([1, 2, 2, 3]);
  });

  test("lets --xen override the profile", () => {
    const folder = folderWith({ "a.cfg": PINNED, "xl-host.json": profileFavouring(2) });
    expect(xlcheck(folder, "place --xen 4.11 --format json a.cfg").json().guests[0].nodeAffinity).toEqual([
      1,
    ]);
  });
});

test.each([
  ["", "Usage"],
  ["frobnicate", "unknown command"],
  ["check", "missing required argument"],
  ["check --format xml a.cfg", "text, json"],
  ["check --xen four a.cfg", "such as 4.17"],
  ["check --host gone a.cfg", "host profile gone: there is no such file"],
  ["place a.cfg", "--host"],
])("the wrong call %j exits 2 and says why", (line, words) => {
  expect(xlcheck(folderWith({ "a.cfg": BASE }), line)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(words),
  });
});

describe("check --fix", () => {
  const BROKEN = BASE.replace("1024", '"4G"');
  const MENDED = BASE.replace("1024", "4096");

  test("keeps mode and links, reports what is left, and leaves nothing behind", () => {
    const folder = folderWith({ "real/a.cfg": `${BROKEN}cap = 010\n` });
    const real = join(folder, "real/a.cfg");
    chmodSync(real, 0o640);
    symlinkSync(real, join(folder, "link.cfg"));
    expect(xlcheck(folder, "check --fix --format json link.cfg").json().files).toMatchObject([
      { fixed: ["unset-memory"], diagnostics: [{ rule: "octal-number" }] },
    ]);
    expect(readFileSync(real, "utf8")).toBe(`${MENDED}cap = 010\n`);
    expect([statSync(real).mode & 0o777, lstatSync(join(folder, "link.cfg")).isSymbolicLink()]).toEqual([
      0o640,
      true,
    ]);
    expect(readdirSync(join(folder, "real"))).toEqual(["a.cfg"]);
  });

  test.each([
    ["UTF-16", Buffer.from(`\ufeff# é\r\n${BROKEN.replaceAll("\n", "\r\n")}`, "utf16le"), "utf8"],
    ["a byte-order mark", `\ufeff# é\n${BROKEN}`, "utf8"],
    ["Latin-1", Buffer.from(`# é\n${BROKEN}`, "latin1"), "latin1"],
  ])("loses no character of a file with %s", (_, content, encoding) => {
    const folder = folderWith({ "a.cfg": content });
    expect(xlcheck(folder, "check --fix a.cfg").status).toBe(0);
    expect(readFileSync(join(folder, "a.cfg"))).toEqual(Buffer.from(`# é\n${MENDED}`, encoding));
  });

  test("writes nothing while the settings cannot be read", () => {
    const folder = folderWith({ "a.cfg": BROKEN, ".xlcheck.json": '{\n"rules": 1 }' });
    expect(xlcheck(folder, "check --fix a.cfg")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(".xlcheck.json:2: rules must be an object"),
    });
    expect(readFileSync(join(folder, "a.cfg"), "utf8")).toBe(BROKEN);
  });
});

test("the nearest .xlcheck.json sets the severities, and with them the exit status", () => {
  const folder = folderWith({
    ".xlcheck.json": readFileSync("test/settings/version-1.json"),
    "deep/er/a.cfg": `${BASE}vrtc = 1\nvi2c = 1\n`,
    "other/.xlcheck.json": "{}",
    "other/a.cfg": `${BASE}vrtc = 1\n`,
  });
  expect(xlcheck(folder, "check deep/er/a.cfg")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^[^\n]*:6:1: error: [^\n]*vi2c/),
  });
  expect(xlcheck(folder, "check other/a.cfg")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("warning: xl has no key"),
  });
});

test("explain shows a rule, lists them, and suggests one", () => {
  expect(xlcheck(".", "explain octal-number").stdout).toMatch(/octal.*memory = 0512.*memory = 512/s);
  expect(xlcheck(".", "explain").stdout).toMatch(/^unknown-key +warning$/m);
  expect(xlcheck(".", "explain unknown-keys")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Did you mean unknown-key?"),
  });
});
