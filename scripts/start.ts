// Opens the examples in VS Code with the extension loaded.
import { execSync, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import { startCodeServer } from "./code-server";
import { findOnPath } from "./find-on-path";

const examples = resolve("examples");
const firstExample = resolve(examples, "database.cfg");

function openOnDesktop(code: string): void {
  const args = ["--new-window", `--extensionDevelopmentPath=${resolve(".")}`, examples, firstExample];
  // On Windows `code` is a batch file, which only a shell can run.
  const { status } =
    process.platform === "win32"
      ? spawnSync([code, ...args].map((word) => `"${word}"`).join(" "), { stdio: "inherit", shell: true })
      : spawnSync(code, args, { stdio: "inherit" });
  process.exitCode = status ?? 1;
}

async function openInBrowser(): Promise<void> {
  execSync("npm run package", { stdio: ["ignore", "ignore", "inherit"] });
  const password = randomBytes(12).toString("hex");
  const server = await startCodeServer({ vsix: resolve("xlcheck.vsix"), password });
  console.log(
    `\nOpen      ${server.urlFor(examples, { openFile: firstExample })}\nPassword  ${password}\n\nCtrl+C stops it.`,
  );
  await server.exited;
  throw new Error("code-server has stopped.");
}

const code = findOnPath("code");
if (code) {
  openOnDesktop(code);
} else {
  openInBrowser().catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  });
}
