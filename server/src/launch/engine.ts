import { setFlagsFromString } from "node:v8";

/**
 * A keystroke's analysis is too short for V8's optimising compiler to pay off, yet that compiler and a young
 * generation that keeps growing would add a quarter to the server's memory.
 */
export function favourMemory(): void {
  setFlagsFromString("--no-opt --semi-space-growth-factor=1");
}

/** With V8's own settings, which long work needs, and under which a code cache must be made. */
export function atFullSpeed<Result>(work: () => Result): Result {
  setFlagsFromString("--opt --semi-space-growth-factor=2");
  try {
    return work();
  } finally {
    favourMemory();
  }
}
