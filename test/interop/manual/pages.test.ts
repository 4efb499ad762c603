import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../../package.json";
import { ROOT } from "../../../scripts/build/refresh.ts";
import { NOT_RUN } from "../../support/manual/not-run.ts";
import { examplesIn, PAGES, Page } from "../../support/manual/page.ts";
import { Shell } from "../../support/manual/shell.ts";

const pages = PAGES.map((path) => new Page(path));

test("each page with examples to run has a describePage", () => {
  const sources = globSync(join(ROOT, "test/interop/**/*.test.ts")).map((file) => readFileSync(file, "utf8"));
  const tested = ({ path }) => sources.some((source) => source.includes(`\ndescribePage("${path}"`));
  expect(pages.filter((page) => page.untried.size > 0 && !tested(page)).map(({ path }) => path)).toEqual([]);
  expect(PAGES).toEqual(expect.arrayContaining(Object.keys(NOT_RUN)));
});

test("every link between the pages leads to a file and a heading", () => {
  const anchorsOf = (path) =>
    Array.from(new Page(path).text.matchAll(/^#+ (.*)$/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = pages.flatMap(({ path: from, text }) =>
    Array.from(text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g), ([, path, anchor]) => ({
      from,
      target: path ? join(dirname(from), path) : from,
      anchor,
    })),
  );
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
  const fromReadme = links.filter(({ from }) => from === "README.md").map(({ target }) => target);
  expect(["README.md", ...fromReadme]).toEqual(expect.arrayContaining(PAGES));
});

test.each([
  ["npm script", /npm run ([\w:]+)/g, (name) => name in manifest.scripts],
  ["file of the project", /`((?:src|test|scripts|\.ci)\/[\w./-]+)`/g, (path) => existsSync(join(ROOT, path))],
])("every %s that a page names exists", (_, pattern, exists) => {
  // The bridge's paths start at its own folder, or at the reader's project.
  const named = pages
    .filter(({ path }) => !path.startsWith("firmware-bridge/"))
    .flatMap(({ text }) => Array.from(text.matchAll(pattern), ([, name]) => name));
  expect(named).not.toEqual([]);
  expect(named.filter((name) => !exists(name))).toEqual([]);
});

test("code blocks are found in lists, without a language, and with longer fences", () => {
  expect(examplesIn("1. Run:\n\n   ```sh\n   a\n    b\n   ```\n\n```\nc\n```\n\n````md\n```\n````\n")).toEqual([
    { language: "sh", code: "a\n b\n" },
    { language: "", code: "c\n" },
    { language: "md", code: "```\n" },
  ]);
});

test.each([
  ["a failing command before the last", "false | cat\necho done", /to be \+?0/],
  ["a variable that nothing sets", "echo $NEVER_SET", /unbound variable/],
  ["other output than it promises", "echo 1\n# 2", /'1' to be '2'/],
  ["an address that is not the test's", "echo https://roost.example.com/v1", /Replace https/],
])("an example fails for %s", (_, code, failure) => expect(new Shell().run(code)).rejects.toThrow(failure));
