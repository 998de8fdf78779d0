const RESOURCE_EXTENSIONS = ["json", "xml"];

export function isResourceFile(name: string, ...others: readonly string[]): boolean {
  const extension = /\.(\w+)$/.exec(name)?.[1]?.toLowerCase() ?? "";
  return RESOURCE_EXTENSIONS.includes(extension) || others.includes(extension);
}
