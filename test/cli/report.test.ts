import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { WorkerPool } from "../../generator/cli/validate/worker-pool.ts";
import { buildValueSet, toUrl } from "../packages/fixtures.ts";
import { projectRoot } from "../support/corpus.ts";
import {
  defineProfile,
  PATIENT_URL,
  patientProfile,
  runReport,
  toNdjson,
} from "../tools/report/fixtures.ts";
import { enterProject, runCli, stackTrace } from "./support.ts";

const patient = { resourceType: "Patient", gender: "other" };
const invalidPatient = { resourceType: "Patient" };

describe("report", () => {
  it("counts each line before the end of a truncated archive, and reads the other files", async () => {
    const lines = Array.from({ length: 4000 }, (_, index) => ({ ...patient, id: `${index}` }));
    const report = await runReport("export", {
      // The last 8 bytes are the checksum and the size.
      "export/a.ndjson.gz": gzipSync(`${toNdjson(lines)}{"resourceType": "Pat`).subarray(0, -8),
      "export/b.ndjson.gz": Buffer.concat([
        gzipSync(toNdjson([patient])),
        gzipSync(toNdjson([patient])),
        Buffer.alloc(1e5),
      ]),
      "export/c.json.gz": Buffer.from([0x1f, 1, 2, 3]),
      "export/d.txt": "",
    });
    expect(report).toMatchObject({
      resourceCount: 4002,
      malformedCount: 0,
      unreadable: [
        {
          reason: expect.stringMatching(
            /a\.ndjson\.gz cannot be decompressed: .* after line 4000 /,
          ),
        },
        { file: expect.stringContaining("c.json.gz") },
      ],
      skipped: [{ file: expect.stringContaining("d.txt") }],
    });
  });

  it("writes the file that the configuration names, and does not read it the next time", async () => {
    const report = { out: "export/report.json", defaultProfile: ["ClinicPatient"], jobs: 1 };
    enterProject({
      ...patientProfile,
      "export/a.json": invalidPatient,
      "fhir-profilegen.config.json": { report },
    });
    for (let run = 0; run < 2; run++) {
      expect(await runCli("report export")).toMatchObject({ code: 0, stdout: "" });
      expect(JSON.parse(readFileSync(report.out, "utf8"))).toMatchObject({
        profiles: [{ invalidCount: 1, selectedBy: { default: 1 } }],
        skipped: [],
      });
    }
  });

  it.each([
    ["empty.ndjson", "No resource was read"],
    ["bad.ndjson", "Malformed lines or files: 2, first at bad.ndjson:1."],
    ["export --out export/a.json", "--out would overwrite"],
    ["export --out export", "is a directory"],
    ["export --jobs 0", "Expected an integer from 1 to 64"],
    ["export --default-profile ClinicPateint", "Did you mean"],
    ["export --default-profile SimpleQuantity", "is not a profile of a resource"],
  ])("exits with 2 for `%s`", async (args, message) => {
    enterProject({
      ...patientProfile,
      "empty.ndjson": "\n",
      "bad.ndjson": "{\n[]\n",
      "export/a.json": patient,
    });
    const { code, stdout, stderr } = await runCli(`report ${args}`);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(stackTrace);
  });
});

describe("validate", () => {
  it("applies --default-profile to the resources of its type that claim no known profile", async () => {
    const claim = (url: string) => ({ ...invalidPatient, meta: { profile: [url] } });
    const entry = [
      { fullUrl: "http://example.org/Patient/1", resource: { ...invalidPatient, id: "1" } },
    ];
    enterProject({
      ...patientProfile,
      ...defineProfile("Lenient", "Patient", { name: { mustSupport: true } }),
      "a.ndjson": toNdjson([
        invalidPatient,
        claim(toUrl("Lenient")),
        claim(toUrl("Unknown")),
        { resourceType: "Device" },
        { resourceType: "Bundle", type: "collection", entry },
      ]),
    });
    const { stdout } = await runCli(`validate a.ndjson --default-profile ${PATIENT_URL}`);
    expect(stdout.match(/^\S+: invalid|error: \S+/gm)).toEqual([
      ...["a.ndjson:1: invalid", "error: Patient.gender:"],
      ...["a.ndjson:3: invalid", "error: Patient.gender:"],
      ...["a.ndjson:5: invalid", "error: Bundle.entry[0].resource.gender:"],
    ]);
  });

  it("prints only the failures and a summary for many files", async () => {
    const files = Array.from({ length: 50 }, (_, index) => [
      `data/${index}.json`,
      index === 7 ? { ...patient, active: 1 } : patient,
    ]);
    enterProject(Object.fromEntries(files));
    const { stdout, stderr } = await runCli("validate data");
    expect(stdout).toMatch(/^data.7\.json: invalid\n {2}error: Patient\.active: .*\n$/);
    expect(stderr).toBe("Checked 50 resources: 49 valid, 1 invalid. 50 warnings.\n");
  });
});

describe("worker threads", () => {
  const lines = Array.from({ length: 9000 }, (_, index) =>
    index % 1000 === 999
      ? "{"
      : { ...(index % 97 ? patient : invalidPatient), id: `${index}`.padEnd(64, "0") },
  );
  // The binding names an unavailable version, which raises a diagnostic on first use.
  const valueSet = `${toUrl("device-status")}|0.0.1`;
  const files = {
    ...patientProfile,
    "input-profiles/guide/status.json": buildValueSet("device-status", {
      version: "1.0.0",
      compose: { include: [{ system: "http://hl7.org/fhir/device-status" }] },
    }),
    ...defineProfile("Pump", "Device", { status: { binding: { strength: "required", valueSet } } }),
    "export/a.ndjson": toNdjson(
      lines.toSpliced(1500, 0, {
        resourceType: "Device",
        meta: { profile: [toUrl("Pump")] },
        status: "active",
      } as never),
    ),
    "export/b.ndjson.gz": gzipSync(toNdjson(lines.slice(0, 500))).subarray(0, -50),
    "export/c.json": patient,
  };

  it.each([
    "validate export --default-profile ClinicPatient",
    "validate export --format outcome",
    "report export --format json",
  ])("do not change the output of `%s`", async (command) => {
    enterProject(files);
    const runBatch = vi.spyOn(WorkerPool.prototype, "runBatch");
    onTestFinished(() => runBatch.mockRestore());
    const expected = await runCli(`${command} --jobs 1`);
    expect(expected.stderr).toContain("device-status|0.0.1");
    expect(runBatch).not.toHaveBeenCalled();
    expect(await runCli(`${command} --jobs 3`)).toEqual(expected);
    expect(runBatch.mock.settledResults.filter(({ value }) => value).length).toBeGreaterThan(3);
  });

  it("run from dist/", () => {
    enterProject(files);
    const args = [
      join(projectRoot, "dist/cli/main.js"),
      "report",
      "export/a.ndjson",
      "--jobs",
      "2",
    ];
    const stdout = execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe" });
    expect(stdout).toContain(
      "Checked 8,992 resources: 8,899 valid, 93 invalid. 9 malformed records.",
    );
  });
});
