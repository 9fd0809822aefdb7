import { writeFileSync } from "node:fs";
import { rulesReference } from "./rules-reference";

writeFileSync("docs/rules.md", rulesReference());
