const URI_PROPERTY =
  /[uU]r[il]$|(?:Uu|O|^u)id$|^(?:additionalInfo|address|authority|binary|code|contentReference|definition|detail|(?:end|start)Param|endpoint|filterDefinition|identifier|implicitRules|instantiates|issuer|(?:j|subJ)urisdiction|link|location|next|onlineInformation|(?:p|relativeP)ath|policy(?:Rule)?|property|protocol|reference|rendering|satisfiedBy|sopClass|source|system|target|type)$/;

/**
 * Whether an element named `property` has the type uri, url, uuid or oid in some FHIR version, for
 * code that has no type definitions. A name that only canonical URLs have does not count.
 */
export function isUriProperty(property: string): boolean {
  return URI_PROPERTY.test(property);
}
