import { readFileSync } from "node:fs";
import { join } from "node:path";
import type * as Zlib from "node:zlib";

/** The command's file ends with this, then the bundles by name: JSON, compressed, in base64. */
export const PACKED_MARK = "\n//packed:";

/** A bundle is read from beside the launcher, which is quickest. A command that was copied alone unpacks its own. */
export function codeOf(name: string): string {
  try {
    // The build leaves only ASCII in a bundle, and Latin-1 is the quickest to decode.
    return readFileSync(join(__dirname, name), "latin1");
  } catch (error) {
    const packed = readFileSync(__filename, "latin1").split(PACKED_MARK).at(-1) ?? "";
    if (!/^[\w+/=]+\s*$/.test(packed)) throw error;
    // Loading zlib would slow every other start.
    const { brotliDecompressSync } = module.require("node:zlib") as typeof Zlib;
    const bundles = JSON.parse(brotliDecompressSync(Buffer.from(packed, "base64")).toString()) as Record<
      string,
      string
    >;
    return bundles[name] as string;
  }
}
