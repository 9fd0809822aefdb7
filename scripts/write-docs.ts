import { writeFileSync } from "node:fs";
import { keysReference } from "./keys-reference";
import { rulesReference } from "./rules-reference";

writeFileSync("docs/rules.md", rulesReference());
writeFileSync("docs/keys.md", keysReference());
