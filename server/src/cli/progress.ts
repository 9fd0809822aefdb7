import { isTerminal } from "./output";

const QUIET_MS = 500;
const REDRAW_MS = 100;

/** Maps over items, with a count on standard error if that is a terminal and the work takes a while. */
export function withProgress<Item, Result>(
  verb: string,
  items: readonly Item[],
  work: (item: Item) => Result,
): Result[] {
  if (!isTerminal("stderr")) return items.map(work);
  let due = performance.now() + QUIET_MS;
  let isShown = false;
  const results = items.map((item, index) => {
    if (performance.now() >= due) {
      process.stderr.write(`\r${verb} ${index} of ${items.length} files`);
      [due, isShown] = [performance.now() + REDRAW_MS, true];
    }
    return work(item);
  });
  if (isShown) process.stderr.write("\r\x1b[K");
  return results;
}
