import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { importFaults } from "./imports.mjs";
import { root } from "./shell.mjs";

const project = Object.fromEntries(
  ["src", "www/src", "docs"]
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((path) => `${top}/${path}`))
    .filter((path) => /\.(rs|ts|js|md)$/.test(path))
    .map((path) => [path.replaceAll("\\", "/"), readFileSync(join(root, path), "utf8").replaceAll("\r", "")]),
);

test("imports keep the order of the tables in docs/architecture.md and docs/page.md", () => {
  assert.deepEqual(importFaults(project), []);
});

test("an import against the order is found, however it is written", () => {
  const known = importFaults(project);
  for (const [path, source, fault] of [
    ["src/depth/new.rs", "use crate::{\n    Error,\n    lab::{self, a},\n};", /imports src\/lab,/],
    ["src/depth/new.rs", 'f("//", super::super::render::a());', /imports src\/render,/],
    ["src/depth/new.rs", "use crate::Renderer;", /imports src\/render,/],
    [
      "src/depth/new.rs",
      "#[cfg(test)]\nmod a {\n    use crate::lab;\n}\nuse crate::wasm;",
      /^[^\n]*wasm,.*$/,
    ],
    ["src/depth/new.rs", "/// [`crate::lab`]\nuse super::Plane;", /^$/],
    ["src/codecs/jpeg/new/mod.rs", "use super::super::{Codec, wavelet::A};", /another codec, wavelet/],
    ["src/new/mod.rs", "", /src\/new has no row/],
    ["www/src/state/new.ts", 'import type { A } from "../ui/a";', /imports www\/src\/ui,/],
    ["www/src/files/new.ts", 'await import("../main");', /imports www\/src\/main,/],
    ["www/src/new.ts", "", /www\/src\/new has no row/],
  ]) {
    const found = importFaults({ ...project, [path]: source }).filter((text) => !known.includes(text));
    assert.match(found.join("\n"), fault, source);
  }
});
