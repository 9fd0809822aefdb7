import { spawnSync } from "node:child_process";
import { PROGRAM } from "./folders";

/** Runs the built command, in a heap of 256 MB. */
export function xlcheck(cwd, line, { input = "", env = {} } = {}) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", PROGRAM, ...line.split(" ").filter(Boolean)],
    {
      cwd,
      input,
      env: { PATH: process.env.PATH, ...env },
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    },
  );
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}
