import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../../scripts/build/refresh.ts";
import { NOT_RUN } from "./not-run.ts";

export const PAGES = [
  "README.md",
  "firmware-bridge/README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

export interface Example {
  language: string;
  code: string;
}

/** The fenced code blocks of a Markdown text, those inside lists too. */
export function examplesIn(text: string): Example[] {
  const blocks = text.matchAll(/^( *)(`{3,}|~{3,})(\S*)[^\n]*\n(.*?)^ *\2$/gms);
  return Array.from(blocks, ([, indent, , language, code]) => ({
    language,
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

/** A page of the manual, which keeps track of the examples that its tests have asked for. */
export class Page {
  readonly text: string;
  readonly examples: Example[];
  readonly untried: Set<Example>;

  constructor(readonly path: string) {
    this.text = readFileSync(join(ROOT, path), "utf8");
    this.examples = examplesIn(this.text);
    this.untried = new Set(this.examples);
    for (const { language, containing } of NOT_RUN[path] ?? []) this.example(language, containing);
  }

  /** The code of the one block in this language that contains this text. */
  example(language: string, containing = ""): string {
    const found = this.examples.filter((block) => block.language === language && block.code.includes(containing));
    if (found.length !== 1) throw new Error(`${this.path} has ${found.length} ${language} blocks with "${containing}"`);
    this.untried.delete(found[0]);
    return found[0].code;
  }

  /** The code of the shell blocks that no test has asked for yet, in the page's order. */
  remainingCommands(): string[] {
    const blocks = [...this.untried].filter(({ language }) => language === "sh");
    if (blocks.length === 0) throw new Error(`${this.path} has no commands left to run`);
    for (const block of blocks) this.untried.delete(block);
    return blocks.map(({ code }) => code);
  }
}

/** Holds the tests of one page, and ends with one that fails if they left an example out. */
export function describePage(path: string, tests: (page: Page) => void): void {
  describe(path, () => {
    const page = new Page(path);
    tests(page);
    test("each example has run, or not-run.ts says why it cannot", () => expect([...page.untried]).toEqual([]));
  });
}

/** Puts the test's addresses and tokens in place of an example's. Each must be there, or the example would stray. */
export function filledIn(code: string, values: Record<string, string>): string {
  return Object.entries(values).reduce((text, [placeholder, value]) => {
    if (!text.includes(placeholder)) throw new Error(`This example has no "${placeholder}" to replace:\n${code}`);
    return text.replaceAll(placeholder, () => value);
  }, code);
}
