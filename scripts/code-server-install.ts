import { execSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const VERSION = "4.100.3";
const RIPGREP = "@vscode/ripgrep-universal@1.18.0";

/** Installs code-server from npm into the user's cache folder, once, and returns its entry point. */
export function installCodeServer(): string {
  const folder = join(
    process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"),
    "xlcheck",
    `code-server-${VERSION}`,
  );
  const root = join(folder, "node_modules/code-server");
  const stamp = join(folder, `complete-abi-${process.versions.modules}`);
  if (!existsSync(stamp)) {
    console.log(
      `Installing code-server ${VERSION} into ${folder}. This happens once and takes a few minutes.`,
    );
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");

    // Its own install script downloads binaries from outside npm, so the native parts are built here instead.
    const vscode = join(root, "lib/vscode");
    npm(folder, `install --save-exact --ignore-scripts code-server@${VERSION} ${RIPGREP}`);
    npm(folder, "rebuild argon2");
    npm(vscode, "install --omit=dev --ignore-scripts");
    npm(vscode, "rebuild @vscode/spdlog native-watchdog");

    const bin = join(vscode, "node_modules/@vscode/ripgrep/bin");
    mkdirSync(bin, { recursive: true });
    copyFileSync(
      join(folder, `node_modules/@vscode/ripgrep-universal/bin/${process.platform}-${process.arch}/rg`),
      join(bin, "rg"),
    );
    writeFileSync(stamp, "");
  }
  return join(root, "out/node/entry.js");
}

function npm(cwd: string, command: string): void {
  execSync(`npm ${command} --loglevel=error`, {
    cwd,
    stdio: "inherit",
    env: { ...process.env, npm_config_build_from_source: "true" },
  });
}
