import { spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { xlcheck } from "./support/command";
import { BASE } from "./support/fixtures";
import { folderWith, PROGRAM } from "./support/folders";

const WARNED = `${BASE}vrtc = 1\n`;

test("check finds the guests below a folder by their content", () => {
  const other = {
    "setup.cfg": "[metadata]\nname = a\n",
    "notes.md": BASE,
    ".git/a.cfg": BASE,
    "web.cfg.bak": BASE,
  };
  const folder = folderWith({ "web.cfg": BASE, "auto/db": BASE, "new.xl": "", ...other });
  const paths = (line) =>
    xlcheck(folder, `check --format json ${line}`)
      .json()
      .files.map(({ path }) => path);
  expect(paths(".")).toEqual(["auto/db", "new.xl", "web.cfg"]);
  expect(paths("--guests-only setup.cfg web.cfg")).toEqual(["web.cfg"]);
  expect(xlcheck(folder, "check --guests-only setup.cfg").status).toBe(0);
  expect(xlcheck(folderWith(other), "check .")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no guest config in ."),
  });
});

test("check reads standard input, with the working folder's settings", () => {
  const folder = folderWith({ ".xlcheck.json": '{ "rules": { "unknown-key": "error" } }' });
  expect(xlcheck(folder, "check -", { input: WARNED })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^-:5:1: error/),
  });
});

test("--max-warnings decides the exit status", () =>
  expect(
    [0, 1].map(
      (most) => xlcheck(folderWith({ "a.cfg": WARNED }), `check --max-warnings ${most} a.cfg`).status,
    ),
  ).toEqual([1, 0]));

describe("the text form", () => {
  const output = (line, env) =>
    xlcheck(folderWith({ "a.cfg": `${BASE}${line}\n` }), "check a.cfg", { env }).stdout;
  test("puts the caret under the token, past tabs and wide characters", () =>
    expect(output('\textra = "日本"; vrtc = 1')).toContain(
      '   5 |     extra = "日本"; vrtc = 1\n     |                     ^^^^\n',
    ));
  test("hides a password and control characters in the line that it shows", () =>
    expect(output('vfb = ["vncpasswd=hunter2,kymap=de"] # \x1b[2J')).toContain(
      '["vncpasswd=*******,kymap=de"] # <U+001B>[2J',
    ));
  test("hides a password that is spaced out, or has a comma in it", () =>
    expect(output('vncpasswd   =   "a,b c"; vrtc = 1')).toContain('vncpasswd   =   "*****"; vrtc'));
  test("has colour when asked, unless NO_COLOR is set", () =>
    expect(
      [{}, { FORCE_COLOR: "1" }, { FORCE_COLOR: "1", NO_COLOR: "1" }].map((env) =>
        output("vrtc = 1", env).includes("\x1b["),
      ),
    ).toEqual([false, true, false]));
});

describe("for CI", () => {
  const folder = () => folderWith({ "a,b:%\n.cfg": `${BASE}on_crash = "%0A\\n::error::[x](y)"\n` });
  test("a GitHub annotation is one line, whatever the file and its name hold", () =>
    expect(xlcheck(folder(), "check --format github .").stdout).toMatch(
      /^::error file=a%2Cb%3A%25<U\+000A>\.cfg,line=5,endLine=5,col=12,endColumn=34,title=invalid-value::xl refuses "%250A<U\+000A>::error::[^\n]*\n$/,
    ));
  test("SARIF has the rule, the place and no link", () => {
    const { version, runs } = xlcheck(folder(), "check --format sarif .").json();
    const physicalLocation = {
      artifactLocation: { uri: "a%2Cb%3A%25%0A.cfg" },
      region: { startLine: 5, startColumn: 12 },
    };
    expect([version, runs]).toMatchObject([
      "2.1.0",
      [
        {
          tool: { driver: { rules: [{ id: "invalid-value" }] } },
          results: [
            {
              ruleIndex: 0,
              level: "error",
              message: { text: expect.stringContaining("\\[x\\](y)") },
              locations: [{ physicalLocation }],
            },
          ],
        },
      ],
    ]);
  });
});

test("format checks, writes, filters, and leaves what xl cannot parse", () => {
  const folder = folderWith({ "a.cfg": BASE.replaceAll(" = ", "="), "bad/b.cfg": `${BASE}cap=4G\n` });
  expect(xlcheck(folder, "format --check a.cfg")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("Would format a.cfg"),
  });
  expect(xlcheck(folder, "format .")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("b.cfg is left as it is"),
  });
  expect(readFileSync(join(folder, "a.cfg"), "utf8")).toBe(BASE);
  expect(xlcheck(folder, "format --check a.cfg").status).toBe(0);
  expect(xlcheck(folder, "format -", { input: "cap=1\n" }).stdout).toBe("cap = 1\n");
});

test("the code cache is used again, replaced when damaged, and optional", () => {
  const folder = folderWith({ "a.cfg": WARNED });
  const check = (env) =>
    expect(xlcheck(folder, "check a.cfg", { env: { XDG_CACHE_HOME: folder, ...env } }).stdout).toContain(
      "1 warning",
    );
  check({ XLCHECK_NO_CACHE: "1" });
  expect(readdirSync(folder)).toEqual(["a.cfg"]);
  check();
  const cache = join(folder, "xlcheck/code", readdirSync(join(folder, "xlcheck/code"))[0]);
  const { ino, size } = statSync(cache);
  check();
  expect(statSync(cache).ino).toBe(ino);
  writeFileSync(cache, readFileSync(cache).subarray(0, size >> 1));
  check();
  expect(statSync(cache).size).toBeGreaterThan(size >> 1);
  check({ XDG_CACHE_HOME: join(folder, "a.cfg") });
});

test("the command is one file, which works when it is copied alone", async () => {
  const folder = folderWith({ "a.cfg": WARNED, "xlcheck.js": readFileSync(PROGRAM, "utf8") });
  const { stdout } = spawnSync(process.execPath, ["xlcheck.js", "check", "a.cfg"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect(stdout).toContain("1 warning");
  const server = spawn(process.execPath, ["xlcheck.js", "lsp", "--stdio"], { cwd: folder });
  onTestFinished(() => void server.kill());
  const request = '{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}';
  server.stdin.write(`Content-Length: ${request.length}\r\n\r\n${request}`);
  let answer = "";
  server.stdout.on("data", (chunk) => (answer += chunk));
  await expect.poll(() => answer, { timeout: 20_000 }).toContain("hoverProvider");
});

test("long output reaches a slow reader whole, and one that leaves early does no harm", () => {
  const names = Array.from({ length: 600 }, (_, index) => [`${index}.cfg`, WARNED]);
  const cwd = folderWith(Object.fromEntries(names));
  const through = (reader) =>
    spawnSync("sh", ["-c", `"$0" "$1" check . | ${reader}`, process.execPath, PROGRAM], {
      cwd,
      encoding: "utf8",
    });
  expect(through("{ sleep 1; tail -n 1; }").stdout).toMatch(/^600 files checked/);
  expect(through("head -c 5")).toMatchObject({ stdout: "0.cfg", stderr: "" });
});
