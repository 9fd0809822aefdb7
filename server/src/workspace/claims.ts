import { TextDocument } from "vscode-languageserver-textdocument";
import { claimsOf } from "../guest/claims";
import type { PlacedClaim } from "../rules/claim-index";
import type { Subject } from "../rules/rule";
import { rangeOf } from "./ranges";

/** A config's claims, each with its place for other configs to point at. */
export function placedClaimsOf(
  { guest, text }: Pick<Subject, "guest" | "text">,
  path: string,
  label: string,
): PlacedClaim[] {
  const document = TextDocument.create(path, "xen-xl", 0, text);
  return claimsOf(guest).map(({ key, isShared, span }) => ({
    key,
    isShared,
    rival: { path, label, range: rangeOf(document, span) },
  }));
}
