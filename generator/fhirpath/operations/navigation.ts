import { capitalize } from "../../util/strings.ts";
import {
  call,
  emitCoalesce,
  emitJson,
  emitProperty,
  or,
  testDefined,
  type JsExpr,
} from "../values/js-expr.ts";
import { emitVariable } from "../values/names.ts";
import { createSingle } from "../values/results.ts";
import { getPackage, type CompileScope } from "../values/scope.ts";
import {
  CHOICE_NAMES,
  deduplicateTypes,
  findMember,
  findType,
  isFhirPrimitive,
  isOpenResource,
  isResource,
  SYSTEM,
  UNKNOWN,
  type IrType,
  type TypeMember,
} from "../values/types.ts";
import {
  bindItem,
  EMPTY,
  findSoleType,
  getRuntimeName,
  isEmpty,
  sumObjects,
  sumOver,
  testExists,
  testSome,
  testSomeObject,
  toCount,
  toRaw,
  type IrValue,
} from "../values/value.ts";

export function navigate(input: IrValue, name: string, scope: CompileScope): IrValue {
  if (isEmpty(input)) return EMPTY;
  if (name === "value" && input.types.some(isFhirPrimitive)) return getPrimitiveValue(input, scope);
  // Treat `Resource` as `DomainResource`, whose elements nearly all resources have.
  const getParentType = (type: IrType): IrType =>
    type.name === "Resource" ? (findType(getPackage(scope), "DomainResource") ?? type) : type;
  const members = input.types.map((type) => findMember(getParentType(type), name));
  const isOpen = input.types.some(
    (type, index) => type.kind === "unknown" || (isOpenResource(type) && !members[index]),
  );
  // No element name starts with an underscore. The test prevents access to `__proto__`.
  if (isOpen && !name.startsWith("_"))
    return navigateUntyped(input, name, CHOICE_NAMES.has(name), scope);
  const matches = members.filter((member) => member !== undefined);
  const [member] = matches;
  if (member === undefined) {
    const typeNames = input.types.map((type) => type.name).join(" or ");
    scope.warnings.add(`${typeNames} has no element "${name}"`);
    return EMPTY;
  }
  const owner = input.types[members.indexOf(member)];
  if (owner && input.narrow && input.types.length > 1 && matches.length === 1) {
    return navigate(input.narrow(owner), name, scope);
  }
  const getSignature = ({ isChoice, types }: TypeMember): string =>
    isChoice ? "" : `${types[0]?.name}`;
  if (matches.some((other) => getSignature(other) !== getSignature(member))) {
    const mayBeChoice = matches.some((other) => other.isChoice);
    return navigateUntyped(input, name, mayBeChoice, scope);
  }
  const types = deduplicateTypes(matches.flatMap((match) => match.types));
  const isList = matches.some((match) => match.isList);
  const boxed = navigateItems(input, { ...member, types, isList }, scope);
  if (input.types.length > 1) return boxed;
  const parent = findParentObject(input);
  if (boxed.tracksOrigin) {
    // A test of the resource type needs no origin.
    const isOneResource = parent && boxed.isSingle && !member.isChoice && types.every(isResource);
    return isOneResource ? { ...boxed, emitRaw: () => readProperty(parent, name) } : boxed;
  }
  if (parent) return member.isChoice ? readChoice(parent, member) : readElement(parent, member);
  return flatMapValue(input, (item) => navigate(item, name, scope), boxed);
}

/** The `value` of a primitive is the bare value, without id and extensions. */
function getPrimitiveValue(input: IrValue, scope: CompileScope): IrValue {
  const kind = findSoleType(input)?.kind;
  const type = Object.values(SYSTEM).find((other) => other.kind === kind && kind !== "temporal");
  if (type === undefined || !input.isSingle) return navigateUntyped(input, "value", true, scope);
  const bare = createSingle(type, () => toRaw(input));
  if (kind !== "decimal") return bare;
  return { ...bare, emitItems: () => call("toSystemDecimal", input.emitItems()) };
}

function navigateUntyped(
  input: IrValue,
  name: string,
  mayBeChoice: boolean,
  scope: CompileScope,
): IrValue {
  const emitParents = name !== "value" && input.emitParents ? input.emitParents : input.emitItems;
  const helper = mayBeChoice || name === "value" ? "getMember" : "getChild";
  return {
    types: [UNKNOWN],
    isSingle: false,
    label: name,
    tracksOrigin: scope.callsResolve,
    emitItems: () => call(helper, emitParents(), name, mayBeChoice || undefined),
  };
}

function emitSiblings({ siblings }: TypeMember): JsExpr | undefined {
  return siblings.length > 0 ? emitJson(siblings) : undefined;
}

function navigateItems(input: IrValue, member: TypeMember, scope: CompileScope): IrValue {
  const { name, types, isChoice, isList } = member;
  const [type = UNKNOWN] = types;
  return {
    types,
    isSingle: input.isSingle && !isList,
    label: name,
    tracksOrigin: input.tracksOrigin || (scope.callsResolve && !isChoice && isResource(type)),
    emitItems: () =>
      isChoice
        ? call("getChoices", input.emitItems(), name, emitSiblings(member))
        : call("getChild", input.emitItems(), name, getRuntimeName(type)),
  };
}

