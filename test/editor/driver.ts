import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The things that a person does in the workbench. */
export function driverFor(page, folder) {
  const panel = page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  const choose = (row) =>
    page.locator(".quick-input-list .monaco-list-row", { hasText: row }).first().click();
  const pick = async (text, row) => {
    await page.locator(".statusbar").click({ position: { x: 500, y: 8 } });
    await page.keyboard.press("F1");
    await page.locator(".quick-input-widget input").fill(text);
    await choose(row);
  };
  return {
    page,
    folder,
    panel,
    choose,
    command: (title) => pick(`>${title}`, title),
    async open(name) {
      await pick(name, name.split("/").at(-1));
      await page
        .locator(".tab.active", { hasText: name.split("/").at(-1) })
        .first()
        .waitFor();
      await page.locator(".statusbar", { hasText: "Xen guest config" }).waitFor();
    },
    word: (text) => page.locator(".view-line").getByText(text, { exact: true }).first(),
    verdict: (text) => panel.getByRole("heading", { name: text }).waitFor(),
    configure(settings) {
      mkdirSync(join(folder, ".vscode"), { recursive: true });
      writeFileSync(join(folder, ".vscode/settings.json"), JSON.stringify(settings));
    },
    async step(name, body) {
      try {
        await body();
      } finally {
        await page.screenshot({ path: `test-results/${name}.png` });
      }
      console.log(`ok - ${name}`);
    },
  };
}
