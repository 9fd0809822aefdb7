import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server";

// VS Code asks for its own transport in the arguments.
serve(
  process.argv.includes("--node-ipc") ? createConnection() : createConnection(process.stdin, process.stdout),
);
