// dist/server.js, which VS Code starts.
import { startServer } from "./start-server";

startServer();
