import { expect, it } from "vitest";
import { renderMarkdown } from "../../../generator/tools/docs/markdown.ts";

it.each([
  ["Servers **SHALL** send `a`", "<p>Servers <strong>SHALL</strong> send <code>a</code></p>"],
  ["- a\n- b", "<ul><li>a</li><li>b</li></ul>"],
  ["# Scope", "<h3>Scope</h3>"],
  ["[FHIR](https://hl7.org/fhir)", '<p><a href="https://hl7.org/fhir">FHIR</a></p>'],
  ["see [the *rules*](must-support.html)", "<p>see the <em>rules</em></p>"],
  ["![chart](https://example.org/a.png)", '<p>!<a href="https://example.org/a.png">chart</a></p>'],
  ["<script>alert(1)</script>", "<p>&lt;script&gt;alert(1)&lt;/script&gt;</p>"],
  ["a <img src=x onerror=alert(1)>", "<p>a &lt;img src=x onerror=alert(1)&gt;</p>"],
  ["[a](javascript:alert(1))", "<p>[a](javascript:alert(1))</p>"],
  ["[a](JaVa&#83;cript:alert(1))", "<p>[a](JaVaScript:alert(1))</p>"],
  ["<data:text/html,a>", "<p>&lt;data:text/html,a&gt;</p>"],
  ["[a](//example.org)", "<p>a</p>"],
])("renders %j", (text, html) => {
  expect(renderMarkdown(text).replaceAll("\n", "")).toBe(html);
});
