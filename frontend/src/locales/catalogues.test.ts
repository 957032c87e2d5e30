import { expect, test } from "vitest";

const CATALOGUES = import.meta.glob<Record<string, string>>("./*/*.json", { eager: true, import: "default" });

// A singular may spell its count out.
const gaps = (text: string, key: string) =>
  [...new Set(text.match(/\{\{.+?\}\}/g))]
    .filter((gap) => !(key.endsWith("_one") && gap === "{{count}}"))
    .sort();

test.each(Object.entries(CATALOGUES))(
  "each text of %s is there, with the gaps of its original",
  (_, catalogue) => {
    const wrong = Object.entries(catalogue).filter(
      ([key, text]) => !text || String(gaps(key, key)) !== String(gaps(text, key)),
    );
    expect(wrong).toEqual([]);
  },
);
