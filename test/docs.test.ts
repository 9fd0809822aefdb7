import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { rulesReference } from "../scripts/rules-reference";

test("docs/rules.md is what npm run docs writes", () => {
  expect(readFileSync("docs/rules.md", "utf8")).toBe(rulesReference());
});
