/** Browsers ignore case, leading control characters, and tabs and line breaks anywhere. */
export function isScript(url: string): boolean {
  const schemeEnd = url.indexOf(":") + 1;
  if (schemeEnd === 0) return false;
  return /^(?:java|vb)script:/i.test(url.slice(0, schemeEnd).replace(/[^!-~]/g, ""));
}

const DATA_URL = /^data: ?(?:[\w.+-]+\/[\w.+-]+(?:; ?[\w-]+=[^;,]+)*)?(;base64)?,(?=[^])/;

const FOREIGN_CHARACTER = /[^\p{L}\p{Nd}!#-/:;=?@[\]_|~]/u;

export function isWellFormedUrl(url: string): boolean {
  if (!url.startsWith("data:")) {
    return url !== "" && !(/[^\w#-/:]/.test(url) && FOREIGN_CHARACTER.test(url));
  }
  const [head, isBase64] = DATA_URL.exec(url) ?? [];
  if (head === undefined || (isBase64 && url.includes(",", head.length))) return false;
  return !isBase64 || url.slice(head.length).replace(/\s/g, "").length % 4 === 0;
}
