import type { RefusalCause } from "../guest/refusal";
import { MEMORY_KEYS } from "../placement/fitting";
import { affinityWithoutVcpus } from "./affinity-without-vcpus";
import { cpusWithNumaPlacement } from "./cpus-with-numa-placement";
import { fileEncoding } from "./file-encoding";
import { ignoredNumaPlacement } from "./ignored-numa-placement";
import { infeasibleMemory } from "./infeasible-memory";
import { invalidCpus } from "./invalid-cpus";
import { invalidGuestType } from "./invalid-guest-type";
import { invalidMemory } from "./invalid-memory";
import { invalidVcpus } from "./invalid-vcpus";
import { invalidVnuma } from "./invalid-vnuma";
import { lineEndings } from "./line-endings";
import { missingName } from "./missing-name";
import { nameInUse } from "./name-in-use";
import { noUsableCpus } from "./no-usable-cpus";
import { nothingToBoot } from "./nothing-to-boot";
import { remoteMemory } from "./remote-memory";
import { schedulerLimits } from "./scheduler-limits";
import { syntaxError } from "./syntax-error";
import { tooManyNodes } from "./too-many-nodes";
import { unknownCpus } from "./unknown-cpus";
import { unknownPnode } from "./unknown-pnode";
import { unknownPool } from "./unknown-pool";
import { unsetMemory } from "./unset-memory";
import { unsupportedFeature } from "./unsupported-feature";
import type { Finding, Rule, Severity, Subject } from "./rule";

const ALL = [
  affinityWithoutVcpus,
  cpusWithNumaPlacement,
  fileEncoding,
  ignoredNumaPlacement,
  infeasibleMemory,
  invalidCpus,
  invalidGuestType,
  invalidMemory,
  invalidVcpus,
  invalidVnuma,
  lineEndings,
  missingName,
  nameInUse,
  noUsableCpus,
  nothingToBoot,
  remoteMemory,
  schedulerLimits,
  syntaxError,
  tooManyNodes,
  unknownCpus,
  unknownPnode,
  unknownPool,
  unsetMemory,
  unsupportedFeature,
];

export const RULES: readonly Rule[] = ALL;

export interface Diagnostic extends Finding {
  readonly rule: (typeof ALL)[number]["id"];
  readonly severity: Severity;
}

/** All diagnostics of a config, in the order of the text. */
export function diagnose(subject: Subject): Diagnostic[] {
  const { guest, prediction } = subject;
  const refusals = [...guest.refusals, ...(prediction?.refusals ?? [])]
    .filter(({ cause }) => !followsFromSyntaxError(cause, subject))
    .map(({ cause, ...finding }): Diagnostic => ({ rule: cause, severity: "error", ...finding }));
  const findings = ALL.flatMap((rule: Rule & { id: Diagnostic["rule"] }) =>
    (rule.check?.(subject) ?? []).map((finding) => ({
      rule: rule.id,
      severity: rule.severities[0],
      ...finding,
    })),
  );
  return [...refusals, ...findings].sort((a, b) => a.span.start - b.span.start);
}

function followsFromSyntaxError(cause: RefusalCause, { guest }: Subject): boolean {
  return cause === "unset-memory" && guest.settings.isBroken(...MEMORY_KEYS);
}
