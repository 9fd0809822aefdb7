import { execFileSync, spawn } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";
import { BARE_ENVIRONMENT, busyHost, guestConfig, median, scratchFolder, type Row } from "./measure";

const JSON_SERVER = "vscode-langservers-extracted@4.10.0";
const ROUNDS = 15;
const EDITS = 60;

interface Contender {
  readonly program: string;
  readonly file: string;
  readonly languageId: string;
  /** The document after this many edits, and where to hover in it. */
  readonly text: (edit: number) => string;
  readonly position: { line: number; character: number };
}

type Sample = Record<"firstHover" | "editToHover" | "editToDiagnostics" | "peak", number>;

export async function compareServers(): Promise<Row[]> {
  const folder = scratchFolder();
  writeFileSync(join(folder, "xl-host.json"), busyHost(16));
  const config = (edit: number): string => guestConfig(1, 450_000 + edit);
  const json = (edit: number): string =>
    `{\n"name": "a",\n"type": "hvm",\n"memory": ${450_000 + edit},\n"notes": "`.padEnd(
      config(0).length - 3,
      "x",
    ) + '"}\n';
  const position = { line: 3, character: 3 };
  const contenders: Contender[] = [
    { program: "dist/server.js", file: join(folder, "a.cfg"), languageId: "xen-xl", text: config, position },
    { program: installJsonServer(), file: join(folder, "a.json"), languageId: "json", text: json, position },
  ];
  // The first start fills the code cache.
  await session(contenders[0] as Contender, 4 * EDITS);
  const samples: Sample[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++)
    for (const [index, contender] of contenders.entries())
      samples[index]?.push(await session(contender, round < 5 ? EDITS : 0));

  const figure = (side: number, field: keyof Sample): number =>
    median((samples[side] ?? []).map((sample) => sample[field]).filter(Number.isFinite));
  const row = (what: string, field: keyof Sample, goal: number): Row => ({
    what,
    goal,
    ours: figure(0, field),
    unit: field === "peak" ? "MB" : "ms",
    beside: { name: "VS Code's JSON server", value: figure(1, field) },
  });
  return [
    row("Spawn to first hover", "firstHover", 0.7),
    row("Edit to hover, guest needing 8 of 16 nodes", "editToHover", 2),
    row("Peak memory", "peak", 1),
    { ...row("Keystroke to diagnostics, the slowest", "editToDiagnostics", 50), beside: undefined },
  ];
}

function installJsonServer(): string {
  const prefix = join(homedir(), ".cache/xlcheck", JSON_SERVER);
  const program = join(prefix, "node_modules/vscode-langservers-extracted/bin/vscode-json-language-server");
  if (!existsSync(program))
    execFileSync("npm", ["install", "--prefix", prefix, "--ignore-scripts", "--no-audit", JSON_SERVER], {
      stdio: "ignore",
    });
  return program;
}

async function session(
  { program, file, languageId, text, position }: Contender,
  edits: number,
): Promise<Sample> {
  const uri = pathToFileURL(file).href;
  const spawned = performance.now();
  const child = spawn(process.execPath, [program, "--stdio"], { env: BARE_ENVIRONMENT });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  let onPublish = (): void => undefined;
  connection.onNotification(
    "textDocument/publishDiagnostics",
    ({ version }: { version?: number }) => void (version === edited && onPublish()),
  );
  connection.listen();
  let edited = 0;
  const hover = (): Promise<unknown> =>
    connection.sendRequest("textDocument/hover", { textDocument: { uri }, position });

  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
  void connection.sendNotification("initialized", {});
  void connection.sendNotification("textDocument/didOpen", {
    textDocument: { uri, languageId, version: 0, text: text(0) },
  });
  const first = JSON.stringify(await hover());
  const firstHover = performance.now() - spawned;
  if (languageId === "xen-xl" && !first.includes("It takes 8 nodes"))
    throw new Error(`The guest does not need 8 nodes: ${first}`);

  const [toHover, toDiagnostics]: [number[], number[]] = [[], []];
  const edit = (): number => {
    const typed = performance.now();
    void connection.sendNotification("textDocument/didChange", {
      textDocument: { uri, version: ++edited },
      contentChanges: [{ text: text(edited) }],
    });
    return typed;
  };
  while (edited < edits) {
    const typed = edit();
    await hover();
    toHover.push(performance.now() - typed);
  }
  // Only Linux tells another process's peak.
  const status =
    existsSync(`/proc/${child.pid}`) && edits > 0 ? readFileSync(`/proc/${child.pid}/status`, "utf8") : "";
  while (languageId === "xen-xl" && edited < 1.5 * edits) {
    const typed = edit();
    await new Promise<void>((resolve) => (onPublish = resolve));
    toDiagnostics.push(performance.now() - typed);
  }
  connection.dispose();
  await new Promise((resolve) => child.once("exit", resolve).kill());
  return {
    firstHover,
    editToHover: median(toHover),
    editToDiagnostics: Math.max(...toDiagnostics),
    peak: Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024,
  };
}
