// Installs the locked dependencies unless they are in place. Plain JavaScript: it runs before anything is installed.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const stamp = "node_modules/.xlcheck-lock";
const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
  execSync("npm ci --include=dev --ignore-scripts", { stdio: "inherit" });
  writeFileSync(stamp, lock);
}
