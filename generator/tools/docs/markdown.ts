import MarkdownIt from "markdown-it";

/** Any other link targets a script, or a page of the guide's own site, which is unavailable. */
const ALLOWED_LINK = /^(?:https?:\/\/|mailto:)/i;

/** Renders untrusted Markdown as HTML that is safe to embed. Raw HTML in `text` is escaped. */
export function renderMarkdown(text: string): string {
  // Pages load no external resources, so an image is rendered as a link.
  const markdown = new MarkdownIt({ html: false }).disable("image");
  markdown.core.ruler.push("fit-into-page", ({ tokens }) => {
    for (const token of tokens) {
      // Demote the headings of a description below those of the page.
      if (token.type.startsWith("heading_"))
        token.tag = `h${Math.min(Number(token.tag[1]) + 2, 6)}`;
      let isAllowed = false;
      for (const inline of token.children ?? []) {
        if (inline.type === "link_open")
          isAllowed = ALLOWED_LINK.test(String(inline.attrGet("href")));
        if (inline.type.startsWith("link_")) inline.hidden = !isAllowed;
      }
    }
  });
  return markdown.render(text);
}
