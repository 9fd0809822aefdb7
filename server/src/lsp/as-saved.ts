import { TextDocument } from "vscode-languageserver-textdocument";
import type { Encoding } from "../rules/rule";
import { FileError, readTextFile } from "../workspace/files";

/**
 * Editors hide a byte-order mark, decode UTF-16 and even out mixed line endings, so only the file on disk shows
 * what xl will meet. Lines and columns are the same in the document that this returns.
 */
export function asSaved(
  document: TextDocument,
  path: string | undefined,
): { document: TextDocument; encoding: Encoding } {
  try {
    if (!path) return { document, encoding: "utf-8" };
    const { text, encoding } = readTextFile(path);
    const endings = new Set(text.match(/\r\n?|\n/g));
    const wasEvenedOut =
      (endings.size > 1 || endings.has("\r")) && evenOut(text) === evenOut(document.getText());
    const { uri, languageId, version } = document;
    return {
      document: wasEvenedOut ? TextDocument.create(uri, languageId, version, text) : document,
      encoding,
    };
  } catch (error) {
    if (error instanceof FileError) return { document, encoding: "utf-8" };
    throw error;
  }
}

function evenOut(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}
