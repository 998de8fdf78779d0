import { sha1 } from "@noble/hashes/legacy.js";
import type { Json } from "../support/json.ts";
import { countBase64Bytes, decodeBase64, PRIMITIVES } from "../support/primitives.ts";
import type { KeyedRule } from "../tables/rules.ts";
import type { Check } from "../tables/tables.ts";

const ATTACHMENT: KeyedRule = { key: "attachment", kind: "range", severity: "error" };

export const checkAttachment: Check = (attachment, context, _element, location) => {
  const { data, size, hash } = attachment as Json;
  if (typeof data !== "string") return;
  // Invalid base64 is reported by the primitive check.
  const isBase64 = (text: unknown): text is string =>
    PRIMITIVES.base64Binary.test(text, context.release.version);
  // In R5 the size is a string.
  const declared = typeof size === "number" || typeof size === "string" ? Number(size) : -1;
  if (declared >= 0 && declared !== countBase64Bytes(data) && isBase64(data)) {
    const message = context.messages?.formatSizeError(declared, countBase64Bytes(data));
    context.report(ATTACHMENT, location, message, "size");
  }
  if (!isBase64(hash) || !context.isEnabled(ATTACHMENT) || !isBase64(data)) return;
  if (atob(hash) !== context.memoize(attachment as Json, computeHash))
    context.report(ATTACHMENT, location, context.messages?.WRONG_HASH, "hash");
};

function computeHash({ data }: Json): string {
  // Web Crypto has SHA-1 too, but only asynchronously.
  return String.fromCharCode(...sha1(decodeBase64(data as string)));
}
