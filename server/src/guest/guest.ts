import { Settings } from "../syntax/settings";
import type { SyntaxTree } from "../syntax/tree";
import type { Target } from "../xen/target";
import { readAffinity, type AffinitySetting } from "./affinity";
import { readGuestType, type GuestType } from "./guest-type";
import { isTooNewFor } from "./keys";
import { readMemory, type GuestMemory } from "./memory";
import { readPassthrough, type Passthrough } from "./passthrough";
import { collectInto, type Refusal } from "./refusal";
import { readVcpus, type GuestVcpus } from "./vcpus";
import { readVnuma, type Vnuma } from "./vnuma";
import { checkVnuma } from "./vnuma-checks";

/** What xl makes of a config before it looks at the host. */
export interface Guest {
  readonly target: Target;
  readonly settings: Settings;
  readonly name: string | undefined;
  readonly type: GuestType;
  readonly memory: GuestMemory;
  readonly vcpus: GuestVcpus;
  readonly hard: AffinitySetting | undefined;
  readonly soft: AffinitySetting | undefined;
  readonly vnuma: Vnuma | undefined;
  readonly passthrough: Passthrough;
  readonly refusals: readonly Refusal[];
}

export function readGuest(tree: SyntaxTree, target: Target): Guest {
  const settings = new Settings(tree.assignments.filter(({ key }) => !isTooNewFor(key, target.release)));
  const refusals: Refusal[] = [];
  const refuse = collectInto(refusals);

  const type = readGuestType(settings, target, refuse);
  const vnuma = readVnuma(settings, refuse);
  const vcpus = readVcpus(settings, target, type, vnuma, refuse);
  const memory = readMemory(settings, target, type, vnuma, refuse);
  const guest: Guest = {
    target,
    settings,
    name: settings.string("name"),
    type,
    memory,
    vcpus,
    hard: readAffinity(settings.get("cpus"), vcpus.declared, refuse),
    soft: readAffinity(settings.get("cpus_soft"), vcpus.declared, refuse),
    vnuma,
    passthrough: readPassthrough(settings, type, memory, refuse),
    refusals,
  };
  if (vnuma && refusals.length === 0) checkVnuma(guest, vnuma, refuse);
  return guest;
}

/** Whether the type is only a guess, because the line that gives it has an error. */
export function isTypeInDoubt({ settings, refusals }: Guest): boolean {
  return settings.isBroken("type", "builder") || refusals.some(({ cause }) => cause === "invalid-guest-type");
}
