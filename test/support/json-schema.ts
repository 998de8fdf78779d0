import { Ajv, type Options } from "ajv";
import { Ajv2020 } from "ajv/dist/2020.js";

export const TARGETS = ["draft-2020-12", "draft-07", "openapi-3.0"] as const;

/** Ajv's strict mode throws for an unknown keyword, or one that would be ignored. */
const OPTIONS: Options = { strictTypes: true, inlineRefs: false, code: { optimize: false } };

/** Ajv reads OpenAPI 3.0 as draft 7 with `nullable`. */
export const createAjv = (target = "draft-2020-12") =>
  target === "draft-2020-12" ? new Ajv2020(OPTIONS) : new Ajv(OPTIONS);
