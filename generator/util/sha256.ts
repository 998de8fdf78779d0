/** Returns the hexadecimal digest. `node:crypto` takes 10 ms to load, so it loads on first use. */
export function computeSha256(text: string): string {
  return process.getBuiltinModule("node:crypto").hash("sha256", text);
}
