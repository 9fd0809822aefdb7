import "node:net";
import { loadBundle } from "./code-cache";
import { atFullSpeed, favourMemory } from "./engine";

/** By then the server has usually analysed a config, and so compiled what the next start needs. */
const SAVE_AFTER_MS = 1500;

export function startServer(): void {
  const bundle = loadBundle("server.bundle.js", "lsp");
  // Changing a flag voids every code cache, Node's own too, so net is loaded and the bundle compiled before it.
  favourMemory();
  bundle.run();
  setTimeout(() => atFullSpeed(() => bundle.save()), SAVE_AFTER_MS).unref();
}
