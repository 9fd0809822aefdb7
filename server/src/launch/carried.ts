// A launcher carries its bundles in comments, which V8 skips quickly. So the command is one file that can be copied alone.

const LINE_BREAK = "\x01";

function markOf(name: string): string {
  return `\n//bundle ${name} `;
}

/** One line of ASCII. */
export function asComment(name: string, code: string): string {
  if (code.includes(LINE_BREAK) || code.includes("\r"))
    throw new Error(`The ${name} bundle has a control character.`);
  // esbuild escapes other characters everywhere but in regular expressions.
  const ascii = code.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return `${markOf(name)}${ascii.replaceAll("\n", LINE_BREAK)}\n`;
}

export function carriedIn(launcher: Buffer, name: string): string {
  const start = launcher.indexOf(markOf(name)) + markOf(name).length;
  const code = launcher.subarray(start, launcher.indexOf("\n", start));
  for (let at = code.indexOf(LINE_BREAK); at >= 0; at = code.indexOf(LINE_BREAK, at)) code.write("\n", at);
  return code.toString("latin1");
}
