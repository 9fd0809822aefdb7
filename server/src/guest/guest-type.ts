import { quote } from "../common/words";
import type { Settings } from "../syntax/settings";
import type { Target } from "../xen/target";
import type { Refuse } from "./refusal";

// In xl's order: it takes the first name that starts with what was written, so "p" is PV and "" is HVM.
const GUEST_TYPES = ["hvm", "pv", "pvh"] as const;
export type GuestType = (typeof GUEST_TYPES)[number];

export function readGuestType(
  settings: Settings,
  { release, architecture }: Target,
  refuse: Refuse,
): GuestType {
  const typeText = settings.string("type");
  const type = typeText === undefined ? undefined : GUEST_TYPES.find((name) => name.startsWith(typeText));
  if (typeText !== undefined && !type) {
    refuse(
      "invalid-guest-type",
      settings.spanOf("type"),
      `xl refuses the type ${quote(typeText)}. Write "pv", "pvh" or "hvm".`,
    );
  }

  const builder = settings.string("builder");
  if (builder === undefined)
    return type ?? (architecture === "arm" && release.armDefaultsToPvh ? "pvh" : "pv");

  const built = "hvm".startsWith(builder) ? "hvm" : "pv";
  const span = settings.spanOf("builder");
  if (built === "pv" && !"generic".startsWith(builder) && release.refusesUnknownBuilder) {
    refuse(
      "invalid-guest-type",
      span,
      `xl refuses the builder ${quote(builder)}. Replace the line with type = "pv", "pvh" or "hvm".`,
    );
  } else if (type && type !== built) {
    refuse(
      "invalid-guest-type",
      span,
      `xl refuses a builder that contradicts type = "${type}". Remove the builder line.`,
    );
  }
  return built;
}
