import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** The layers of the analysis, each with those that it may import (docs/architecture.md). */
const PURE_LAYERS = {
  common: [],
  xen: [],
  syntax: ["common"],
  catalogue: ["common", "xen"],
  devices: ["common", "xen", "syntax", "catalogue"],
  guest: ["common", "xen", "syntax", "catalogue", "devices"],
  host: ["common", "xen", "syntax"],
  placement: ["common", "xen", "syntax", "guest", "host"],
  rules: ["common", "xen", "syntax", "catalogue", "devices", "guest", "host", "placement"],
  planning: ["common", "guest", "host", "placement"],
  editing: ["common", "xen", "syntax", "catalogue", "devices", "guest", "host", "placement", "rules"],
  report: ["common", "xen", "guest", "host", "placement", "rules", "analyse", "messages"],
};

const layerRules = Object.entries(PURE_LAYERS).map(([layer, allowed]) => ({
  files: [`server/src/${layer}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: "^(node:|vscode)",
            message: "The analysis does no I/O and knows neither LSP nor VS Code.",
          },
          {
            regex: `^\\.\\./(?!(${allowed.join("|")})(/|$))`,
            message: `${layer} may import only: ${allowed.join(", ")}.`,
          },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ["dist", ".vscode-test", "test-results"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    files: ["{bench,client,server,scripts}/**/*.{ts,tsx}"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": "error",
      "max-lines": ["error", 250],
    },
  },
  ...layerRules,
);