export interface ParentObject {
  readonly emitObject: () => JsExpr;
  /** `emitObject` returns a variable of type `Json`. */
  readonly isVariable: boolean;
}

function findParentObject(input: IrValue): ParentObject | undefined {
  const emitObject = input.types.some(isFhirPrimitive) ? input.emitElement : input.emitRaw;
  return emitObject && { emitObject, isVariable: input.object !== undefined };
}

function readProperty({ emitObject, isVariable }: ParentObject, name: string): JsExpr {
  return isVariable ? emitProperty(emitObject(), name) : call("getProperty", emitObject(), name);
}

export function readPair(
  parent: ParentObject,
  type: IrType,
  valueName: string,
  elementName: string,
  emitSourceText = (): JsExpr => call("getSourceText", parent.emitObject(), valueName),
): IrValue {
  const emitRaw = (): JsExpr => readProperty(parent, valueName);
  const common: IrValue = { ...createSingle(type, emitRaw), isCheap: parent.isVariable };
  if (!isFhirPrimitive(type)) return common;
  const emitElement = (): JsExpr => readProperty(parent, elementName);
  const emitText = (): JsExpr | undefined =>
    type.kind === "decimal" ? emitSourceText() : undefined;
  return {
    ...common,
    emitElement,
    emitPresence: () => emitCoalesce(emitRaw(), emitElement()),
    emitItems: () => call("wrap", emitRaw(), type.name, emitElement(), emitText()),
  };
}

function readElement(parent: ParentObject, member: TypeMember): IrValue {
  const { name, types, isList } = member;
  const [type = UNKNOWN] = types;
  const single = { ...readPair(parent, type, name, `_${name}`), label: name };
  if (isList) return readArray(parent, name, type, single.emitItems);
  if (parent.isVariable || !isFhirPrimitive(type)) return single;
  return { ...single, emitPresence: () => call("getValueOrElement", parent.emitObject(), name) };
}

function readArray(
  parent: ParentObject,
  name: string,
  type: IrType,
  emitItems: () => JsExpr,
): IrValue {
  const emitValues = (): JsExpr => readProperty(parent, name);
  const common: IrValue = { types: [type], isSingle: false, label: name, emitItems };
  if (isFhirPrimitive(type)) {
    const emitElements = (): JsExpr => readProperty(parent, `_${name}`);
    return {
      ...common,
      emitExists: () => testDefined(emitCoalesce(emitValues(), emitElements())),
      emitCount: () => call("count", emitValues(), emitElements()),
    };
  }
  return {
    ...common,
    emitExists: () => testDefined(emitValues()),
    emitCount: () => call("count", emitValues()),
    emitSome: (test) => testSomeObject(emitValues(), type, name, test),
    emitSum: (amount) => sumObjects(emitValues(), type, name, amount),
    getItem: (index) => ({
      ...createSingle(type, () => call("getAt", emitValues(), index)),
      label: name,
    }),
  };
}

/** A choice with more variants is tested by iterating over the keys. */
const MAX_INLINE_VARIANTS = 2;

function readChoice(parent: ParentObject, member: TypeMember): IrValue {
  const { name, types } = member;
  const narrow = (type: IrType): IrValue =>
    readElement(parent, { ...member, name: name + capitalize(type.name), types: [type] });
  const [first] = types;
  if (first && types.length === 1) return narrow(first);
  return {
    types,
    isSingle: true,
    label: name,
    narrow,
    emitItems: () => call("getChoice", parent.emitObject(), name, emitSiblings(member)),
    emitExists: () =>
      parent.isVariable && types.length <= MAX_INLINE_VARIANTS
        ? types.map((type) => testExists(narrow(type))).reduce(or)
        : call("hasChoice", parent.emitObject(), name, emitSiblings(member)),
  };
}

/** Extends `boxed`, the projection of `input`, with the forms that allocate no collection. */
export function flatMapValue(
  input: IrValue,
  project: (item: IrValue) => IrValue,
  boxed: IrValue,
): IrValue {
  const narrow = project(bindItem(input, emitVariable("item"))).narrow;
  return {
    ...boxed,
    emitExists: () => testSome(input, (item) => testExists(project(item))),
    emitCount: () => sumOver(input, (item) => toCount(project(item))),
    emitSome: (test) => testSome(input, (item) => testSome(project(item), test)),
    emitSum: (amount) => sumOver(input, (item) => sumOver(project(item), amount)),
    ...(narrow && {
      narrow: (type) =>
        flatMapValue(input, (item) => project(item).narrow?.(type) ?? EMPTY, {
          ...boxed,
          types: [type],
          emitItems: () => call("ofType", boxed.emitItems(), emitJson([type.name])),
        }),
    }),
  };
}
