/**
 * Finds the translation of a finished English text among templates with numbered gaps.
 * apps/languages/teller.py does the same for printouts; tests/languages/cases.json binds the two.
 */

export type Catalogue = Record<string, string>;

interface Template {
  literals: string[];
  translation: string;
}

/** `score` counts the characters that a template accounts for: the best reading has the most. */
interface Reading {
  text: string;
  score: number;
}

/** What a user wrote does not help to choose a template, but once chosen it is not taken apart. */
type Fit = Reading & { prose: number };

const GAP = /\{\d+\}/;
const MARKED_GAP = /\{(\d+)(?::(\w+))?\}/g;
const JOINT = /[:;,] |(?<=[.?]) |\n| › /g;
const LIST_JOINT = /(, )|( )(or|and)( )/;
const DECIMAL_POINT = /(?<=(?:^|[\s(])[-+]?\d+)\.(?=\d+(?:e[-+]?\d+)?(?:$|[\s),]))/g;
const MOST_JOINTS_IN_A_MESSAGE = 6;
const CONVINCING = 12;
const LONGEST = 2000;
const REMEMBERED = 5000;

/** The longest word that each text of this template must have. */
function anchorOf(english: string): string {
  const words = english.split(" ").filter((word) => !GAP.test(word));
  return words.reduce((longest, word) => (word.length > longest.length ? word : longest), "");
}

/** Each gap ends at the first place that it can, so nothing is tried twice. */
function gapsIn(text: string, literals: string[]): string[] | undefined {
  const [first = "", last = ""] = [literals[0], literals.at(-1)];
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined;
  const gaps = [];
  let from = first.length;
  for (const literal of literals.slice(1, -1)) {
    const at = text.indexOf(literal, from);
    if (at < 0) return undefined;
    gaps.push(text.slice(from, at));
    from = at + literal.length;
  }
  const end = text.length - last.length;
  return from <= end ? [...gaps, text.slice(from, end)] : undefined;
}

export function teller(catalogue: Catalogue, decimalSeparator: string): (text: string) => string {
  const exact = new Map<string, string>();
  const byAnchor = new Map<string, Template[]>();
  for (const [english, translation] of Object.entries(catalogue)) {
    if (!GAP.test(english)) exact.set(english, translation);
    else {
      const anchor = anchorOf(english);
      byAnchor.set(anchor, [...(byAnchor.get(anchor) ?? []), { literals: english.split(GAP), translation }]);
    }
  }
  const known = new Map<string, Reading>();

  function filled(gap: string, mark: string | undefined): Reading {
    if (mark === "number") return { text: gap.replace(DECIMAL_POINT, decimalSeparator), score: 0 };
    if (mark === "told") {
      const { text, score } = read(gap.trim());
      return { text: gap.replace(gap.trim(), () => text), score };
    }
    if (mark === "words") {
      const words = exact.has(gap) ? [gap] : gap.split(LIST_JOINT).filter(Boolean);
      const text = words.map((word) => exact.get(word) ?? word).join("");
      const ours = words.every((word) => exact.has(word) || word === ", " || word === " ");
      return { text, score: ours ? gap.length : 0 };
    }
    return { text: gap, score: 0 };
  }

  function fitted(text: string, { literals, translation }: Template): Fit | undefined {
    const gaps = gapsIn(text, literals);
    if (!gaps) return undefined;
    const own = literals.join("").length;
    let [score, prose, fits] = [own, 0, true];
    const said = translation.replace(MARKED_GAP, (_, index: string, mark?: string) => {
      const gap = gaps[Number(index)] ?? "";
      const inner = filled(gap, mark);
      score += inner.score;
      if (mark === "prose") prose += gap.length;
      // A name ends no sentence; and a few letters prove nothing unless what they frame is known too.
      if (mark !== "told" && mark !== "prose" && gap.endsWith(".") && text.endsWith(gap)) fits = false;
      if ((mark === "told" || mark === "words") && gap && own < CONVINCING && !inner.score) fits = false;
      return inner.text;
    });
    return fits ? { text: said, score, prose } : undefined;
  }

  function asOne(text: string): Reading {
    const translation = exact.get(text);
    if (translation !== undefined) return { text: translation, score: text.length };
    let best: Fit = { text, score: 0, prose: 0 };
    for (const word of new Set(["", ...text.split(" ")])) {
      for (const template of byAnchor.get(word) ?? []) {
        const reading = fitted(text, template);
        if (reading && reading.score > best.score) best = reading;
      }
    }
    best.score += best.prose;
    // The server makes a sentence of a cause by adding a full stop.
    const bare = /[^.]\.$/.test(text) ? asOne(text.slice(0, -1)) : best;
    return bare.score > best.score && bare.score >= CONVINCING ? { ...bare, text: `${bare.text}.` } : best;
  }

  // A word on its own among messages is more likely a name than one of ours.
  const asPart = (text: string) =>
    text.includes(" ") || text.endsWith(".") ? asOne(text) : { text, score: 0 };

  function asMany(text: string, whole: Reading): Reading {
    const joints = [...text.matchAll(JOINT)];
    if (joints.length === 0 || whole.score >= text.length) return whole;
    const starts = [0, ...joints.map((joint) => joint.index + joint[0].length)];
    const rests: Reading[] = [];
    for (let first = joints.length; first >= 0; first--) {
      let best = first === 0 ? whole : undefined;
      for (let last = Math.min(first + MOST_JOINTS_IN_A_MESSAGE, joints.length); last >= first; last--) {
        const part = asPart(text.slice(starts[first], joints[last]?.index));
        const rest = rests[last + 1] ?? { text: "", score: 0 };
        const score = part.score + rest.score;
        if (!best || score > best.score)
          best = { text: part.text + (joints[last]?.[0] ?? "") + rest.text, score };
      }
      rests[first] = best ?? whole;
    }
    return rests[0] ?? whole;
  }

  function read(text: string): Reading {
    const reading = known.get(text) ?? asMany(text, asOne(text));
    if (known.size >= REMEMBERED) known.clear();
    known.set(text, reading);
    return reading;
  }

  return (text) => (text.length > LONGEST ? text : read(text).text);
}
