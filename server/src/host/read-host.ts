import { readJson } from "../common/json";
import { readCapture } from "./capture";
import type { Host } from "./host";
import { profileSchema } from "./profile-schema";
import { hostFromProfile } from "./profile-to-host";

/** Reads either form of profile, told apart by content. Throws a `FormatError`. */
export function readHost(text: string): Host {
  return /^\s*([{/]|\[\s*[{\]])/.test(text) ? readJsonProfile(text) : readCapture(text);
}

function readJsonProfile(text: string): Host {
  const { value, fail } = readJson(text, profileSchema, "host profile");
  return hostFromProfile(value, fail);
}
