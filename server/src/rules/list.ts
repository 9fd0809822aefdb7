import { affinityWithoutVcpus } from "./affinity-without-vcpus";
import { badDirective } from "./bad-directive";
import { badMac } from "./bad-mac";
import { conflictingKeys } from "./conflicting-keys";
import { cpupoolConfig } from "./cpupool-config";
import { cpusListLength } from "./cpus-list-length";
import { cpusWithNumaPlacement } from "./cpus-with-numa-placement";
import { deprecatedKey } from "./deprecated-key";
import { duplicateKey } from "./duplicate-key";
import { duplicateVdev } from "./duplicate-vdev";
import { fileEncoding } from "./file-encoding";
import { guestClash } from "./guest-clash";
import { ignoredKey } from "./ignored-key";
import { ignoredNumaPlacement } from "./ignored-numa-placement";
import { infeasibleMemory } from "./infeasible-memory";
import { invalidCpus } from "./invalid-cpus";
import { invalidDevice } from "./invalid-device";
import { invalidGuestType } from "./invalid-guest-type";
import { invalidMemory } from "./invalid-memory";
import { invalidValue } from "./invalid-value";
import { invalidVcpus } from "./invalid-vcpus";
import { invalidVnuma } from "./invalid-vnuma";
import { lineEndings } from "./line-endings";
import { maxmemBelowMemory } from "./maxmem-below-memory";
import { misreadDevice } from "./misread-device";
import { missingName } from "./missing-name";
import { nameInUse } from "./name-in-use";
import { noUsableCpus } from "./no-usable-cpus";
import { nodeList } from "./node-list";
import { nothingToBoot } from "./nothing-to-boot";
import { octalNumber } from "./octal-number";
import { overLimit } from "./over-limit";
import { overriddenKey } from "./overridden-key";
import { oversubscribedCpus } from "./oversubscribed-cpus";
import { populateOnDemand } from "./populate-on-demand";
import { pythonConfig } from "./python-config";
import { remoteMemory } from "./remote-memory";
import { schedulerLimits } from "./scheduler-limits";
import { syntaxError } from "./syntax-error";
import { template } from "./template";
import { tooManyNodes } from "./too-many-nodes";
import { unknownCpus } from "./unknown-cpus";
import { unknownField } from "./unknown-field";
import { unknownKey } from "./unknown-key";
import { unknownPnode } from "./unknown-pnode";
import { unknownPool } from "./unknown-pool";
import { unsetMemory } from "./unset-memory";
import { unsupportedFeature } from "./unsupported-feature";
import { unusableDevice } from "./unusable-device";
import { vnumaMismatch } from "./vnuma-mismatch";
import { wrongValueKind } from "./wrong-value-kind";

export const RULES = [
  affinityWithoutVcpus,
  badDirective,
  badMac,
  conflictingKeys,
  cpupoolConfig,
  cpusListLength,
  cpusWithNumaPlacement,
  deprecatedKey,
  duplicateKey,
  duplicateVdev,
  fileEncoding,
  guestClash,
  ignoredKey,
  ignoredNumaPlacement,
  infeasibleMemory,
  invalidCpus,
  invalidDevice,
  invalidGuestType,
  invalidMemory,
  invalidValue,
  invalidVcpus,
  invalidVnuma,
  lineEndings,
  maxmemBelowMemory,
  misreadDevice,
  missingName,
  nameInUse,
  noUsableCpus,
  nodeList,
  nothingToBoot,
  octalNumber,
  overLimit,
  overriddenKey,
  oversubscribedCpus,
  populateOnDemand,
  pythonConfig,
  remoteMemory,
  schedulerLimits,
  syntaxError,
  template,
  tooManyNodes,
  unknownCpus,
  unknownField,
  unknownKey,
  unknownPnode,
  unknownPool,
  unsetMemory,
  unsupportedFeature,
  unusableDevice,
  vnumaMismatch,
  wrongValueKind,
];

export type RuleId = (typeof RULES)[number]["id"];
