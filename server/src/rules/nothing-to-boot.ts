import { isTypeInDoubt } from "../guest/guest";
import { isAllNoise } from "../syntax/tree";
import type { Finding, Rule, Subject } from "./rule";

export const nothingToBoot = {
  id: "nothing-to-boot",
  severities: ["error"],
  explanation:
    'A PV or PVH guest needs `kernel`, `bootloader` or `firmware` (`"pvgrub32"` or `"pvgrub64"`), and ' +
    "cannot have both `kernel` and `firmware`. A config with no `type` is such a guest.",
  check,
} as const satisfies Rule;

function check({ guest, tree }: Subject): Finding[] {
  const { type, settings } = guest;
  if (type === "hvm" || isTypeInDoubt(guest) || isAllNoise(tree)) return [];
  if (settings.isBroken("kernel", "bootloader", "firmware")) return [];
  const [kernel, bootloader, firmware] = ["kernel", "bootloader", "firmware"].map((key) =>
    settings.string(key),
  );
  const kind = `a ${type.toUpperCase()} guest`;

  if (firmware === undefined) {
    if (kernel !== undefined || bootloader !== undefined) return [];
    const message = `xl refuses ${kind} with nothing to boot. Add kernel or bootloader, or write type = "hvm".`;
    return [{ span: settings.spanOf("type", "builder"), message }];
  }
  const span = settings.spanOf("firmware");
  if (kernel !== undefined)
    return [{ span, message: `xl refuses ${kind} with both kernel and firmware. Remove one.` }];
  if (["pvgrub32", "pvgrub64"].some((name) => name.startsWith(firmware))) return [];
  return [
    {
      span,
      message: `xl refuses this firmware for ${kind}. Write "pvgrub32" or "pvgrub64", or type = "hvm".`,
    },
  ];
}
