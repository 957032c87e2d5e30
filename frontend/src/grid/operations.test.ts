import { expect, test } from "vitest";
import {
  checkCell,
  fillDown,
  findAll,
  fromClipboard,
  paste,
  pasteBox,
  replace,
  toClipboard,
} from "./operations";
import type { Cell, Sheet } from "./types";

function sheetOf(rows: (string | Cell)[][]): Sheet {
  return {
    height: rows.length,
    width: rows[0].length,
    cell: (y, x) => (typeof rows[y][x] === "string" ? { text: rows[y][x] } : rows[y][x]),
    ref: (y, x) => ({ row: y, column: "abcde"[x] }),
  };
}
const all = (sheet: Sheet) => ({ top: 0, left: 0, bottom: sheet.height - 1, right: sheet.width - 1 });
const short = (edits) => edits.map(({ row, column, text }) => `${column}${row}=${text}`);

test("a range survives the clipboard, and no text becomes a formula", () => {
  const rows = [
    ['"Hello"', "two\nlines", "=1+1", ""],
    ["-1,5", "a\tb", "'quoted", ""],
  ];
  const text = toClipboard(sheetOf(rows), all(sheetOf(rows)));
  expect(text).toContain("\t'=1+1\t");
  expect(fromClipboard(text)).toEqual(rows);
});

test("quotes that Excel leaves bare are kept", () => {
  expect(fromClipboard('"Fill"\t5" pipe\r\n')).toEqual([['"Fill"', '5" pipe']]);
});

test("a paste repeats over a larger range and spares read-only cells", () => {
  const sheet = sheetOf([
    ["", { text: "", readOnly: true }],
    ["x", ""],
  ]);
  expect(short(paste(sheet, pasteBox([["x"]], all(sheet)), [["x"]]))).toEqual(["a0=x", "b1=x"]);
});

test("fill-down counts numbers and texts up, and copies check boxes", () => {
  const sheet = sheetOf([
    ["1,5", "V09", "Rinse", checkCell(true), "-1"],
    ["", "", "", checkCell(false), ""],
  ]);
  expect(short(fillDown(sheet, all(sheet)))).toEqual(["a1=2,5", "b1=V10", "c1=Rinse1", "d1=TRUE", "e1=0"]);
});

test("replace takes both texts literally", () => {
  const sheet = sheetOf([["T1.V", "t1.v", "T1xV"]]);
  expect(short(replace(sheet, findAll(sheet, "t1."), "t1.", "$&"))).toEqual(["a0=$&V", "b0=$&v"]);
});
