/** Like HL7's terminology server, it accepts any subtype and any parameters. */
export function isMimeType(code: string): boolean {
  return /^(?:(?:application|audio|example|font|haptics|image|message|model|multipart|text|video|x-[^/]+)\/[^\s;]|(?:xml|json|ttl)$)/i.test(
    code,
  );
}
