// This script generates the TypeScript types of the API from its OpenAPI document. `make lint-web` runs it before tsc.

import { mkdir, writeFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import openapiTS, { astToString, NUMBER, STRING } from "openapi-typescript";

/**
 * Narrow a value that the API accepts in several forms to the form that it answers with, which its schema lists first.
 * For example, a time may be sent as 29700 or as "08:15", but always comes back as 29700.
 */
function narrowToResponseForm(schema) {
  if (!Array.isArray(schema.type)) return undefined;
  return { string: STRING, integer: NUMBER, number: NUMBER }[schema.type[0]];
}

const types = await openapiTS(pathToFileURL("schemas/openapi.json"), {
  transform: narrowToResponseForm,
  // Some responses leave out the fields that have their default values.
  defaultNonNullable: false,
});
await mkdir("out", { recursive: true });
await writeFile("out/api-types.d.ts", astToString(types));
