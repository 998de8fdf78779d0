import { expect, test, vi } from "vitest";
import { cacheByUrl } from "../../../generator/runtime/support/url-cache.ts";

const createCache = () => {
  const compute = vi.fn((url: string, fhirVersion: string) => `${fhirVersion} ${url}`);
  return { compute, lookUp: cacheByUrl(compute) };
};

test("keeps URLs with the same length and ending apart, and FHIR versions too", () => {
  const { compute, lookUp } = createCache();
  for (let round = 0; round < 2; round++) {
    for (const url of ["http://a.test/CodeSystem/x", "http://b.test/CodeSystem/x", "", "x"])
      for (const version of ["4.0", "5.0"] as const)
        expect(lookUp(url, version)).toBe(`${version} ${url}`);
  }
  expect(compute).toHaveBeenCalledTimes(8);
});

test("keeps neither a long URL nor an unlimited number of URLs", () => {
  const { compute, lookUp } = createCache();
  const longUrl = `urn:${"x".repeat(1000)}`;
  lookUp(longUrl, "4.0");
  lookUp(longUrl, "4.0");
  expect(compute).toHaveBeenCalledTimes(2);
  for (let index = 0; index < 10_000; index++) lookUp(`urn:oid:1.${index}`, "4.0");
  compute.mockClear();
  lookUp("urn:oid:1.0", "4.0");
  expect(compute).toHaveBeenCalledOnce();
});
