import * as fs from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { codeOf } from "./bundle-code";

/** A hash of the bundles, put in by the build. */
declare const BUILD_ID: string;

export interface Bundle {
  run(): void;
  /** Stores the code that has been compiled so far, unless it came from the cache. */
  save(): void;
}

/**
 * Compiling a bundle takes longer than checking a config, so V8's compiled code is kept between runs, one file for each
 * `use`. Whatever goes wrong with the cache, the bundle runs without it.
 */
export function loadBundle(name: string, use: string | undefined): Bundle {
  const filename = join(__dirname, name);
  const path = use && !process.env.XLCHECK_NO_CACHE ? attempt(() => cachePath(use)) : undefined;
  const cachedData = path ? attempt(() => readCache(path)) : undefined;
  const script = new Script(`(function (require, __dirname) {${codeOf(name)}\n})`, {
    filename,
    cachedData,
  });
  return {
    run: () =>
      (script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname),
    save() {
      if (path && (!cachedData || script.cachedDataRejected))
        attempt(() => writeCache(path, script.createCachedData()));
    },
  };
}

function cachePath(use: string): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return join(
    XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"),
    "xlcheck",
    "code",
    `${use}-${process.arch}-${process.versions.v8}`,
  );
}

/** It is code, so root does not take it from another user's home, as under sudo. */
function isOwn({ uid, mode }: fs.Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & 0o022) === 0);
}

function readCache(path: string): Buffer | undefined {
  const file = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    const content = isOwn(fs.fstatSync(file)) ? fs.readFileSync(file) : undefined;
    // The id stands last, so a file that was cut short lacks it.
    return content?.toString("latin1", content.length - BUILD_ID.length) === BUILD_ID
      ? content.subarray(0, -BUILD_ID.length)
      : undefined;
  } finally {
    fs.closeSync(file);
  }
}

function writeCache(path: string, code: Buffer): void {
  let existing = dirname(path);
  while (!fs.existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  if (fs.statSync(existing).uid !== (process.geteuid?.() ?? 0)) return;
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const staged = `${path}.${process.pid}`;
  try {
    fs.writeFileSync(staged, Buffer.concat([code, Buffer.from(BUILD_ID)]), {
      flag: "wx",
      mode: 0o600,
      flush: true,
    });
    fs.renameSync(staged, path);
  } finally {
    fs.rmSync(staged, { force: true });
  }
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
