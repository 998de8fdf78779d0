// CommonJS, because `require` is the only lazy, synchronous import that both Node and bundlers
// support. Node therefore loads the parser on first use.

import type * as Saxes from "saxes";

export declare function loadSaxes(): typeof Saxes;

// eslint-disable-next-line @typescript-eslint/no-require-imports
exports.loadSaxes = (): typeof Saxes => require("saxes");
