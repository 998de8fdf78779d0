import { InvalidExpression, UnsupportedExpression, type Syntax } from "../parsing/syntax.ts";
import {
  and,
  call,
  emitConstant,
  emitEquals,
  emitJson,
  emitProperty,
  emitTernary,
  FALSE,
  not,
  type JsExpr,
} from "../values/js-expr.ts";
import {
  createBoolean,
  createCondition,
  createLiteral,
  createSingle,
  createSubset,
} from "../values/results.ts";
import { getPackage, type CompileScope } from "../values/scope.ts";
import {
  ANY_DESCENDANT,
  deduplicateTypes,
  findMember,
  findType,
  isFhirPrimitive,
  isOpenResource,
  isResource,
  listAncestorNames,
  SYSTEM,
  type IrType,
} from "../values/types.ts";
import {
  EMPTY,
  findSoleType,
  isEmpty,
  sumOver,
  testExists,
  testSome,
  toRaw,
  type IrValue,
} from "../values/value.ts";
import { compileEquality } from "./comparison.ts";
import { findNamedType } from "../logical-models.ts";

export type TypeTest = "is" | "as" | "ofType";

/** A name may resolve to two types: `Quantity` is both a FHIR and a FHIRPath type. */
function resolveTargets(syntax: Syntax, test: TypeTest, scope: CompileScope): IrType[] {
  if (syntax.kind !== "member") throw new InvalidExpression(`${test} needs the name of a type`);
  const { input, name } = syntax;
  const namespace = input?.kind === "member" ? input.name : undefined;
  const fhirPackage = getPackage(scope);
  // Before R5 the reference validator takes `as String` to mean FHIR's `string` too.
  const isLenient = test === "as" && fhirPackage.fhirVersion !== "5.0";
  const lowered = name.charAt(0).toLowerCase() + name.slice(1);
  const fhir =
    findNamedType(scope.site.profile, name) ??
    (isLenient ? findType(fhirPackage, lowered) : undefined);
  const system = Object.values(SYSTEM).find((type) => type.name === `System.${name}`);
  if (fhir === undefined && system === undefined) {
    const message = `"${name}" is no type of FHIR ${fhirPackage.fhirVersion}`;
    if (test !== "is") throw new InvalidExpression(message);
    scope.warnings.add(message);
  }
  const targets = [namespace !== "System" && fhir, namespace !== "FHIR" && system];
  return targets.filter((type) => typeof type === "object");
}

/** A `code` is a `string`, but `as` and `ofType` do not convert one primitive to another. */
function matchesType(type: IrType, target: IrType, test: TypeTest): boolean {
  if (type.name === target.name) return true;
  if (isFhirPrimitive(type) && test !== "is") return false;
  const mayDerive = type.kind === target.kind || target.getDefinition?.().isAbstract === true;
  return mayDerive && listAncestorNames(type).includes(target.name);
}

function matchesAny(type: IrType, targets: readonly IrType[], test: TypeTest): boolean {
  return targets.some((target) => matchesType(type, target, test));
}

function narrowType(
  type: IrType,
  targets: readonly IrType[],
  test: TypeTest,
  scope: CompileScope,
): IrType[] {
  if (matchesAny(type, targets, test)) return [type];
  if (isOpenResource(type)) return targets.filter(isResource);
  if (type.kind !== "unknown") return [];
  if (type === ANY_DESCENDANT && !targets.every(isResource)) {
    throw new UnsupportedExpression(`${test} tests the data type of children() or descendants()`);
  }
  const extension = findType(getPackage(scope), "Extension");
  const dataTypes = (extension && findMember(extension, "value")?.types) ?? [];
  return [...targets, ...dataTypes.filter((dataType) => matchesAny(dataType, targets, test))];
}

function emitSignature(target: IrType): JsExpr | undefined {
  if (isResource(target)) return undefined;
  if (target.kind === "complex" || target.kind === "quantity") {
    const names = (target.getElements?.() ?? []).map(
      ({ name, isChoice, min }) => name + (isChoice ? "*" : "") + (min > 0 ? "!" : ""),
    );
    return emitJson(names);
  }
  if (target.kind === "integer" || target.kind === "decimal") return emitConstant("number");
  return emitConstant(target.kind === "boolean" ? "boolean" : "string");
}

