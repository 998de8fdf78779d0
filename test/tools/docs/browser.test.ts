import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { enterProject, runCli } from "../../cli/support.ts";
import { hasChromium, openBrowser, type Browser } from "./browser.ts";
import { createGuide, HOSTILE, toFiles } from "./fixtures.ts";

describe.skipIf(!hasChromium)("in Chromium, from disk", () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await openBrowser()));
  afterAll(() => browser.close());

  const expectEscaped = async () => {
    expect(await browser.evaluate("document.querySelectorAll('img, b').length")).toBe(0);
    expect(await browser.evaluate("document.body.textContent")).toContain(
      "<img src=x onerror=alert(1)>",
    );
  };

  it("the site can be searched, navigated and switched between views", async () => {
    enterProject(toFiles("input-profiles/demo", createGuide(HOSTILE)));
    await runCli("docs");
    await browser.open("profile-docs/index.html");
    await expectEscaped();
    expect(await browser.listVisible("tbody a")).toEqual([
      "Child",
      "Flag",
      "Parent",
      "SimpleQuantity",
    ]);
    await browser.evaluate("document.getElementById('search').focus()");
    await browser.type("patient KIN-1");
    expect(await browser.listVisible("tbody a, #found")).toEqual(["1 of 4 profiles", "Child"]);

    await browser.followLink("tr:not([hidden]) a");
    await expectEscaped();
    const declared = ["Patient", "extension", "extension:is-vip", "name", "text", "maritalStatus"];
    const inherited = ["birthDate", "modifierExtension"];
    const listVisibleRows = async () =>
      (await browser.listVisible(".elements tbody th")) as string[];
    expect(await listVisibleRows()).toEqual(expect.arrayContaining([...declared, ...inherited]));
    expect(await listVisibleRows()).not.toContain("photo");
    await browser.click("label[for=show-differential]");
    expect(await listVisibleRows()).toEqual(declared);
    await browser.click("label[for=show-snapshot]");
    expect(await listVisibleRows()).toEqual(
      expect.arrayContaining([...declared, ...inherited, "photo"]),
    );

    await browser.followLink("#snapshot a");
    expect(await browser.listVisible("h1")).toEqual(["Flag"]);
    await browser.followLink("nav a");
    expect(await browser.listVisible("h1")).toEqual(["Profiles"]);
  });

  it("a comparison shows both sides, and collapses text changes", async () => {
    enterProject({
      ...toFiles("old", createGuide("plain")),
      ...toFiles("new", createGuide(HOSTILE)),
    });
    writeFileSync("diff.html", (await runCli("diff old new --format html")).stdout);
    await browser.open("diff.html");
    await expectEscaped();
    expect(await browser.listVisible("li")).toEqual([
      expect.stringContaining("Patient.name.text must now match </title>"),
    ]);
    await browser.click(".profile summary");
    expect(await browser.listVisible(".changed th")).toEqual(["Patient", "text"]);
    const overflow =
      "((box) => box.scrollWidth - box.clientWidth)(document.querySelector('.scroll'))";
    expect(await browser.evaluate(overflow)).toBe(0);
    expect(await browser.listVisible(".changed:last-child .rules div")).toEqual([
      "Pattern: plain",
      expect.stringContaining("Pattern: </title>"),
    ]);
  });
});
