export { isCountry, isCurrency } from "./iso-lists.ts";
export { isLanguage } from "./language.ts";
export { isMimeType } from "./mime-type.ts";
export { isUcum } from "./ucum.ts";
export { isSnomedExpression } from "./snomed.ts";
