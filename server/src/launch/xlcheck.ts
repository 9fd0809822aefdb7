#!/usr/bin/env node
// dist/xlcheck.js, the command.
import { loadBundle } from "./code-cache";

const [command = "", ...rest] = process.argv.slice(2);

// Any other call of lsp is a call for help or a mistake, which the command line answers.
if (command === "lsp" && rest.every((word) => /^(--stdio|--clientProcessId(=\d+)?|\d+)$/.test(word))) {
  void import("./start-server.js").then(({ startServer }) => startServer());
} else {
  const isWork = ["check", "place", "plan", "format"].includes(command) && !rest.includes("--help");
  const bundle = loadBundle("cli.bundle.js", isWork ? command : undefined);
  process.once("beforeExit", () => bundle.save());
  bundle.run();
}
