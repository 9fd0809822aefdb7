import { dirname, resolve } from "node:path";
import type { Config } from "../analyse";
import { visible } from "../common/words";
import { FileError, readTextFile, type TextFile } from "../workspace/files";
import { Profiles, type LoadedProfile } from "../workspace/profiles";
import { Projects } from "../workspace/projects";
import { NEWEST_RELEASE, type Release } from "../xen/release";

export const EXIT = { fine: 0, refused: 1, unusable: 2 };

export interface Options {
  readonly host?: string;
  readonly xen?: Release;
  readonly format: "text" | "json";
  readonly fix?: boolean;
}

export interface Input extends Config, TextFile {
  /** As given on the command line. */
  readonly path: string;
  readonly profile: LoadedProfile;
  /** Whether its profile and settings, if it has any, could be read. Without them a fix might be wrong. */
  readonly isConfigured: boolean;
}

/** Reads the configs and their profiles. What cannot be read goes into `problems`, once, and the rest carries on. */
export function readInputs(
  paths: readonly string[],
  options: Options,
): { inputs: Input[]; problems: Set<string> } {
  const profiles = new Profiles();
  const projects = new Projects();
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
      const project = projects.load(dirname(resolve(path)), process.cwd());
      for (const problem of [profile.problem, project.problem]) if (problem) problems.add(problem);
      inputs.push({
        ...file,
        path,
        profile,
        isConfigured: !profile.problem && !project.problem,
        host: profile.host,
        project: project.settings,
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
export function finish(output: string, status: number, problems: Iterable<string> = []): number {
  const lines = [...problems].map((problem) => `xlcheck: ${problem}\n`);
  if (output) process.stdout.write(`${output}\n`);
  if (lines.length > 0) process.stderr.write(lines.join(""));
  return lines.length > 0 ? EXIT.unusable : status;
}
