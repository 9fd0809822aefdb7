import { resolve } from "node:path";
import type { Analysis, Config } from "../analyse";
import { visible } from "../common/words";
import { FileError, readTextFile } from "../workspace/files";
import { Profiles, type LoadedProfile } from "../workspace/profiles";
import { NEWEST_RELEASE, type Release } from "../xen/release";

export const EXIT = { fine: 0, refused: 1, unusable: 2 };

export interface Options {
  readonly host?: string;
  readonly xen?: Release;
  readonly format: "text" | "json";
}

export interface Input extends Config {
  /** As given on the command line. */
  readonly path: string;
  readonly profile: LoadedProfile;
}

/** Reads the configs and their profiles. What cannot be read goes into `problems`, once, and the rest carries on. */
export function readInputs(
  paths: readonly string[],
  options: Options,
): { inputs: Input[]; problems: Set<string> } {
  const profiles = new Profiles();
  const inputs: Input[] = [];
  const problems = new Set<string>();
  for (const path of paths) {
    try {
      const file = readTextFile(path);
      const profile = profiles.load({
        text: file.text,
        path: resolve(path),
        root: process.cwd(),
        override: options.host,
      });
      if (profile.problem) problems.add(profile.problem);
      inputs.push({
        ...file,
        path,
        profile,
        host: profile.host,
        release: options.xen ?? profile.host?.release ?? NEWEST_RELEASE,
      });
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      problems.add(`Cannot read ${visible(path)}: ${error.message}.`);
    }
  }
  return { inputs, problems };
}

/** Prints the output and the problems, and returns the exit status. */
export function finish(output: string, analyses: readonly Analysis[], problems: ReadonlySet<string>): number {
  if (output) process.stdout.write(`${output}\n`);
  for (const problem of problems) process.stderr.write(`xlcheck: ${problem}\n`);
  if (problems.size > 0) return EXIT.unusable;
  return analyses.some(({ refusal }) => refusal) ? EXIT.refused : EXIT.fine;
}