interface TypeFilter {
  readonly types: readonly IrType[];
  readonly keepsAll: boolean;
  /** The arguments of the runtime's `is` and `ofType` that follow `items`. */
  readonly args: readonly (JsExpr | undefined)[];
}

function createFilter(
  input: IrValue,
  syntax: Syntax,
  test: TypeTest,
  scope: CompileScope,
): TypeFilter {
  const targets = resolveTargets(syntax, test, scope);
  const types = deduplicateTypes(
    input.types.flatMap((type) => narrowType(type, targets, test, scope)),
  );
  const [target] = targets;
  const isUntyped = input.types.some(({ kind }) => kind === "unknown");
  const names = [...new Set(types.map(({ name }) => name))];
  return {
    types,
    keepsAll: input.types.every((type) => matchesAny(type, targets, test)),
    args: [emitJson(names), isUntyped && target?.getDefinition ? emitSignature(target) : undefined],
  };
}

function findResourceTarget(input: IrValue, { types }: TypeFilter): IrType | undefined {
  const [target] = types;
  const inputType = findSoleType(input);
  const applies = inputType && isOpenResource(inputType) && target && types.length === 1;
  return applies && !isOpenResource(target) ? target : undefined;
}

function emitResourceType(item: IrValue): JsExpr {
  return item.object
    ? emitProperty(item.object, "resourceType")
    : call("getProperty", toRaw(item), "resourceType");
}

function applyFilter(input: IrValue, filter: TypeFilter): IrValue {
  const { types, keepsAll, args } = filter;
  const [type] = types;
  if (keepsAll) return input;
  if (type === undefined) return EMPTY;
  if (input.narrow && types.length === 1) return input.narrow(type);
  const boxed = { ...createSubset(input, () => call("ofType", input.emitItems(), ...args)), types };
  if (findResourceTarget(input, filter) === undefined) return boxed;
  const testType = (item: IrValue): JsExpr =>
    emitEquals(emitResourceType(item), emitConstant(type.name));
  return {
    ...boxed,
    emitSome: (test) => testSome(input, (item) => and(testType(item), test({ ...item, types }))),
    emitSum: (amount) =>
      sumOver(input, (item) =>
        emitTernary(testType(item), amount({ ...item, types }), emitConstant(0)),
      ),
  };
}

export function compileOfType(input: IrValue, syntax: Syntax, scope: CompileScope): IrValue {
  return applyFilter(input, createFilter(input, syntax, "ofType", scope));
}

export function compileAs(input: IrValue, syntax: Syntax, scope: CompileScope): IrValue {
  const mustBeSingle = !input.isSingle && getPackage(scope).fhirVersion === "5.0";
  const checked = mustBeSingle
    ? createSubset(input, () => call("assertSingleton", input.emitItems()), true)
    : input;
  return applyFilter(checked, createFilter(checked, syntax, "as", scope));
}

export function compileIs(input: IrValue, syntax: Syntax, scope: CompileScope): IrValue {
  const filter = createFilter(input, syntax, "is", scope);
  if (isEmpty(input)) return EMPTY;
  const emitRaw = (): JsExpr => call("is", input.emitItems(), ...filter.args);
  const resource = input.emitRaw && findResourceTarget(input, filter);
  if (resource) {
    const resourceType = createSingle(SYSTEM.String, () => emitResourceType(input));
    const name = { ...resourceType, isNonEmpty: input.isNonEmpty === true };
    return compileEquality(name, createLiteral(SYSTEM.String, resource.name));
  }
  const isStatic = filter.keepsAll || filter.types.length === 0;
  if (!input.isSingle || !(isStatic || (input.narrow && filter.types.length === 1)))
    return createBoolean(emitRaw);
  const emitTest = (): JsExpr => testExists(applyFilter(input, filter));
  if (input.isNonEmpty) return createCondition(emitTest);
  return createBoolean(emitRaw, (expected) => {
    if (expected) return emitTest();
    return filter.keepsAll ? FALSE : and(testExists(input), not(emitTest()));
  });
}
