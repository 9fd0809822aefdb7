import type { Fault } from "../devices/device";
import type { Finding, Subject } from "./rule";

/** The faults of one kind that reading the device strings has met. */
export function deviceFaults({ guest, project }: Subject, kind: Fault["kind"]): Finding[] {
  return guest.devices.flatMap(({ key, faults }) =>
    faults
      .filter((fault) => fault.kind === kind && !project.extraKeys.has(`${key}.${fault.name}`))
      .map(({ isFatal, span, message, fix }) => ({
        severity: isFatal ? "error" : "warning",
        span,
        message,
        fix,
      })),
  );
}
