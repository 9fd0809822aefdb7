import { quote } from "../common/words";
import type { Guest } from "./guest";

const MIB_PER_UNIT: Record<string, number> = { m: 1, g: 1024, t: 1024 * 1024 };

/** Says why a guest has no memory size, then the given consequence, then what to write. */
export function describeUnsetMemory({ settings }: Guest, consequence: string): string {
  const setting = settings.get("memory") ?? settings.get("maxmem");
  if (!setting) {
    return `Neither memory nor maxmem is set. ${consequence} Write memory = 1024, say; the unit is MiB.`;
  }
  const { key, value, appended } = setting;
  const written = appended ? "a value built with +=" : value.kind === "text" ? quote(value.text) : "a list";
  const [, amount, unit = "m"] =
    /^\s*([1-9]\d*(?:\.\d+)?)\s*(?:([mgt])i?b?)?\s*$/i.exec(appended ? "" : (settings.string(key) ?? "")) ??
    [];
  const advice = amount
    ? `${key} = ${Math.round(Number(amount) * (MIB_PER_UNIT[unit.toLowerCase()] ?? 1))}`
    : "a plain number of MiB";
  return `xl cannot read ${written} as a number and treats ${key} as unset. ${consequence} Write ${advice}.`;
}
