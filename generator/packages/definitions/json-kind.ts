export function getJsonKind(typeCode: string): "object" | "boolean" | "number" | "string" {
  if (!/^[a-z]/.test(typeCode)) return "object";
  if (typeCode === "boolean") return typeCode;
  return /^(?:decimal|integer|positiveInt|unsignedInt)$/.test(typeCode) ? "number" : "string";
}
