// Holds the imports in src/ and www/src/ to the order of the tables in docs/architecture.md and docs/page.md.
import { posix } from "node:path";

const RUST_COMMENT_OR_LITERAL =
  /\/\/.*|\/\*.*?\*\/|\bb?r(#*)"[\s\S]*?"\1|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.|[^'\\])'/g;
/** Under rustfmt, an item ends on the first line of its own indentation that closes something. */
const RUST_TEST_ITEM = /^( *)#\[cfg\((?:all\()?test\b.*\n(?:.*\n)*?\1(?! ).*[;,}] *$/gm;

const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** The module that a file is: `a/b.rs`, `a/b/mod.rs`, `a/b/` and `a/b.worker.ts` are all `a/b`. */
const moduleOf = (path) => path.replace(/(\/mod\.rs|\/lib\.rs|\/|\.[^/]*)$/, "");

/** The modules below `top` that the first column of a table names, row by row. */
function rowsOf(markdown, top) {
  const named = (cell) => captures(cell, new RegExp(`\`(${top}/[^/\`]+)`, "g")).map(moduleOf);
  return captures(markdown, /^\|([^|]*)\|/gm)
    .map(named)
    .filter((row) => row.length > 0);
}

/** Every path of several parts in Rust source, outside tests, with `a::{b, c}` written out. */
function rustPaths(source) {
  let code = source.replace(RUST_COMMENT_OR_LITERAL, "").replace(RUST_TEST_ITEM, "");
  const group = /([\w:]+::)\{([^{}]*)\}/;
  while (group.test(code)) {
    code = code.replace(group, (_, start, list) => list.split(",").map((part) => start + part.trim()));
  }
  return captures(code, /(\w+(?:::[\w*]+)+)/g).map((path) => path.split("::"));
}

/** What a file imports, as paths from the project's root. `exported` has the module of each name in lib.rs. */
function importsOf(path, source, exported) {
  if (!path.endsWith(".rs")) {
    const specifiers = captures(source, /\b(?:from |import[ (]|URL\()\s*"(\.\.?\/[^"?]*)/g);
    return specifiers.map((specifier) => moduleOf(posix.join(path, "..", specifier)));
  }
  const steps = { __proto__: null, crate: "/src", super: "..", self: "." };
  return rustPaths(source)
    .filter(([first]) => first in steps)
    .map((parts) => posix.resolve("/", moduleOf(path), ...parts.map((part) => steps[part] ?? part)).slice(1))
    .map((target) => exported.get(target.split("/")[1]) ?? target);
}

/** What breaks the order, in words. `files` has the text of the sources and the two pages, by path. */
export function importFaults(files) {
  const sources = Object.entries(files).filter(([path]) => /^(src\/.*\.rs|www\/src\/.*\.[jt]s)$/.test(path));
  const orders = {
    // The table has the folders. Three modules are single files.
    src: [["src/error"], ["src/edition"], ...rowsOf(files["docs/architecture.md"], "src"), ["src/internals"]],
    "www/src": rowsOf(files["docs/page.md"], "www/src"),
  };
  const exported = new Map(
    rustPaths(files["src/lib.rs"])
      .filter((parts) => /^[A-Z]/.test(parts.at(-1)) || !files[`src/${parts.at(-1)}/mod.rs`])
      .map((parts) => [parts.at(-1), `src/${parts.join("/")}`]),
  );
  const testOnly = sources.flatMap(([path, source]) =>
    captures(source, /#\[cfg\(test\)\]\s+(?:pub\S* )?mod (\w+);/g).map(
      (name) => `${moduleOf(path)}/${name}/`,
    ),
  );
  const codecs = sources.flatMap(([, source]) => captures(source, /^\s*entry!\((\w+)::/gm));
  const codecOf = (module) => codecs.find((name) => `${module}/`.startsWith(`src/codecs/${name}/`));

  const faults = new Set(codecs.length > 0 ? [] : ["no `entry!` of the codecs' registry was found"]);
  for (const [path, source] of sources) {
    const from = moduleOf(path);
    if (from === "src" || testOnly.some((module) => `${from}/`.startsWith(module))) continue;
    const top = path.startsWith("src/") ? "src" : "www/src";
    const unitOf = (module) => module.match(`^${top}/[^/]+`)?.[0];
    const rankOf = (module) => orders[top].findIndex((row) => row.includes(unitOf(module)));
    if (rankOf(from) < 0) faults.add(`${unitOf(from)} has no row in the order of imports`);
    // A program is a crate of its own, and sees only what the library exports.
    if (rankOf(from) < 0 || unitOf(from) === "src/bin") continue;
    for (const to of importsOf(path, source, exported).filter(unitOf)) {
      if (unitOf(to) !== unitOf(from) && (rankOf(to) < 0 || rankOf(to) >= rankOf(from))) {
        faults.add(`${path} imports ${unitOf(to)}, which is not in an earlier row`);
      } else if (codecOf(from) && codecOf(to) && codecOf(from) !== codecOf(to)) {
        faults.add(`${path} imports another codec, ${codecOf(to)}`);
      }
    }
  }
  return [...faults];
}
