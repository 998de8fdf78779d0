import { describe, expect, it } from "vitest";
import { enterProject, runCli } from "../../cli/support.ts";
import { hl7 } from "../../packages/fixtures.ts";
import { hasChromium, openBrowser } from "../docs/browser.ts";
import { defineProfile, PATIENT_URL, patientProfile, toNdjson } from "./fixtures.ts";

it.each(["text", "json", "html"])("a report as %s contains no instance data", async (format) => {
  const secret = "Zqx";
  const url = `http://clinic.test/${secret}`;
  const patient = { resourceType: "Patient", id: secret };
  const questionnaire = {
    resourceType: "Questionnaire",
    id: "q",
    status: "active",
    item: [{ linkId: secret, text: secret, type: "choice", required: true, answerValueSet: url }],
  };
  const resources = [
    { ...patient, [secret]: 1, [`_${secret}`]: {}, name: [{ [secret]: { [secret]: 1 } }] },
    // Messages quote a near miss of an expected value.
    { ...patient, gender: `male${secret}`, birthDate: secret, [`birthDate${secret}`]: 1 },
    { ...patient, meta: { profile: [url, PATIENT_URL + secret, `${PATIENT_URL}|${secret}`] } },
    {
      resourceType: "Device",
      meta: { profile: [url] },
      type: { coding: [{ system: url, code: secret }] },
    },
    {
      ...patient,
      extension: [{ url, valueCode: secret }, { url: secret }],
      modifierExtension: [{ url }],
    },
    {
      ...patient,
      contained: [{ resourceType: secret }, { ...patient, [secret]: 1 }],
      link: [{ other: { reference: `#${secret}1` } }],
    },
    { ...patient, text: { status: "generated", div: `<div><${secret} ${secret}="1"/></div>` } },
    {
      resourceType: "QuestionnaireResponse",
      contained: [questionnaire],
      questionnaire: "#q",
      status: "completed",
      item: [
        { linkId: secret, answer: [{ valueCoding: { code: secret } }] },
        { linkId: `${secret}2` },
      ],
    },
    {
      resourceType: "Bundle",
      type: "collection",
      entry: [{ fullUrl: secret, resource: { resourceType: secret } }],
    },
    { resourceType: secret },
    { [`resourceType${secret}`]: secret },
    `{"resourceType": "Patient", "${secret}": 1, "${secret}": 2}`,
    `{"${secret}": ${secret}}`,
    secret,
  ];
  enterProject({
    ...patientProfile,
    "export/a.ndjson": toNdjson(resources),
    "export/b.xml": `<Patient xmlns="${hl7}"><${secret} ${secret}="1"/>${secret}</Patient>`,
    "export/c.xml": `<${secret} xmlns="${hl7}"/>`,
    "export/d.xml": `<Patient xmlns="${hl7}"><${secret}></Patient>`,
  });
  expect((await runCli("validate export")).stdout).toContain(secret);
  const { code, stdout, stderr } = await runCli(`report export --format ${format}`);
  expect(code).toBe(0);
  expect(stdout).toContain("unknown-modifier");
  expect(stdout + stderr).not.toMatch(new RegExp(secret, "i"));
});

describe.skipIf(!hasChromium)("the HTML report in Chromium", () => {
  it("keeps the text of a definition as text, and sorts its tables", async () => {
    const markup = "</td><img src=x onerror=alert(1)>";
    const constraint = [{ key: "a-1", severity: "error", human: markup, expression: "false" }];
    const elements = {
      active: { mustSupport: true, constraint },
      gender: { mustSupport: true },
      birthDate: { mustSupport: true },
    };
    const patients = Array.from({ length: 10 }, (_, index) => ({
      resourceType: "Patient",
      gender: "other",
      ...(index < 9 && { active: true }),
    }));
    enterProject({
      ...defineProfile("Hostile", "Patient", elements, { name: markup, version: markup }),
      "a.ndjson": toNdjson(patients),
    });
    await runCli("report a.ndjson --out report.html");
    const browser = await openBrowser();
    try {
      await browser.open("report.html");
      expect(await browser.evaluate("document.querySelectorAll('img, [src], link').length")).toBe(
        0,
      );
      expect(await browser.listVisible(".findings td")).toContainEqual(
        expect.stringContaining(markup),
      );
      const sortByCount = async () => {
        await browser.evaluate("document.querySelectorAll('.coverage button')[1].click()");
        return browser.listVisible(".coverage td.number");
      };
      expect(await sortByCount()).toEqual(["10", "9", "0"]);
      expect(await sortByCount()).toEqual(["0", "9", "10"]);
    } finally {
      await browser.close();
    }
  });
});
