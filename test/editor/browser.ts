import assert from "node:assert/strict";
import { resolve } from "node:path";
import { withWorkbench } from "./chromium";
import { copyExamples, SLIPS } from "./workspace";

/** Uses the installed .vsix as a person would, and leaves screenshots in test-results. */
export function runBrowserTest() {
  console.log("Browser test of the installed .vsix");
  const folder = copyExamples({
    "slips.cfg": SLIPS,
    "pooled.cfg":
      '# xlcheck: host=hosts/pools.xl-host.json\nname = "p"\ntype = "hvm"\nmemory = 9000\nvcpus = 2\npool = "realtime"\ncpus = "14-15"\nvif = [\n',
  });
  return withWorkbench({ vsix: resolve("xlcheck.vsix") }, async (page, server) => {
    const screenshot = (name) => page.screenshot({ path: `test-results/${name}.png` });
    const step = async (name, body) => {
      try {
        await body();
      } finally {
        await screenshot(name);
      }
      console.log(`ok - ${name}`);
    };
    const word = (text) => page.locator(".view-line").getByText(text, { exact: true }).first();
    const pick = async (text, row) => {
      await page.keyboard.press("F1");
      await page.locator(".quick-input-widget input").fill(text);
      await page.locator(".quick-input-list .monaco-list-row", { hasText: row }).first().click();
    };
    const panel = page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
    const headline = (text) => panel.getByRole("heading", { name: text }).waitFor();

    await page.goto(server.urlFor(folder, { openFile: `${folder}/database.cfg` }));

    await step("squiggle", async () => {
      const squiggle = page.locator(".monaco-editor .squiggly-warning");
      await squiggle.waitFor({ state: "attached" });
      const [drawn, value] = [await squiggle.boundingBox(), await word('"node:1"').boundingBox()];
      for (const side of ["x", "y", "width"])
        assert.ok(Math.abs(drawn[side] - value[side]) < 4, `the squiggle's ${side}`);
    });

    await step("hover", async () => {
      const { x, y } = await word('"node:1"').boundingBox();
      await page.mouse.move(x + 20, y + 8, { steps: 5 });
      const hover = page.locator(".monaco-hover:visible", { hasText: "Node affinity: node 0" });
      assert.match(
        await hover.innerText(),
        /pinned to node 1.*remote-memory.*needs 12342 MiB.*fewest runnable vCPUs/s,
      );
    });

    await step("panel", async () => {
      await page.locator('.editor-actions [aria-label^="Preview placement"]').click();
      await headline("Node affinity: node 0");
      assert.match(await panel.getByLabel("Node 0").innerText(), /remote memory.*Guest 12 GiB/s);
      assert.equal(await panel.getByLabel("Node 1").locator(".pinned").count(), 8);
      assert.ok(
        (await panel.locator(".bar .guest").boundingBox()).width > 50,
        "the guest's share of the bar is drawn",
      );
    });

    await step("panel-follows-typing", async () => {
      await word("vif").click();
      await page.keyboard.press("ControlOrMeta+End");
      await page.keyboard.type('cpus_soft = "8-15"; name += "<b>db</b>"');
      await headline(/^Node affinity: node 1$/);
      await panel.getByText("<b>db</b>").waitFor();
      await page.locator(".monaco-editor .squiggly-warning").waitFor({ state: "detached" });
    });

    await step("panel-from-palette", async () => {
      await page.locator(".tab", { hasText: "Placement:" }).click({ button: "middle" });
      await pick("simulation.cfg", "simulation.cfg");
      await page.locator(".monaco-editor .squiggly-warning").waitFor({ state: "attached" });
      await pick(">Preview placement", "Preview placement");
      await headline("Node affinity: nodes 0-23");
    });

    await step("quick-fix", async () => {
      await pick("slips.cfg", "slips.cfg");
      await page.locator(".monaco-editor .squiggly-error").waitFor({ state: "attached" });
      await word("maxcpus").click();
      await page.keyboard.press("ControlOrMeta+.");
      await page
        .locator(".action-widget", { hasText: "Write maxvcpus" })
        .getByText("Disable unknown-key for this line")
        .waitFor();
    });

    await step("completion", async () => {
      await page.keyboard.press("Enter");
      await word("maxvcpus").waitFor();
      await page.keyboard.press("ControlOrMeta+End");
      const suggestion = (label) =>
        page.locator(".suggest-widget.visible .monaco-list-row.focused", { hasText: label }).waitFor();
      await page.keyboard.type("disk");
      await suggestion("disk");
      await page.keyboard.press("Tab");
      await suggestion("target");
      await page.keyboard.type("forma", { delay: 50 });
      await suggestion("format");
      await page.keyboard.press("Tab");
      await suggestion("raw");
      await word('"format="').waitFor();
    });

    await step("panel-with-pools-and-errors", async () => {
      await page.keyboard.press("Escape");
      await pick("pooled.cfg", "pooled.cfg");
      await headline("Node affinity: node 1, ignoring the errors");
      assert.equal(await panel.locator(".cpu.outside").count(), 12);
    });
  });
}
