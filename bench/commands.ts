import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { BARE_ENVIRONMENT, busyHost, guestConfig, race, scratchFolder, type Row } from "./measure";

function node(...args: string[]): () => void {
  return () => {
    const { status, stderr } = spawnSync(process.execPath, args, {
      env: BARE_ENVIRONMENT,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    if (status !== 0) throw new Error(`node ${args.join(" ")} failed: ${stderr}`);
  };
}

/** One guest in a hundred has the name, MAC address and disk of another, if `hasClashes`. */
function fleet(count: number, nodes: number, hasClashes: boolean): string {
  const folder = scratchFolder();
  writeFileSync(join(folder, "xl-host.json"), busyHost(nodes));
  for (let index = 0; index < count; index++)
    writeFileSync(
      join(folder, `${index}.cfg`),
      guestConfig(hasClashes && index % 100 === 99 ? index - 1 : index, 1024 + ((index * 2731) % 7500)),
    );
  return folder;
}

export function compareCommands(): Row[] {
  const xlcheck = (...args: string[]): (() => void) => node("dist/xlcheck.js", ...args);
  const [one = NaN, bare = NaN] = race(31, xlcheck("check", "examples/database.cfg"), node("-e", "0"));
  const [many = NaN, some = NaN] = race(
    3,
    xlcheck("check", fleet(10_000, 4, true)),
    xlcheck("check", fleet(1000, 4, true)),
  );
  const [planning = NaN] = race(3, xlcheck("plan", fleet(200, 16, false)));
  return [
    {
      what: "`check` on one file, with its capture",
      ours: one,
      unit: "ms",
      beside: { name: "`node -e 0`", value: bare },
      goal: 2,
    },
    { what: "`check` on 1,000 files, clashes included", ours: some, unit: "ms", goal: 1000 },
    { what: "`check` on 10,000", ours: many, unit: "ms", beside: { name: "1,000", value: some }, goal: 11 },
    { what: "`plan` for 200 guests that fill 16 nodes to 98%", ours: planning, unit: "ms", goal: 2000 },
  ];
}
