// Regular expressions that match whole elements as publishing tools write them, which is several
// times as fast as scanning each tag. They only accept: the scanner checks everything else. No two
// alternatives share a prefix, and nesting has a fixed depth, so matching stays linear.

const TEXT = "[^<&]*";
const ENTITY = "&(?:amp|lt|gt|quot|apos|#160);";
const WORD = '[^"<&]*';
const PROSE = `${WORD}(?:${ENTITY}${WORD})*`;

/** The order is fixed, so that no attribute can occur twice. */
const buildAttributes = (...names: string[]): string =>
  names.map((name) => `(?: ${name}="${name === "title" ? PROSE : WORD}")?`).join("");

/** `end` is a backreference if `name` has several alternatives. */
const buildElement = (name: string, opening: string, content: string, end = name): string =>
  `${name}${opening}(?:>${content}</${end}>|/>)`;

/** Mixed content: text and `elements`, each written without its `<`. */
const buildMixed = (elements: string): string =>
  `${TEXT}(?:(?:<(?:${elements})|${ENTITY})${TEXT})*`;

const buildElementOnly = (elements: string): string =>
  `[ \\t\\r\\n]*(?:<(?:${elements})[ \\t\\r\\n]*)*`;

/** The common content of an element. The engine compiles each pattern on first use. */
interface ContentModel {
  readonly run: RegExp;
  /** The start tag of an element that has its own `ContentModel`. */
  readonly container: RegExp;
}

function buildContentModels(): Map<string, ContentModel> {
  const styled = buildAttributes("style", "id", "title", "class");
  const url = String.raw`(?:(?:https?|mailto|tel):)?[\w/.+][\w/.#?=%@|+-]*`;
  const data = String.raw`data:image/\w+;base64,(?:[\w+/][\w+/][\w+/=][\w+/=])+`;
  const words = buildMixed("br/>");
  const buildSpan = (content: string): string => `span${styled}>${content}</span>`;
  const image = `img src="(?:${data}|${url})"${buildAttributes("alt")}${styled}/>`;
  const buildLink = (content: string): string =>
    `a(?: (?:href="${url}"${buildAttributes("title")}|name="${WORD}"))?>${content}</a>`;
  const buildPlain = (...names: string[]): string =>
    names.map((name) => `${name}>${words}</${name}>`).join("|");
  const leaves = `${buildPlain("b", "i", "code", "strong")}|${image}|[bh]r/>`;
  const line = buildMixed(
    `${leaves}|${buildLink(buildMixed(buildPlain("code")))}|${buildSpan(buildMixed(`br/>|${buildLink(words)}`))}`,
  );
  const richLine = buildMixed(
    `${leaves}|${buildLink(buildMixed(`${buildSpan(words)}|${image}`))}|${buildSpan(buildMixed(`${buildSpan(buildMixed(buildLink(words)))}|${buildLink(buildMixed(image))}`))}`,
  );
  const paragraph = buildElement("(p|h[1-6])", styled, line, "\\1");
  const cell = buildAttributes("colspan") + styled;
  const cells = buildElementOnly(buildElement("(t[dh])", cell, richLine, "\\1"));
  const flow = `${paragraph}|${buildLink(words)}|${buildSpan(words)}|${leaves}`;
  const rows = buildElementOnly(buildElement("tr", styled, cells));
  const createModel = (run: string, containers: string): ContentModel => ({
    run: new RegExp(run, "y"),
    container: new RegExp(`<(?=(\\w+))(?:${containers})${cell}>`, "y"),
  });
  const table = `table${buildAttributes("border", "cellpadding", "cellspacing")}`;
  const block = createModel(buildMixed(flow), `div|blockquote|ul|ol|${table}`);
  const section = createModel(rows, "tr");
  const list = createModel(buildElementOnly(buildElement("li", styled, line)), "li");
  return new Map(
    Object.entries({
      div: block,
      blockquote: block,
      td: block,
      th: block,
      li: block,
      table: createModel(rows, "thead|tbody"),
      thead: section,
      tbody: section,
      tr: createModel(cells, "td|th"),
      ul: list,
      ol: list,
    }),
  );
}

let contentModels: Map<string, ContentModel> | undefined;

/** Limits the input of one match, since the engine's stack grows with the matched length. */
const WINDOW_SIZE = 100_000;

/** Bounds rescanning: content that fails to match is rescanned once per enclosing container. */
const MAX_CONTAINER_DEPTH = 5;

/** Returns the offset after the common content of `parent`. No ancestor may exclude elements. */
export function skipCommonMarkup(html: string, start: number, parent: string, depth = 0): number {
  const content = (contentModels ??= buildContentModels()).get(parent);
  if (content === undefined) return start;
  const { run, container } = content;
  for (;;) {
    run.lastIndex = start;
    run.test(html.length > WINDOW_SIZE ? html.slice(0, start + WINDOW_SIZE) : html);
    start = container.lastIndex = run.lastIndex;
    const name =
      depth < MAX_CONTAINER_DEPTH && html[start + 1] !== "/" && container.exec(html)?.[1];
    if (!name) return start;
    const end = skipCommonMarkup(html, container.lastIndex, name, depth + 1);
    if (!html.startsWith(`</${name}>`, end)) return start;
    start = end + name.length + 3;
  }
}
