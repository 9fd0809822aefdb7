import { readCapture } from "./capture";
import type { Host } from "./host";
import { readJsonProfile } from "./json-profile";

/** Reads either form of profile, told apart by content. Throws a `ProfileError`. */
export function readHost(text: string): Host {
  return /^\s*([{/]|\[\s*[{\]])/.test(text) ? readJsonProfile(text) : readCapture(text);
}
