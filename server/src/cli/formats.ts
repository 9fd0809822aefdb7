import type { FileReport } from "./file-report";
import { asGithub } from "./format-github";
import { asSarif } from "./format-sarif";
import { asText } from "./format-text";

export const FORMATS = {
  text: asText,
  json: (files: readonly FileReport[]): string =>
    JSON.stringify({ files: files.map(({ path, diagnostics, fixed }) => ({ path, diagnostics, fixed })) }),
  github: asGithub,
  sarif: asSarif,
};
