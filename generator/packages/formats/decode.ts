import { TextError } from "../../runtime/tooling.ts";

const decoder = new TextDecoder("utf-8", { fatal: true });

/** Decodes UTF-8, the only encoding that FHIR allows, and drops a byte-order mark. Throws `TextError`. */
export function decodeText(bytes: Uint8Array): string {
  try {
    // ASCII text in UTF-16 is valid UTF-8 too, with a NUL beside each character.
    if (!bytes.subarray(0, 2).includes(0)) return decoder.decode(bytes);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  throw new TextError("the text is not valid UTF-8. Save the file as UTF-8");
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
