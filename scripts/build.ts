import { toJsonSchema } from "@valibot/to-json-schema";
import { buildSync, type BuildOptions } from "esbuild";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { profileSchema } from "../server/src/host/profile-schema";
import { rulePage } from "../server/src/report/rule-page";
import { RULES } from "../server/src/rules/list";
import { projectSchema } from "../server/src/workspace/project-schema";
import { writeNotices } from "./notices";

const common = {
  bundle: true,
  minify: true,
  metafile: true,
  outdir: "dist",
  logLevel: "warning",
} satisfies BuildOptions;

const forNode = buildSync({
  ...common,
  entryPoints: {
    extension: "client/src/extension.ts",
    server: "server/src/lsp/main.ts",
    xlcheck: "server/src/cli/main.ts",
  },
  platform: "node",
  target: "node20",
  external: ["vscode"],
  // jsonc-parser's UMD build hides its requires from the bundler.
  mainFields: ["module", "main"],
});
const forPreview = buildSync({
  ...common,
  entryPoints: ["client/preview/main.tsx", "client/preview/preview.css"].map((path) => ({
    in: path,
    out: "preview",
  })),
  target: "es2022",
});

for (const [name, schema] of Object.entries({ "host profile": profileSchema, settings: projectSchema })) {
  const json = {
    title: `xlcheck ${name}`,
    allowComments: true,
    allowTrailingCommas: true,
    ...toJsonSchema(schema),
  };
  writeFileSync(`dist/${name.replace(" ", "-")}.schema.json`, JSON.stringify(json, null, 2));
}

rmSync("dist/rules", { recursive: true, force: true });
mkdirSync("dist/rules");
for (const rule of RULES) writeFileSync(`dist/rules/${rule.id}.md`, rulePage(rule));
writeNotices(
  "dist/THIRD-PARTY-NOTICES.txt",
  Object.keys({ ...forNode.metafile.inputs, ...forPreview.metafile.inputs }),
);
