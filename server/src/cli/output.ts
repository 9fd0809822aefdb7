// Node's stream for a pipe or a file takes a tenth of a short run to load, so it is used only for a terminal.
import { fstatSync, writeSync } from "node:fs";

const DESCRIPTORS = { stdout: 1, stderr: 2 };

export function isTerminal(name: keyof typeof DESCRIPTORS): boolean {
  return fstatSync(DESCRIPTORS[name]).isCharacterDevice() && process[name].isTTY;
}

export function print(text: string, encoding: BufferEncoding = "utf8"): void {
  if (isTerminal("stdout")) return void process.stdout.write(text, encoding);
  const bytes = Buffer.from(text, encoding);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(DESCRIPTORS.stdout, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A reader such as `head` may close the pipe before everything is written.
      if (code === "EPIPE" || code === "EOF") return;
      if (code !== "EAGAIN") throw error;
      // A pipe that does not block is full.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
