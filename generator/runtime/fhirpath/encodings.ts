import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { decodeBase64 } from "../support/primitives.ts";
import { fail } from "./items.ts";

function checkFormat(format: unknown): void {
  if (format !== "hex" && format !== "base64" && format !== "urlbase64")
    fail(`Unknown encoding "${format}"`);
}

export function encode(input: unknown, format: unknown): string | undefined {
  if (typeof input !== "string" || format === undefined) return undefined;
  checkFormat(format);
  const bytes = new TextEncoder().encode(input);
  if (format === "hex") return bytesToHex(bytes);
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return format === "base64" ? text : text.replaceAll("+", "-").replaceAll("/", "_");
}

export function decode(input: unknown, format: unknown): string | undefined {
  if (typeof input !== "string" || format === undefined) return undefined;
  checkFormat(format);
  const text = format === "urlbase64" ? input.replaceAll("-", "+").replaceAll("_", "/") : input;
  try {
    const bytes = format === "hex" ? hexToBytes(text) : decodeBase64(text);
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

const ENTITIES: Readonly<Record<string, string>> = {
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
  "&apos;": "'",
};

export function escapeText(input: unknown, target: unknown): string | undefined {
  if (typeof input !== "string" || target === undefined) return undefined;
  if (target === "json") return JSON.stringify(input).slice(1, -1);
  if (target !== "html") return fail(`Unknown escape target "${target}"`);
  return input.replace(
    /[&<>"]/g,
    (match) => Object.keys(ENTITIES).find((entity) => ENTITIES[entity] === match) ?? match,
  );
}

export function unescapeText(input: unknown, target: unknown): string | undefined {
  if (typeof input !== "string" || target === undefined) return undefined;
  if (target === "json") {
    return input.replace(/\\(?:u[\da-fA-F]{4}|.)/g, (match) => String(JSON.parse(`"${match}"`)));
  }
  if (target !== "html") return fail(`Unknown escape target "${target}"`);
  return input.replace(/&(?:[a-z]+|#(\d+|x[\da-fA-F]+));/g, (match, number?: string) =>
    number ? String.fromCodePoint(Number(`0${number}`)) : (ENTITIES[match] ?? match),
  );
}
