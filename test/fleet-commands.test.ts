import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { rewriteFiles } from "../server/src/workspace/write-files";
import { xlcheck } from "./support/command";
import { guestText } from "./support/fleets";
import { folderWith } from "./support/folders";
import { connect } from "./support/lsp-client";

const HOST = JSON.stringify({
  version: 1,
  dmaZoneMiB: 0,
  nodes: [9000, 8500].map((freeMiB) => ({ cpus: 4, memoryGiB: 16, freeMiB })),
});
const FLEET = {
  "xl-host.json": HOST,
  "auto/10-a": guestText("a", 4000, 2),
  "auto/20-b": guestText("b", 4000, "2 # two"),
  "auto/9-c": guestText("c", 8000, 4),
  "auto/9-c~": guestText("old", 8000, 4),
  "auto/README": "Guests that start with the host.\n",
};

test("place takes a folder's guests in the order of their names, and sums up", () => {
  const { stdout } = xlcheck(folderWith(FLEET), "place auto");
  expect(stdout).toMatch(
    /auto\/10-a +node 0\nauto\/20-b +node 1\nauto\/9-c +split over nodes 0-1\n3 of 3 guests start, 1 split over nodes/,
  );
});

describe("plan", () => {
  test("shows both results and a diff, writes only when told, and then has nothing to do", () => {
    const folder = folderWith(FLEET);
    expect(xlcheck(folder, "plan auto").stdout).toMatch(
      /9-c +split over nodes 0-1 +node \d.*proven optimal.*\n\+cpus_soft = "node:\d"\n.*--write/s,
    );
    expect(xlcheck(folder, "plan auto --format json").json()).toMatchObject({
      optimal: true,
      written: false,
      xen: { split: 1 },
      plan: { started: 3, split: 0 },
    });
    expect(xlcheck(folder, "plan --write auto")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Wrote 1 file."),
    });
    expect(readFileSync(join(folder, "auto/20-b"), "utf8")).toContain("vcpus = 2 # two\n");
    expect(xlcheck(folder, "place auto").stdout).toContain("3 of 3 guests start, none split");
    expect(xlcheck(folder, "plan --write auto").stdout).toContain("no file changes");
  });

  test("writes nothing if one of the guests cannot be read", () => {
    const folder = folderWith(FLEET);
    expect(xlcheck(folder, "plan --write auto gone.cfg")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Nothing is written"),
    });
    expect(xlcheck(folder, "place auto").stdout).toContain("1 split");
  });

  test("writes every file or none", () => {
    const folder = folderWith({ a: "1", b: "changed meanwhile" });
    const rewrites = ["a", "b"].map((name) => ({
      path: join(folder, name),
      before: { text: "1", encoding: "utf-8" },
      text: "2",
    }));
    expect(() => rewriteFiles(rewrites)).toThrow("No file is changed");
    expect(readFileSync(join(folder, "a"), "utf8")).toBe("1");
  });
});

describe("clashes", () => {
  const hvm = (name, lines) => `name = "${name}"\ntype = "hvm"\nmemory = 512\n${lines}\n`;
  const clashesIn = (folder, paths = ".") =>
    xlcheck(folder, `check --format json ${paths}`)
      .json()
      .files.flatMap(({ path, diagnostics }) =>
        diagnostics
          .filter(({ rule }) => rule === "guest-clash")
          .map(({ severity, related }) => `${severity} ${path} ${related.path}`),
      );
  const BOTH = ["warning a.cfg b.cfg", "warning b.cfg a.cfg"];
  const UUID = "0f8fad5b-d9cb-469f-a165-70867728950e";

  test.each([
    [`uuid = "${UUID}"`, `uuid = "${UUID.toUpperCase()}"`, BOTH],
    ['vif = ["mac=00:16:3e:01:02:0a"]', 'vif = ["", "mac=0-16-3E-1-2-A"]', BOTH],
    ['pci = ["01:00.*"]', 'pci = ["0000:01:00.1"]', BOTH],
    ['pci = ["01:00.0"]', 'pci = ["01:00.1"]', []],
    ["vncdisplay = 3", 'vnclisten = "0.0.0.0:3"', BOTH],
    ['vnclisten = "192.0.2.1:3"', 'vnclisten = "192.0.2.2:3"', []],
    ["vncdisplay = 3; vncunused = 1", "vncdisplay = 3", []],
    ['disk = ["phy:/dev//a,xvda,w"]', 'disk = ["/dev/a,raw,xvde,ro"]', BOTH],
    ['disk = ["/a.iso,,hdc,cdrom", ",,hdd,cdrom"]', 'disk = ["/a.iso,,hdc,cdrom", ",,hdd,cdrom"]', []],
    ['disk = ["/dev/a,,xvda"]', 'disk = ["/dev/a,,xvda,backend=store"]', []],
  ])("between %s and %s", (a, b, expected) =>
    expect(clashesIn(folderWith({ "a.cfg": hvm("a", a), "b.cfg": hvm("b", b) }))).toEqual(expected),
  );

  test("are among one host's guests, and no guest clashes with a link to itself", () => {
    const same = hvm("a", "");
    const folder = folderWith({
      "a.cfg": same,
      "h/xl-host.json": HOST,
      "h/x/a.cfg": same,
      "h/y/a.cfg": same,
    });
    symlinkSync("a.cfg", join(folder, "link.cfg"));
    expect(clashesIn(folder)).toEqual(["warning h/x/a.cfg h/y/a.cfg", "warning h/y/a.cfg h/x/a.cfg"]);
  });

  test("show in the editor for the guest's own folder, and go when the other file is mended", async () => {
    const folder = folderWith({
      "b.cfg": hvm("a", ""),
      "deeper/c.cfg": hvm("a", ""),
      "d.cfg": `# xlcheck: host=example:two-sockets\n${hvm("a", "")}`,
    });
    const { rules, diagnostics } = (await connect(folder)).open("a.cfg", hvm("a", ""));
    await expect.poll(rules, { timeout: 10_000 }).toEqual(["guest-clash"]);
    expect(diagnostics()[0].relatedInformation[0].location.uri).toMatch(/\/b\.cfg$/);
    writeFileSync(join(folder, "b.cfg"), hvm("b", ""));
    await expect.poll(rules, { timeout: 10_000 }).toEqual([]);
  });
});
