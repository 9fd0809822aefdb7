import assert from "node:assert/strict";

const guest = (name, memory, lines = "") =>
  `name = "${name}"\ntype = "hvm"\nmemory = ${memory}\nvcpus = 2\n${lines}`;

export const HOST_FILES = {
  "rack/xl-host.json": JSON.stringify({
    version: 1,
    xen: "4.20",
    nodes: { count: 3, cpus: 8, memoryGiB: 32, freeGiB: 30 },
  }),
  "rack/1-dns.cfg": guest("dns", 9000, 'vif = ["mac=00:16:3e:00:00:01"]\n'),
  "rack/2-mail.cfg": guest("mail", 9000, 'vif = ["mac=00:16:3e:00:00:01"]\n'),
  "rack/3-web.cfg": guest("web", 9000),
  "rack/4-build.cfg": guest("build", 26000),
  "rack/5-db.cfg": guest("db", 28000),
  "rack/6-typo.cfg": guest("typo", 512, 'on_crash = "reboot"\n'),
};

export async function hostSteps({ page, panel, step, verdict }) {
  await step("host", async () => {
    await page.locator(".explorer-item", { hasText: /^rack$/ }).click({ button: "right" });
    await page.getByRole("menuitem", { name: "Preview host" }).hover();
    await page.keyboard.press("Enter");
    await verdict("5 of 6 guests start, 2 split over nodes");
  });

  await step("host-plan", async () => {
    await panel.getByRole("button", { name: "Plan", exact: true }).click();
    await verdict("5 of 6 guests start, none split");
    assert.equal(await panel.locator(".tenant").count(), 5);
  });

  await step("host-opens-a-guest-with-its-clash", async () => {
    await panel.locator(".tenant", { hasText: "mail" }).click();
    await page.locator(".tab.active", { hasText: "2-mail.cfg" }).waitFor();
    await page.locator(".monaco-editor .squiggly-warning").waitFor({ state: "attached" });
  });

  await step("host-plan-is-applied", async () => {
    await panel.getByRole("button", { name: "Apply the plan" }).click();
    await panel.getByText("no file changes").waitFor();
    assert.ok((await page.locator(".tab.dirty").count()) > 1, "several files are edited");
  });

  await step("host-plan-is-undone-in-one-step", async () => {
    await page.locator(".monaco-editor.focused").waitFor();
    await page.keyboard.press("ControlOrMeta+z");
    await panel.getByRole("button", { name: "Apply the plan" }).waitFor();
    await page.locator(".tab.dirty").first().waitFor({ state: "detached" });
  });
}
