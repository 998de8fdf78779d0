/** A unit as a multiple of base units. An atom that is not listed here is a base unit of its own. */
export interface CanonicalUnit {
  readonly factor: number;
  /** The exponent of each base unit. */
  readonly powers: ReadonlyMap<string, number>;
}

const PREFIXES: Readonly<Record<string, number>> = {
  G: 1e9,
  M: 1e6,
  k: 1e3,
  h: 100,
  da: 10,
  d: 0.1,
  c: 0.01,
  m: 1e-3,
  u: 1e-6,
  n: 1e-9,
  p: 1e-12,
  f: 1e-15,
};

const METRIC = /^(da|[GMkhdcmunpf])(m|g|s|[lL]|mol|eq|U|Pa|Hz|J|cal|Gy|Bq|m\[Hg]|\[[iI]U])$/;

const DERIVED: Readonly<Record<string, readonly [number, string]>> = {
  min: [60, "s"],
  h: [60, "min"],
  d: [24, "h"],
  wk: [7, "d"],
  mo: [30.4375, "d"],
  a: [12, "mo"],
  l: [1, "dm3"],
  L: [1, "dm3"],
  Hz: [1, "/s"],
  "%": [0.01, "1"],
  "10*": [10, "1"],
  "10^": [10, "1"],
  "[IU]": [1, "[iU]"],
  "m[Hg]": [133.322, "kPa"],
  "[in_i]": [2.54, "cm"],
  "[ft_i]": [12, "[in_i]"],
  "[lb_av]": [453.59237, "g"],
  "[oz_av]": [0.0625, "[lb_av]"],
};

/** Returns undefined if `code` has parentheses. */
function parseUnit(code: string): CanonicalUnit | undefined {
  const powers = new Map<string, number>();
  const expand = (unit: string, outerPower: number): number => {
    let factor = 1;
    for (const term of unit.replace(/\{[^{}]*}/g, "").match(/\/?[^./]+/g) ?? []) {
      const [, slash, symbol = "", exponent] =
        /^(\/?)(\d+$|[^]*?)([+-]?\d{1,3})?$/.exec(term) ?? [];
      const power = Number(exponent ?? 1) * (slash ? -outerPower : outerPower);
      const [, prefix = "", atom = symbol] = METRIC.exec(symbol) ?? [];
      const derived = DERIVED[atom];
      factor *= (PREFIXES[prefix] ?? 1) ** power;
      if (Array.isArray(derived)) factor *= derived[0] ** power * expand(derived[1], power);
      else if (/^\d+$/.test(atom)) factor *= Number(atom) ** power;
      else powers.set(atom, (powers.get(atom) ?? 0) + power);
    }
    return factor;
  };
  return code.includes("(") ? undefined : { factor: expand(code, 1), powers };
}

export function getConversionFactor(from: string, to: string): number | undefined {
  const source = parseUnit(from);
  const target = parseUnit(to);
  if (!source || !target) return undefined;
  const isCommensurable = [...source.powers.keys(), ...target.powers.keys()].every(
    (atom) => (source.powers.get(atom) ?? 0) === (target.powers.get(atom) ?? 0),
  );
  return isCommensurable ? source.factor / target.factor : undefined;
}
