import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { analyse } from "../server/src/analyse";
import { readHost } from "../server/src/host/read-host";
import { ClaimIndex } from "../server/src/rules/claim-index";
import { EXAMPLE_HOSTS } from "../server/src/rules/examples";
import { RULES } from "../server/src/rules/list";
import { placedClaimsOf } from "../server/src/workspace/claims";
import { NEWEST_RELEASE, parseRelease } from "../server/src/xen/release";
import { host, run } from "./support/fixtures";

describe.each(RULES)("$id", ({ id, examples }) => {
  const on = examples.host && readHost(JSON.stringify(EXAMPLE_HOSTS[examples.host].profile));
  const release = parseRelease(examples.xen ?? "") ?? on?.release ?? NEWEST_RELEASE;
  const others = new ClaimIndex();
  others.add("other", placedClaimsOf(run(examples.neighbour ?? ""), "other.cfg", "other.cfg"));
  const rulesOf = (text) =>
    analyse({
      text,
      encoding: "utf-8",
      host: on,
      release,
      findRival: (claim) => others.find("self", claim),
    }).diagnostics.map(({ rule }) => rule);
  test("is all that its bad example gets", () => expect(rulesOf(examples.bad)).toEqual([id]));
  test("has a good example that gets nothing", () => expect(rulesOf(examples.good)).toEqual([]));
});

test.each(Object.entries(JSON.parse(readFileSync("syntaxes/snippets.json", "utf8"))))(
  "the snippet %s checks clean",
  (_, { body }) => {
    const text = body.join("\n").replace(/\$\{\d[:|]([^,}]*)[^}]*\}|\$0/g, "$1");
    expect(run(text).diagnostics).toEqual([]);
    expect(run(text, host()).diagnostics).toEqual([]);
  },
);
