import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server";

export function serveOnStdio(): void {
  serve(createConnection(process.stdin, process.stdout));
}
