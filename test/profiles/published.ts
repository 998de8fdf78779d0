import { readArchiveTexts } from "../support/examples.ts";

export interface Example {
  resourceType: string;
  meta?: { profile?: string[] };
  entry?: { fullUrl: string; resource: Example }[];
  dosageInstruction?: object[];
}

/** The examples in one of the corpus's guide packages. */
export function readPublishedExamples(archive: string): Example[] {
  const texts = readArchiveTexts(archive, (path) => /^package\/example\/.+\.json$/.test(path));
  return [...texts.values()].map((text) => JSON.parse(text));
}

export const declaresProfile = (example: Example, profileId: string) =>
  example.meta?.profile?.some((url) => url.endsWith(`/${profileId}`)) ?? false;
