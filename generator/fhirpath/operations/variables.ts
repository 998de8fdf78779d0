import { CORE_URL } from "../../model/model.ts";
import { getBaseType } from "../../model/navigate.ts";
import { UCUM } from "../../runtime/tooling.ts";
import { InvalidExpression, listNodes, type Syntax } from "../parsing/syntax.ts";
import {
  call,
  emitCoalesce,
  emitConstant,
  emitDot,
  emitEquals,
  emitProperty,
  type JsExpr,
} from "../values/js-expr.ts";
import { ENV, FOCUS } from "../values/names.ts";
import { createLiteral, createSingle } from "../values/results.ts";
import { getPackage, type CompileScope, type InvariantSite } from "../values/scope.ts";
import {
  findMember,
  findType,
  getElementTypes,
  isResource,
  isScalar,
  SYSTEM,
  toIrType,
  UNKNOWN,
  type IrType,
} from "../values/types.ts";
import { bindObject, type IrValue } from "../values/value.ts";
import { readPair, type ParentObject } from "./navigation.ts";

const CONSTANTS: Readonly<Record<string, string>> = {
  "%ucum": UCUM,
  "%sct": "http://snomed.info/sct",
  "%loinc": "http://loinc.org",
  "%us-zip": "[0-9]{5}(-[0-9]{4}){0,1}",
};

export function findConstant(name: string): string | undefined {
  if (name.startsWith("%vs-")) return `http://hl7.org/fhir/ValueSet/${name.slice(4)}`;
  if (name.startsWith("%ext-")) return CORE_URL + name.slice(5);
  return CONSTANTS[name];
}

export function resolveVariable(name: string, scope: CompileScope): IrValue {
  if (name === "$this") return scope.self;
  const text = findConstant(name);
  if (text !== undefined) return createLiteral(SYSTEM.String, text);
  const value = scope.variables.get(name);
  if (value === undefined) throw new InvalidExpression(`${name} is not defined`);
  return value();
}

function getAnyResource(site: InvariantSite): IrType {
  // The root of a logical model is not a resource, and may be another model that uses it.
  if (site.profile.isLogical) return UNKNOWN;
  return findType(getPackage({ site }), "Resource") ?? UNKNOWN;
}

function getRootType({ profile }: InvariantSite): IrType {
  return toIrType(getBaseType(profile));
}

export function getFocusTypes(site: InvariantSite): readonly IrType[] {
  if (site.isFocusUnknown) return [UNKNOWN];
  return site.element.id.includes(".") ? getElementTypes(site.element) : [getRootType(site)];
}

/** Whether the focus is `{ value, element, type }` instead of the element's own object. */
export function isFocusWrapped(site: InvariantSite): boolean {
  return !site.isFocusUnknown && (site.element.isChoice || getFocusTypes(site).some(isScalar));
}

function createFocus(site: InvariantSite): IrValue {
  const types = getFocusTypes(site);
  const [type = UNKNOWN] = types;
  if (!isFocusWrapped(site))
    return bindObject(FOCUS, types.length === 1 ? type : getAnyResource(site));
  const parent: ParentObject = { emitObject: () => FOCUS, isVariable: true };
  const emitSourceText = (): JsExpr => emitProperty(FOCUS, "sourceText");
  if (types.length === 1)
    return { ...readPair(parent, type, "value", "element", emitSourceText), isNonEmpty: true };
  return {
    types,
    isSingle: true,
    isNonEmpty: true,
    isCheap: true,
    emitItems: () => call("wrapFocus", FOCUS),
    emitRaw: () => emitProperty(FOCUS, "value"),
    emitPresence: () => emitCoalesce(emitProperty(FOCUS, "value"), emitProperty(FOCUS, "element")),
    narrow: (variant) => {
      const emitObject = (): JsExpr => call("narrowFocus", FOCUS, variant.name);
      return {
        ...readPair({ emitObject, isVariable: false }, variant, "value", "element", emitSourceText),
        emitExists: () => emitEquals(emitProperty(FOCUS, "type"), emitConstant(variant.name)),
      };
    },
  };
}

/** The type of `%resource`: the profile's type, unless the element is in a nested resource. */
function getResourceType(site: InvariantSite): IrType {
  if (site.isFocusUnknown || site.profile.kind !== "resource") return getAnyResource(site);
  let type: IrType | undefined = getRootType(site);
  for (const step of site.element.id.split(".").slice(1, -1)) {
    type = type && findMember(type, step.replace(/(?:\[x]|:).*/, ""))?.types[0];
    if (type && isResource(type)) return getAnyResource(site);
  }
  return getRootType(site);
}

function createScope(
  self: IrValue,
  getResource: () => IrValue,
  syntax: Syntax,
  site: InvariantSite,
): CompileScope {
  const getExtensionType = (): IrType => findType(getPackage({ site }), "Extension") ?? UNKNOWN;
  const emitRootResource = (): JsExpr => call("getResource", ENV, "rootResource");
  return {
    site,
    self,
    variables: new Map([
      ["%context", () => self],
      ["%resource", getResource],
      ["%rootResource", () => createSingle(getAnyResource(site), emitRootResource)],
      ["%extension", () => createSingle(getExtensionType(), () => emitDot(ENV, "extension"))],
      ["%profile", () => createLiteral(SYSTEM.String, site.profile.url)],
    ]),
    callsResolve: listNodes(syntax).some((node) => node.kind === "call" && node.name === "resolve"),
    warnings: new Set(),
    state: { stepCount: 0, readsSourceText: false },
  };
}

export function createInvariantScope(syntax: Syntax, site: InvariantSite): CompileScope {
  const self = createFocus(site);
  const isOnResource = site.profile.kind === "resource" && !site.element.id.includes(".");
  const getResource = (): IrValue =>
    isOnResource && !site.isFocusUnknown
      ? self
      : createSingle(getResourceType(site), () => call("getResource", ENV, "resource"));
  return createScope(self, getResource, syntax, site);
}

export function createSelectorScope(syntax: Syntax, site: InvariantSite): CompileScope {
  const self = bindObject(FOCUS, getAnyResource(site));
  return createScope(self, () => self, syntax, site);
}
