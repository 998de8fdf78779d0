/**
 * An upper bound on the paths that a backtracking engine tries through `source`, from one offset in
 * a text of `length` characters. It may be `Infinity` or `NaN` if there is no bound.
 */
export function countPaths(source: string, length: number): number {
  // Classes and escapes become `x`.
  const simplified = source.replace(/\\[pPu]\{[^}]*\}|\\[^1-9k]|\[(?:\\[^]|[^\\\]])*\]/g, "x");
  /** For each open group: the paths through its finished alternatives, and through the current one. */
  const groups: [finished: number, current: number][] = [];
  let [finished, current, last] = [0, 1, 1];
  const tokens = simplified.match(/\(\?<?[:=!]?|\{\d+(?:,\d*)?\}\??|[*+?]\??|[^]/g) ?? [];
  for (const [index, token] of tokens.entries()) {
    if (token === "\\") return Infinity;
    if (/^[*+?{]/.test(token)) {
      const bounds = token[0] === "{" ? token.replace(/[{}?]/g, "").split(",") : undefined;
      const [min = 0, max = min] = bounds
        ? bounds.map((bound) => (bound ? Number(bound) : length))
        : [0, token[0] === "?" ? 1 : length];
      const repeats = Math.max(Math.min(max, length), min);
      // A group that matches nothing is still entered as often as it must be.
      const entries = tokens[index - 1] === ")" ? Math.max(min, 1) : 1;
      last = entries * (repeats - min + 1) * last ** repeats;
      continue;
    }
    current *= last;
    last = 1;
    if (token === "|") [finished, current] = [finished + current, 1];
    else if (token[0] === "(") {
      groups.push([finished, current]);
      [finished, current] = [0, 1];
    } else if (token === ")") {
      last = finished + current;
      [finished, current] = groups.pop() ?? [0, 1];
    }
  }
  return finished + current * last;
}
