import { readGuest } from "./guest/guest";
import type { Host } from "./host/host";
import { predict } from "./placement/predict";
import type { Placement } from "./placement/prediction";
import { withGuestStarted, withoutRunningCopy } from "./placement/start-order";
import { asConfigured, diagnose, withinLimit, type Diagnostic } from "./rules";
import type { FindRival } from "./rules/claim-index";
import { NO_PROJECT_SETTINGS, type Encoding, type ProjectSettings, type Subject } from "./rules/rule";
import { parse } from "./syntax/parser";
import type { Release } from "./xen/release";

export interface Config {
  readonly text: string;
  /** How the file is saved. The text has been decoded already. */
  readonly encoding: Encoding;
  readonly host: Host | undefined;
  readonly release: Release;
  readonly project?: ProjectSettings;
  readonly findRival?: FindRival;
}

/** The one result that diagnostics, hovers, the preview and the command line all word or draw. */
export interface Analysis extends Subject {
  /** Whether the guest was running in the profile, and was stopped first. */
  readonly restarts: boolean;
  /** As the user has configured them. */
  readonly diagnostics: readonly Diagnostic[];
  /** What keeps the guest from being created, even if it is switched off. */
  readonly errors: readonly Diagnostic[];
  /** The first of those. */
  readonly refusal: Diagnostic | undefined;
}

/** Analyses a config on its host. If the guest is running there, it is its restart that is predicted. */
export function analyse(config: Config): Analysis {
  const parsed = read(config);
  const stopped = config.host && withoutRunningCopy(config.host, parsed.guest);
  return analyseOn(stopped, parsed, stopped !== config.host);
}

/** Stops those of the guests that are running, then starts each on the host that the ones before it left. */
export function analyseInOrder(configs: readonly Config[]): Analysis[] {
  const entries = configs.map((config) => ({ profile: config.host, ...read(config), restarts: false }));
  const hosts = new Map(entries.map(({ profile }) => [profile, profile]));
  for (const entry of entries) {
    const host = hosts.get(entry.profile);
    const stopped = host && withoutRunningCopy(host, entry.guest);
    entry.restarts = stopped !== host;
    hosts.set(entry.profile, stopped);
  }
  return entries.map(({ profile, restarts, ...parsed }) => {
    const analysis = analyseOn(hosts.get(profile), parsed, restarts);
    const placement = landingOf(analysis);
    if (placement) hosts.set(profile, withGuestStarted(analysis.guest, placement));
    return analysis;
  });
}

/** Where the guest lands, if it starts. A refused one may still have a placement, for once it is mended. */
export function landingOf({ prediction, refusal }: Analysis): Placement | undefined {
  return refusal ? undefined : prediction?.placement;
}

function read({
  text,
  encoding,
  host,
  release,
  project = NO_PROJECT_SETTINGS,
  findRival,
}: Config): Omit<Subject, "prediction"> {
  const tree = parse(text, release);
  const guest = readGuest(tree, {
    release,
    toolstack: host?.toolstack ?? "xl",
    architecture: host?.architecture,
  });
  return { text, encoding, project, findRival, tree, guest };
}

function analyseOn(host: Host | undefined, parsed: Omit<Subject, "prediction">, restarts: boolean): Analysis {
  const subject = { ...parsed, prediction: host && predict(parsed.guest, host) };
  const diagnostics = diagnose(subject);
  const errors = diagnostics.filter(
    ({ rule, severity }) => severity === "error" || rule === "cpupool-config",
  );
  return {
    ...subject,
    errors,
    restarts,
    diagnostics: withinLimit(asConfigured(diagnostics, subject)),
    refusal: errors[0],
  };
}
