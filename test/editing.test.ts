import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DEVICE_KINDS } from "../server/src/catalogue/devices";
import { KEYS } from "../server/src/catalogue/keys";
import { suggestionsAt } from "../server/src/editing/completion";
import { docsAt } from "../server/src/editing/docs-at";
import { format } from "../server/src/editing/format";
import { foldsOf, outlineOf } from "../server/src/editing/outline";
import { parse } from "../server/src/syntax/parser";
import { applyEdits } from "../server/src/syntax/tree";
import { NEWEST_RELEASE } from "../server/src/xen/release";
import { host, run } from "./support/fixtures";

/** `|` marks the cursor. */
const at = (marked, on, xen) => [run(marked.replace("|", ""), on, xen), marked.indexOf("|")];
const labels = (...args) => suggestionsAt(...at(...args)).map(({ label }) => label);

describe("completion", () => {
  const pools = [
    { name: "Pool-0", cpus: "0-3" },
    { name: "fast", cpus: "4-7" },
  ];
  test.each([
    [
      'type = "hvm"\n|',
      ["bios", "memory"],
      ["type", "pvshim", "e820_host", "device_model", "gic_version", "smbios"],
    ],
    ['type = "pvh"\nmem|', ["pvshim", "memory"], ["bios"]],
    ["|", ["bios", "pvshim"], []],
    ["on_crash = |", ['"restart"'], []],
    ['on_crash = "re|"', ["restart"], []],
    ['pool = "|', ["Pool-0", "fast"], []],
    ['cpus = ["0", "^|"]', ["node:1", "4-7", "all"], []],
    ["localtime = |", ["1", "0"], []],
    ['kernel = "/k"\nvif = [\n  "bridge=a, |",\n]', ["mac", "mtu"], ["bridge", "model", "vlan"]],
    ['type = "hvm"\nvif = ["type=|"]', ["vif", "ioemu"], ["mac"]],
    ['disk = ["/a,|', ["qcow2", "vdev"], ["xvda"]],
    ['disk = ["phy:/a,|"]', ["xvda"], ["qcow2"]],
    ['vnuma = [["pnode=|"]]', ["0", "1"], ["2"]],
    ['cpuid = "host,|"', ["avx2"], ["host"]],
    ['viridian = ["!|"]', ["freq"], []],
  ])("at %j", (marked, offered, withheld) => {
    const found = labels(marked, host({ pools }));
    expect(found).toEqual(expect.arrayContaining(offered));
    expect(found.filter((label) => withheld.includes(label))).toEqual([]);
  });

  test.each(["# mem|", 'extra = "a|"', "memory = 1 |", 'disk = ["target=/a,|"]'])(
    "offers nothing at %j",
    (marked) => expect(labels(marked)).toEqual([]),
  );

  test("has no node: term that xl would cut short", () =>
    expect(labels('cpus = "|"', host({ nodes: { count: 2, cpus: 48, memoryGiB: 8 } }))).toEqual([
      "node:0",
      "0-47",
      "48-95",
      "all",
    ]));

  test.each([
    ["me|mry = 1", "memory", "memory = 1"],
    ["on_cr|", "on_crash", 'on_crash = ""'],
    ['vif = ["mtu=1,bri|"]', "bridge", 'vif = ["mtu=1,bridge="]'],
    ['vif = ["bri|gde=a"]', "bridge", 'vif = ["bridge=a"]'],
    ['disk = ["format=q|cow,vdev=xvda"]', "raw", 'disk = ["format=raw,vdev=xvda"]'],
  ])("at %j, %s replaces the word", (marked, label, result) => {
    const [analysis, offset] = at(marked);
    const { span, text, closing = "" } = suggestionsAt(analysis, offset).find((each) => each.label === label);
    expect(applyEdits(analysis.text, [{ span, text: text + closing }])).toBe(result);
  });
});

