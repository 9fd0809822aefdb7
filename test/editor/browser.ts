import { resolve } from "node:path";
import { withWorkbench } from "./chromium";
import { EDITING_FILES, editingSteps } from "./steps-editing";
import { PREVIEW_FILES, previewSteps } from "./steps-preview";
import { PROFILE_FILES, profileSteps } from "./steps-profiles";
import { HOST_FILES } from "./rack";
import { hostSteps } from "./steps-host";
import { driverFor } from "./driver";
import { copyExamples } from "./workspace";

/** Uses the installed .vsix as a person would, and leaves screenshots in test-results. */
export function runBrowserTest(groups = [editingSteps, previewSteps, hostSteps, profileSteps]) {
  console.log("Browser test of the installed .vsix");
  const folder = copyExamples({ ...EDITING_FILES, ...PREVIEW_FILES, ...HOST_FILES, ...PROFILE_FILES });
  return withWorkbench({ vsix: resolve("xlcheck.vsix") }, async (page, server) => {
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    // With a file in the address, a reload would open that file instead of restoring the window.
    await page.goto(server.urlFor(folder));
    await page.locator(".explorer-item", { hasText: "database.cfg" }).click();
    await page.locator(".monaco-editor .squiggly-warning").waitFor({ state: "attached" });
    const driver = driverFor(page, folder);
    for (const steps of groups) {
      await steps(driver);
      await driver.command("Revert File");
      await driver.command("Close All Editor Groups");
    }
  });
}
