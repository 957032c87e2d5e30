import { expect, test } from "vitest";
import { create, emptyProcedure } from "./create";
import { addPath, insertAt, linkBeside, loopBack, openerOf, remove, single, structure, wrap } from "./edits";
import type { Procedure } from "./types";

const step = (id: string) => create("phase", { id, name: id });
const ofType = (body: Procedure, type: string) =>
  body.elements.filter((each) => each.type === type).map((each) => each.id);
const named = (body: Procedure, id: string) => body.elements.find((each) => each.id === id);

function line(...names: string[]): Procedure {
  return names.reduce(
    (body, name) => insertAt(body, linkBeside(body, null, "after"), single(step(name))).body,
    emptyProcedure("chart"),
  );
}

/** Every way from the begin, leftmost first, up to the end or to where it has been before. */
function ways(body: Procedure, id = "begin", seen: string[] = []): string[] {
  const element = named(body, id);
  const word = element.name || (element.type === "transition" ? "t" : element.type);
  const next = seen.includes(id) ? [] : body.links.filter((each) => each.source === id);
  if (next.length === 0) return [word];
  return next.flatMap((each) => ways(body, each.target, [...seen, id]).map((rest) => `${word} ${rest}`));
}

const around = (body: Procedure, id: string, kind) => wrap(body, named(body, id), kind, step(`${id}2`)).body;

test("steps are inserted before the end unless something is selected", () => {
  const body = line("A", "C");
  expect(ways(insertAt(body, linkBeside(body, "C", "before"), single(step("B"))).body)).toEqual([
    "begin A B C end",
  ]);
});

test("each structure is complete when it is opened", () => {
  expect(ways(around(line("A"), "A", "alternative"))).toEqual([
    "begin branch t A merge end",
    "begin branch t merge end",
  ]);
  expect(ways(around(line("A"), "A", "parallel"))).toEqual([
    "begin split A join end",
    "begin split A2 join end",
  ]);
  expect(ways(around(line("A"), "A", "loop"))).toEqual([
    "begin target A branch t end",
    "begin target A branch t target",
  ]);
});

test("an insertion keeps the order of alternatives, which is their priority", () => {
  const body = around(line("A"), "A", "parallel");
  const after = insertAt(body, linkBeside(body, "A", "before"), single(step("B"))).body;
  expect(ways(after)).toEqual(["begin split B A join end", "begin split A2 join end"]);
});

test("a further path ends where its own structure does", () => {
  const body = around(around(line("A"), "A", "parallel"), "A2", "parallel");
  const [outer] = ofType(body, "split");
  expect(ways(addPath(body, outer, step("N")).body).at(-1)).toBe("begin split N join end");
});

test("a loop back encloses a stretch", () => {
  expect(ways(loopBack(line("A", "B", "C"), "B", "A").body)).toEqual([
    "begin target A B branch t C end",
    "begin target A B branch t target",
  ]);
});

test("removing the last step of a parallel branch removes the branch, and then the bars", () => {
  expect(ways(remove(around(line("A"), "A", "parallel"), "A2").body)).toEqual(["begin A end"]);
});

test("removing a bar removes what it encloses, from either end", () => {
  const body = around(around(line("A", "B", "C"), "B", "parallel"), "B2", "loop");
  for (const bar of [...ofType(body, "split"), ...ofType(body, "join")]) {
    expect(ways(remove(body, bar).body)).toEqual(["begin A C end"]);
    expect(remove(body, bar).body.elements).toHaveLength(4);
  }
});

test("removing a loop keeps its steps", () => {
  const body = around(line("A"), "A", "loop");
  for (const id of [...ofType(body, "target"), ...ofType(body, "branch"), ofType(body, "transition")[1]]) {
    expect(ways(remove(body, id).body)).toEqual(["begin A t end"]);
  }
});

test("an element that is already cut off is not swept away by another removal", () => {
  const body = line("A", "B");
  const after = remove({ ...body, elements: [...body.elements, step("Stray")] }, "A").body;
  expect(named(after, "Stray")).toBeDefined();
});

test("after any edits, every element lies on a way from the begin to the end", () => {
  let seed = 11;
  const pick = (items) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
  const spread = (body: Procedure, from: string, near: string, far: string) => {
    const found = new Set([from]);
    for (const id of found) for (const each of body.links) if (each[near] === id) found.add(each[far]);
    return found.size;
  };
  for (let round = 0; round < 60; round++) {
    let body = line("A");
    for (let edit = 0; edit < 25; edit++) {
      const [element, fresh] = [pick(body.elements), step(`S${edit}`)];
      const action = pick(["insert", "structure", "structure", "path", "remove", "remove"]);
      const opener = openerOf(body, element.id);
      if (action === "insert") body = insertAt(body, pick(body.links), single(fresh)).body;
      if (action === "structure")
        body = insertAt(
          body,
          pick(body.links),
          structure(pick(["alternative", "parallel", "loop"]), fresh, step(`P${edit}`)),
        ).body;
      if (action === "path" && opener) body = addPath(body, opener, fresh).body;
      if (action === "remove" && !["begin", "end"].includes(element.id)) body = remove(body, element.id).body;
      const sizes = [spread(body, "begin", "source", "target"), spread(body, "end", "target", "source")];
      expect(sizes, `round ${round}, ${action} ${element.type}`).toEqual([
        body.elements.length,
        body.elements.length,
      ]);
    }
  }
});
