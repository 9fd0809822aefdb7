import { quote } from "../common/words";
import type { Settings } from "../syntax/settings";
import { replacement } from "../syntax/tree";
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
  const type = readTypeKey(settings, refuse);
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

function readTypeKey(settings: Settings, refuse: Refuse): GuestType | undefined {
  const written = settings.string("type");
  if (written === undefined) return undefined;
  const type = GUEST_TYPES.find((name) => name.startsWith(written));
  if (type) return type;

  const meant = GUEST_TYPES.find(
    (name) => name === written.normalize("NFKC").toLowerCase().replace(/\W/g, ""),
  );
  const span = settings.spanOf("type");
  const advice = meant ? `Write "${meant}"` : 'Write "pv", "pvh" or "hvm"';
  const fix = meant && !settings.get("type")?.appended ? replacement(advice, span, `"${meant}"`) : undefined;
  refuse("invalid-guest-type", span, `xl refuses the type ${quote(written)}. ${advice}.`, fix);
  return meant;
}
