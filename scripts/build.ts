import { toJsonSchema } from "@valibot/to-json-schema";
import { buildSync, type BuildOptions } from "esbuild";
import { writeFileSync } from "node:fs";
import { profileSchema } from "../server/src/host/profile-schema";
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

const schema = {
  title: "xlcheck host profile",
  allowComments: true,
  allowTrailingCommas: true,
  ...toJsonSchema(profileSchema),
};
writeFileSync("dist/host-profile.schema.json", JSON.stringify(schema, null, 2));
writeNotices(
  "dist/THIRD-PARTY-NOTICES.txt",
  Object.keys({ ...forNode.metafile.inputs, ...forPreview.metafile.inputs }),
);