describe("hover", () => {
  test.each([
    ["vide|oram = 1", /^\*\*videoram\*\* · number \(MiB\).*Default: 8 for cirrus.*For HVM guests/s],
    ["buil|der =", /Deprecated from 4.10\*\*; use `type`/],
    ['disk = ["/a,raw,xv|da"]', /^\*\*vdev\*\*/],
    ['disk = ["ph|y:/a,xvda"]', /^\*\*phy:\*\*/],
    ['pci = ["01:0|0.0"]', /^\*\*bdf\*\*/],
    ['vnuma = [["si|ze=1"]]', /^\*\*size\*\*/],
  ])("at %j", (marked, pattern) => expect(docsAt(...at(marked)).markdown).toMatch(pattern));

  test("documents every key, and every field of a plain device", () => {
    const fields = [
      "vif",
      "vfb",
      "usbctrl",
      "usbdev",
      "p9",
      "channel",
      "vtpm",
      "virtio",
      "vkb",
      "vdispl",
    ].flatMap((key) =>
      Object.entries(DEVICE_KINDS.get(key).fields).map(([name, { type }]) => [
        name,
        `${key} = ["|${name}${type === "flag" ? "" : "=1"}"]`,
      ]),
    );
    const cases = [...[...KEYS.keys()].map((name) => [name, `|${name} = 1`]), ...fields];
    expect(
      cases.filter(([name, marked]) => !docsAt(...at(marked)).markdown.startsWith(`**${name}**`)),
    ).toEqual([]);
  });
});

test("the outline names devices, and lists and comments fold", () => {
  const analysis = run('# a\n# b\nname = "g" # c\ndisk = [\n  "/a,raw,xvda",\n  "bad",\n]\n');
  expect(outlineOf(analysis)).toMatchObject([
    { name: "name", detail: '"g"' },
    { name: "disk", children: [{ name: "xvda" }, { name: "1" }] },
  ]);
  expect(foldsOf(analysis)).toEqual([
    { firstLine: 0, lastLine: 1, isComment: true },
    { firstLine: 3, lastLine: 5, isComment: false },
  ]);
});

describe("the formatter", () => {
  const formatted = (text) => format(text, NEWEST_RELEASE);

  test("evens out the layout and keeps comments", () => {
    expect(
      formatted(
        `\n\n  # top  \nname='a b'   ;memory\t=1#c\n\n\n\nvnuma=[ # n\n[ "a" ,"b" ] ,\n\t\t[\n"c"\n],\n   ]\nvif+=[ ]`,
      ),
    ).toBe(
      `# top\nname = 'a b'; memory = 1 #c\n\nvnuma = [ # n\n    ["a", "b"],\n    [\n        "c"\n    ],\n]\nvif += []\n`,
    );
  });

  test.each(["memory=4G\n", "a=1\r\n", "a='{{ b }}'\n", "a=1 # b"])("leaves %j alone", (text) =>
    expect(formatted(text)).toBeUndefined(),
  );

  test("is idempotent, and keeps the meaning and every comment", () => {
    const blank = fc.constantFrom("", " ", "\t", "   ");
    const lineEnd = fc
      .tuple(blank, fc.constantFrom("\n", "\n\n\n", "# a 'b  \n", "#[\n"))
      .map((parts) => parts.join(""));
    const gap = fc.oneof(blank, lineEnd);
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom("1", "010", "0x1f", '"a  #b"', "'], [ '", String.raw`"\" ,"`, '""'),
        fc
          .tuple(
            gap,
            fc.array(
              fc.tuple(gap, tie("value"), gap).map((parts) => parts.join("")),
              { maxLength: 3 },
            ),
          )
          .map(([lead, items]) => `[${lead}${items.join(",")}]`),
      ),
    }));
    const statement = fc.tuple(
      blank,
      fc.constantFrom("name", "vif", "a.b"),
      blank,
      fc.constant("="),
      blank,
      value,
      fc.oneof(lineEnd, fc.constant(" ;")),
    );
    const plain = (node) => (node.kind === "text" ? node.text : node.items.map(plain));
    const meaning = (text) => {
      const { assignments, comments, problems } = parse(text, NEWEST_RELEASE);
      return [
        assignments.map(({ key, operator, value }) => [key, operator, plain(value)]),
        comments.map(({ text }) => text.trim()),
        problems,
      ];
    };
    fc.assert(
      fc.property(fc.array(statement, { maxLength: 6 }), (statements) => {
        const text = statements.flat().join("");
        const once = formatted(text);
        expect(meaning(once)).toEqual(meaning(text));
        expect(formatted(once)).toBe(once);
      }),
      { seed: 3, numRuns: 500 },
    );
  });
});
