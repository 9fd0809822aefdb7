// The entry point that VS Code starts, with the transport in the arguments.
import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server";

serve(createConnection());
