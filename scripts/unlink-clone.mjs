// `npm install -g GIT_URL` builds in a temporary clone with a second npm, which inherits -g and so links the clone as
// the global package. The first npm would then unpack through that link, and delete the lot with the clone.
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { env, platform } from "node:process";

const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isSecondNpm } = env;
const clone = realpathSync(".");

if (prefix && !isSecondNpm && basename(clone).startsWith("git-clone")) {
  const link = join(prefix, platform === "win32" ? "" : "lib", "node_modules", "xlcheck");
  if (existsSync(link) && realpathSync(link) === clone) {
    unlinkSync(link);
    mkdirSync(link);
  }
}
